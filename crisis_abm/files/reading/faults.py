"""What can be wrong with a row of any table."""

import numpy as np
import pandas as pd

from crisis_abm.files.cells import Uncalculated
from crisis_abm.files.layout.table import Table
from crisis_abm.files.notes import Fault, Faults

TOO_MANY_CELLS = Fault(
    "more cells than the header", "Put quotes around a name or number that holds the separator."
)
_UNCALCULATED = Fault(
    "a formula whose value is not stored", "Open the workbook in a spreadsheet program and save it."
)


def cell_faults(table: Table, cells: pd.DataFrame, overflowed: np.ndarray | None = None) -> Faults:
    """Find the rows that have too many cells, or a formula without a value.

    `cells` are some columns of the table, or entries taken from it with their own `overflowed`.
    """
    has_formula = np.zeros(len(cells), bool)
    if table.grid.sheet is not None and not table.grid.separator:
        for _, column in cells.items():
            has_formula |= np.array([isinstance(cell, Uncalculated) for cell in column], bool)
    too_many = table.overflowed if overflowed is None else overflowed
    return [(TOO_MANY_CELLS, too_many), (_UNCALCULATED, has_formula)]
