"""Read who owes whom, from a list of loans or a labelled matrix."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.files import headers
from crisis_abm.files.banks import TOTALS
from crisis_abm.files.matrices import find_matrix, matrix_entries
from crisis_abm.files.names import DROPPED, NO_NAME, TOTAL, UNKNOWN, UNNAMED, Register, bank_name
from crisis_abm.files.number_cells import read_numbers
from crisis_abm.files.options import DIRECTIONS
from crisis_abm.files.reading import MAX_LINKS, Fault, Reading
from crisis_abm.files.tables import TOO_MANY_CELLS, Table
from crisis_abm.files.text import quoted

ESTIMATE_HEADING = "estimated_amount"
_ROLES = ("borrower", "lender", "source", "target", "amount")

_NEGATIVE = Fault("a negative amount", "If the debt runs the other way, swap the two banks.")
_SELF_LOAN = Fault("a bank lending to itself", "Remove it, or correct one of the names.")
_OF_DROPPED_BANK = Fault("a bank that was itself dropped", "")


class Exposures(NamedTuple):
    liabilities: sparse.csr_array  # [i, j] is what i owes j
    estimated: bool


def read_exposures(
    tables: list[Table], banks: Register, n_banks: int, reading: Reading
) -> Exposures:
    """Read the one table of `tables` that holds exposures. Repeated pairs add up."""
    table, labels_at = _find_exposures(tables, banks, reading)
    estimated = False
    if labels_at is None:
        columns, source_borrows = _loan_columns(table, banks, reading)
        cells, overflowed = _loans(table, columns, reading)
        estimated = table.header[columns["amount"]] == ESTIMATE_HEADING
    else:
        source_borrows = _source_borrows(table, "each row", "the columns", reading)
        cells = matrix_entries(table, labels_at, banks, reading)
        overflowed = np.zeros(len(cells), bool)

    source, target = banks.positions(cells["source"]), banks.positions(cells["target"])
    amounts, amount_faults = read_numbers(cells[["amount"]], reading.decimal, table.decimal)[
        "amount"
    ]
    is_loan = (source != TOTAL) & (target != TOTAL)
    if not is_loan.all():
        rows = ", ".join(map(str, cells.index[~is_loan][:5]))
        reading.warn(
            f"{table.place}: left out {(~is_loan).sum():,} with a total ({table.unit} {rows})"
        )

    unknown = [
        cells[end][at == UNKNOWN].unique() for end, at in (("source", source), ("target", target))
    ]
    faults = [
        (TOO_MANY_CELLS, overflowed),
        (NO_NAME, (source == UNNAMED) | (target == UNNAMED)),
        (banks.unknown([*unknown[0], *unknown[1]]), (source == UNKNOWN) | (target == UNKNOWN)),
        *amount_faults,
        (_NEGATIVE, amounts < 0),
        (_SELF_LOAN, (source == target) & (source >= 0) & (amounts != 0)),
        (_OF_DROPPED_BANK, ((source == DROPPED) | (target == DROPPED)) & reading.drop_invalid),
    ]
    faults = [(fault, rows & is_loan) for fault, rows in faults]
    valid = reading.screen(table.place, table.unit, cells, faults) & (source >= 0) & (target >= 0)
    ends = (source[valid], target[valid]) if source_borrows else (target[valid], source[valid])
    return Exposures(sparse.csr_array((amounts[valid], ends), (n_banks, n_banks)), estimated)


def _find_exposures(
    tables: list[Table], banks: Register, reading: Reading
) -> tuple[Table, int | None]:
    """The table and, if it is a matrix, the position of its column of names."""
    tables = [table for table in tables if table.unit != "node"]
    scores = [headers.find_header(table, _ROLES, 3, reading) for table in tables]
    best = tables[scores.index(max(scores))]
    best_header = best.header_at
    found: list[tuple[Table, int | None]] = []
    for table, (named, _) in zip(tables, scores, strict=True):
        if named >= 3:
            found.append((table, None))
        elif max(scores)[0] < 2 or table.sheet is not None:
            labels_at = find_matrix(table, banks)
            found += [] if labels_at is None else [(table, labels_at)]
    headers.refuse_rival_sheets([table for table, _ in found], "exposures")
    if found:
        return found[0]
    best.header_at = best_header
    if all(headers.candidates(best.header, role, reading) for role in TOTALS):
        raise InputError(f"{best.place} holds totals, not loans; pass --reconstruct to use them")
    if max(scores)[0] < 2 and not reading.columns.keys() & _ROLES:
        raise InputError(
            f"{best.place} has no borrower and lender columns, and is not a matrix with the banks "
            f"of {banks.place} as row and column labels. {headers.columns_seen(best)} Name them "
            "with --borrower-column, --lender-column and --amount-column, or add a header row"
        )
    return best, None


def _loan_columns(table: Table, banks: Register, reading: Reading) -> tuple[dict[str, int], bool]:
    """The positions of the two banks and the amount, and whether the first is the borrower."""
    named = {role for role in _ROLES if headers.candidates(table.header, role, reading)}
    by_role = (named | reading.columns.keys()) & {"borrower", "lender"}
    is_neutral = not by_role and named >= {"source", "target"}
    roles = ("source", "target") if is_neutral else ("borrower", "lender")
    source, target = (headers.name_column(table, role, banks.knows, reading) or 0 for role in roles)
    amount = headers.column(table, "amount", reading) or 0
    if len({source, target, amount}) < 3:
        raise InputError(f"{table.place}: the borrower, lender and amount need a column each")
    columns = {"source": source, "target": target, "amount": amount}
    if is_neutral:
        first, second = (f"the {quoted(table.header[at])}" for at in (source, target))
        return columns, _source_borrows(table, first, second, reading)
    if reading.direction:
        reading.warn(f"--direction was not used: {table.place} names its borrowers and lenders")
    return columns, True


def _loans(
    table: Table, columns: dict[str, int], reading: Reading
) -> tuple[pd.DataFrame, np.ndarray]:
    """Select the `columns`, and warn if the other ones suggest that the rows do not add up."""
    headers.compare_units([table.header[columns["amount"]]], reading)
    context = {
        role: at
        for role in ("currency", "period")
        for at in headers.candidates(table.header, role, reading)
    }
    cells, overflowed = table.select(columns | context, MAX_LINKS, "links")
    for role in context:
        if len({bank_name(cell) for cell in cells[role].unique()} - {""}) > 1:
            reading.warn(f"{table.place} has more than one {role}, and its rows were all added up")
    return cells.drop(columns=list(context)), overflowed


def _source_borrows(table: Table, source: str, target: str, reading: Reading) -> bool:
    stated = str(table.direction).replace("_", "-")
    if stated in DIRECTIONS and reading.direction not in (None, stated):
        raise InputError(f"{table.place} says that it runs {stated}; leave out --direction")
    if stated not in DIRECTIONS and reading.direction is None:
        raise InputError(
            f"{table.place} does not say who owes whom. Pass --direction borrower-to-lender if "
            f"{source} owes {target}, or --direction lender-to-borrower if it lends to {target}"
        )
    return (reading.direction or stated) == "borrower-to-lender"
