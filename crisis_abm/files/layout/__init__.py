"""Stage 2: decide what the rows and columns mean, from the headings and from the data.

Start with `infer_layout.py`. Every guess is made in this folder, and ends up in a `Layout`.
A file that decides something has a list `RULES`, which `rules.decide` tries in order.
"""
