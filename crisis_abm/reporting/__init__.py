"""Every table, figure and page.

A command's result is a `document.Document`. It is built in `run.py`, `experiments/` or
`analysis/`, and rendered by `terminal.py`, `html.py` or `data_formats.py`.
"""
