"""Every table, figure and page.

A command's result is a `document.Document`. It is built in `run.py`, `experiments/` or
`analysis/`, and rendered by `terminal.py` or `html.py`. Its records and its sheet are plain
data, which `cli/output.py` writes as JSON and CSV.
"""
