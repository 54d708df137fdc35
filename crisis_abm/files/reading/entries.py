"""The entries of a list or of a matrix, in one form: who owes whom how much, valid or not."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.files import limits
from crisis_abm.files.cells import is_blank
from crisis_abm.files.layout.table import Layout
from crisis_abm.files.names import Register, are_totals, factorize_names
from crisis_abm.files.notes import Faults
from crisis_abm.files.number_cells import read_numbers
from crisis_abm.files.options import Options

_ZEROS = ["0", "0.0", "0,0", "0.00", "0,00", "0.000000000000000000e+00", "-", "–"]
_NOT_APPLICABLE = frozenset(["na", "n/a", "nan", "x", "—"])  # on the diagonal


class Labels(NamedTuple):
    """The rows or the columns of a matrix, each of which is valid or not as a whole."""

    kind: str
    cells: pd.DataFrame
    name: np.ndarray
    faults: Faults
    of_entry: np.ndarray


class Entries(NamedTuple):
    """Every row of a list of loans, or every cell of a matrix that is not 0, valid or not."""

    cells: pd.DataFrame  # as a message shows them
    names: list[str]  # as the table of banks spells them
    borrower: np.ndarray  # a place among the names
    lender: np.ndarray
    amount: np.ndarray
    faults: Faults
    labels: tuple[Labels, ...] = ()
    n_empty: int = 0  # cells of a matrix that were taken to mean no loan


def read_entries(layout: Layout, banks: Register, options: Options) -> Entries:
    """Read who owes whom how much from a list or a matrix, and find each entry's faults."""
    if layout.counterparts:
        return _of_matrix(layout, banks, options)
    cells = layout.select(("borrower", "lender", "amount"))
    names, borrower, lender = _named(banks, cells["borrower"], cells["lender"])
    amount, faults = _amounts(layout, cells, options)
    return Entries(cells, names, borrower, lender, amount, layout.table.cell_faults(cells) + faults)


def _of_matrix(layout: Layout, banks: Register, options: Options) -> Entries:
    table, rows_owe = layout.table, "borrower" in layout.columns
    labels = table.cells[layout.labels_at]
    heads = pd.Series(
        list(layout.counterparts.values()), [table.header_row] * len(layout.counterparts)
    )
    names, row_name, column_name = _named(banks, labels, heads)

    # Column after column, in one series: a loop over thousands of columns would take seconds.
    stacked = pd.concat([table.cells[at] for at in layout.counterparts], ignore_index=True)
    on_diagonal = (column_name[:, None] == row_name).ravel()
    is_zero, is_empty = _zeros_and_blanks(stacked, on_diagonal)
    is_bank = ~are_totals(names)
    could_be_loan = (is_bank[column_name, None] & is_bank[row_name]).ravel() & ~on_diagonal
    is_gap = is_empty & could_be_loan
    # Where no loan is written as 0, an empty cell is a missing value.
    gaps_count = (is_zero & could_be_loan).any()
    kept = np.flatnonzero((~is_zero & ~is_empty) | (is_gap & gaps_count))
    limits.check(table.place, len(kept), limits.MAX_LINKS, "links")
    kept = kept[np.argsort(kept % max(1, len(labels)), kind="stable")]
    column, row = np.divmod(kept, max(1, len(labels)))

    cells = pd.DataFrame(
        {
            "row": pd.Categorical.from_codes(row_name[row], names),
            "column": pd.Categorical.from_codes(column_name[column], names),
            "amount": stacked.array.take(kept),
        }
    ).set_axis(labels.index[row])
    amount, faults = _amounts(layout, cells, options)
    faults = table.cell_faults(cells[["amount"]], np.zeros(len(cells), bool)) + faults
    row_cells, head_cells = labels.to_frame(), heads.to_frame()
    sides = (
        Labels("column", head_cells, column_name, [], column),
        Labels("row", row_cells, row_name, table.cell_faults(row_cells), row),
    )
    ends = (row_name[row], column_name[column])[:: 1 if rows_owe else -1]
    n_empty = 0 if gaps_count else int(is_gap.sum())
    return Entries(cells, names, ends[0], ends[1], amount, faults, sides, n_empty)


def _zeros_and_blanks(cells: pd.Series, on_diagonal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    is_empty = cells.isna().to_numpy(copy=True)
    if isinstance(cells.dtype, pd.StringDtype):
        is_zero = cells.isin(_ZEROS).to_numpy()
        is_empty |= (cells.str.strip() == "").to_numpy(bool, na_value=True)
    elif cells.dtype.kind in "iuf":
        is_zero = (cells == 0).to_numpy(bool, na_value=False)
    else:
        is_zero = cells.isin([0, *_ZEROS]).to_numpy()
        is_empty[~is_zero] = [is_blank(cell) for cell in cells[~is_zero]]
    is_empty[on_diagonal] |= np.array(
        [str(cell).strip().lower() in _NOT_APPLICABLE for cell in cells[on_diagonal]], bool
    )
    return is_zero, is_empty


def _named(
    banks: Register, first: pd.Series, second: pd.Series
) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The names in two columns, and the place of each cell among them."""
    first_codes, first_names = factorize_names(first)
    second_codes, second_names = factorize_names(second)
    spellings = np.array([*map(banks.spelling, first_names + second_names)], object)
    places, names = pd.factorize(spellings)
    return names.tolist(), places[first_codes], places[len(first_names) + second_codes]


def _amounts(layout: Layout, cells: pd.DataFrame, options: Options) -> tuple[np.ndarray, Faults]:
    numbers = read_numbers(cells[["amount"]], options.decimal_mark, layout.table.grid.decimal)
    return numbers["amount"].values * options.amount_scale, numbers["amount"].faults
