"""Stage 2: decide what the rows and columns mean, from the headings and from the data.

Start with `decide.py`. Every guess of a reading is made in this folder, and ends up in a `Layout`.
"""
