"""Users' tables in, results out. A table goes one way, and no stage calls an earlier one.

1. `opening/`: any file, frame or graph becomes grids of cells.
2. `layout/`: every guess about what the rows and columns mean, as a `Layout` that can be printed.
3. `reading/`: the cells that the layout points to become banks and loans.
4. `books.py` and `plausibility.py`: do the numbers agree, and could they be a banking system?

Each stage writes what it did into `Notes`, with which every result starts.
"""
