"""From the user's files, frames, arrays and graphs to a `BankingSystem`."""

import contextlib
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from crisis_abm.analysis.system import BankingSystem
from crisis_abm.errors import InputError
from crisis_abm.files import headers
from crisis_abm.files.banks import TOTALS, Banks, find_banks, read_banks
from crisis_abm.files.exposures import ESTIMATE_HEADING, Exposures, read_exposures
from crisis_abm.files.names import bank_name
from crisis_abm.files.options import COLUMN_ROLES, DECIMAL_MARKS, DIRECTIONS
from crisis_abm.files.reading import MAX_BANKS, MAX_LINKS, Reading, too_large
from crisis_abm.files.sources import open_tables
from crisis_abm.files.tables import Table, frame_table
from crisis_abm.files.text import counted, quoted
from crisis_abm.risk.reconstruction import maximum_entropy


class DataWarning(UserWarning):
    """The data could be used, but something about it should be known."""


def load(
    exposures: Any,
    banks: Any = None,
    *,
    gross: bool = False,
    direction: str | None = None,
    reconstruct: bool = False,
    rescale: bool = False,
    drop_invalid: bool = False,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    exposures_sheet: str | None = None,
    banks_sheet: str | None = None,
) -> BankingSystem:
    """Read who owes whom, and each bank's capital. Bad data raises `InputError`.

    Each may be a path, an `Upload`, a data frame, a networkx graph or an array, and `banks`
    also a series or dict of capital. Leave `banks` out if `exposures` holds both.

    gross: spread distress over gross exposures instead of net ones.
    direction: "borrower-to-lender" if a matrix's rows, or the edges' sources, are the
        borrowers; "lender-to-borrower" if they are the lenders.
    reconstruct: `exposures` holds only each bank's interbank totals; estimate the network.
    rescale: scale the totals of liabilities to the same sum as those of assets.
    drop_invalid: leave out invalid rows instead of refusing them.
    columns: your headings for the roles that the header does not make clear, such as
        {"borrower": "Counterparty", "capital": "T1"}.
    decimal: "point" or "comma", where the numbers do not show it.
    encoding: that of text files which are not Unicode.
    exposures_sheet, banks_sheet: the sheet, where several of a workbook could be meant.
    """
    if rescale and not reconstruct:
        raise InputError("--rescale applies only with --reconstruct")
    with _reading(columns, direction, decimal, encoding, drop_invalid) as reading:
        exposure_tables, bank_tables = _open_both(exposures, banks, reading)
        bank_table = find_banks(
            headers.on_sheet(bank_tables, banks_sheet, "banks"), ("capital",), reading
        )
        if banks is None and not headers.candidates(bank_table.header, "capital", reading):
            raise InputError(
                f"{bank_table.place} holds no capital. Give a table of the banks and their "
                "capital as well, or name the column with --capital-column"
            )
        # Read together, a bad row of totals and capital is reported only once.
        in_one_table = reconstruct and banks is None and bank_table.sheet is None
        exposure_tables = headers.on_sheet(exposure_tables, exposures_sheet, "exposures")
        roles = ("capital", *(TOTALS if in_one_table else ()))
        known = read_banks(bank_table, roles, reading, _mentioned(exposure_tables, bank_table))
        if reconstruct:
            totals = known
            if not in_one_table:
                totals_table = find_banks(exposure_tables, TOTALS, reading)
                totals = read_banks(totals_table, TOTALS, reading, among=known.register)
            reading.settle()
            owed = Exposures(_estimate(totals, known, rescale, reading), estimated=True)
        else:
            owed = read_exposures(exposure_tables, known.register, len(known.numbers), reading)
            reading.settle()
        _warn_of_oddities(owed.liabilities, known, gross, reading)
    return BankingSystem(owed, known, reading, gross)


def reconstruct(
    totals: Any,
    *,
    rescale: bool = False,
    drop_invalid: bool = False,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    exposures_sheet: str | None = None,
) -> pd.DataFrame:
    """Estimate who owes whom, by maximum entropy, from each bank's interbank totals alone.

    The estimate tends to understate contagion. The arguments are those of `load`.
    """
    with _reading(columns, None, decimal, encoding, drop_invalid) as reading:
        tables = open_tables(totals, "totals", reading)
        table = find_banks(headers.on_sheet(tables, exposures_sheet, "exposures"), TOTALS, reading)
        banks = read_banks(table, TOTALS, reading)
        reading.settle()
        links = _estimate(banks, banks, rescale, reading).tocoo()
    names = banks.numbers.index
    return pd.DataFrame(
        {"borrower": names[links.row], "lender": names[links.col], ESTIMATE_HEADING: links.data}
    )


@contextlib.contextmanager
def _reading(
    columns: Mapping[str, str] | None,
    direction: str | None,
    decimal: str | None,
    encoding: str | None,
    drop_invalid: bool,
) -> Iterator[Reading]:
    """Check the options, and issue the warnings afterwards, also if the reading fails."""
    direction = direction.replace("_", "-") if isinstance(direction, str) else direction
    for name, given, allowed in [
        ("direction", [direction], (None, *DIRECTIONS)),
        ("decimal", [decimal], (None, *DECIMAL_MARKS)),
        ("columns", columns or [], COLUMN_ROLES),
    ]:
        for value in given:
            if value not in allowed:
                choices = ", ".join(choice for choice in allowed if choice)
                raise InputError(f"{name} takes {choices}; not {quoted(value)}")
    mark = DECIMAL_MARKS.get(decimal or "")
    reading = Reading(dict(columns or {}), direction, mark, encoding, drop_invalid)
    try:
        yield reading
    finally:
        for message in reading.warnings:
            warnings.warn(message, DataWarning, stacklevel=4)


def _open_both(exposures: Any, banks: Any, reading: Reading) -> tuple[list[Table], list[Table]]:
    if _is_array(exposures):
        return _open_arrays(exposures, banks, reading)
    if _is_array(banks):
        raise InputError(
            "banks are matched by name, and an array of capital has none. Pass a dict, or a "
            "series or frame with the banks' names"
        )
    if banks is None:
        tables = open_tables(exposures, "exposures", reading)
        return tables, tables
    # The banks first: with every name in it, that file best shows the encoding of both.
    bank_tables = open_tables(banks, "banks", reading)
    return open_tables(exposures, "exposures", reading), bank_tables


def _mentioned(tables: list[Table], but_for: Table) -> set[str]:
    """The first cells of the exposures: a sample of how they name the banks."""
    rows = [cells for table in tables if table is not but_for for _, cells in table.head]
    return {bank_name(cell) for cells in rows for cell in cells[:100]}


def _is_array(source: Any) -> bool:
    return isinstance(source, np.ndarray | list | tuple) or sparse.issparse(source)


def _open_arrays(matrix: Any, banks: Any, reading: Reading) -> tuple[list[Table], list[Table]]:
    """Arrays have no names, so their banks are called 0, 1, 2 and so on."""
    try:
        links = sparse.coo_array(matrix if sparse.issparse(matrix) else np.array(matrix, float))
        banks = pd.DataFrame({"capital": banks}) if _is_array(banks) else banks
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a matrix of exposures and a list of capital: {error}") from None
    if isinstance(banks, pd.Series | Mapping):
        banks = pd.Series(banks).to_frame("capital")
    n_banks = links.shape[0]
    if links.shape != (n_banks, n_banks):
        raise InputError(f"the exposures array must be square, not of shape {links.shape}")
    if n_banks > MAX_BANKS:
        raise too_large("the exposures array", MAX_BANKS, "banks")
    if (
        not isinstance(banks, pd.DataFrame)
        or set(banks.index) != set(range(n_banks))
        or headers.candidates(list(banks), "bank", reading)
    ):
        raise InputError(
            f"an array has no bank names, so banks must be {n_banks} values of capital, or a "
            "frame without names. To use names, pass pandas.DataFrame(array, names, names)"
        )
    loans = pd.DataFrame({"row": links.row, "column": links.col, "amount": links.data}, links.row)
    return (
        [frame_table("the exposures array", loans)],
        open_tables(banks.rename_axis("bank"), "banks", reading),
    )


def _estimate(totals: Banks, banks: Banks, rescale: bool, reading: Reading) -> sparse.csr_array:
    """The maximum-entropy liabilities, with the banks in the order of `banks`."""
    place = totals.register.place
    positions = banks.register.positions(totals.numbers.index.to_series())
    numbers = totals.numbers[positions >= 0]
    if len(numbers) < len(banks.numbers):
        absent = counted(len(banks.numbers) - len(numbers), "bank")
        reading.warn(f"{place} has no totals for {absent}, taken to have no interbank loans")
    lent, owed = (numbers[role].to_numpy() for role in TOTALS)
    if np.count_nonzero(lent) * np.count_nonzero(owed) - np.count_nonzero(lent * owed) > MAX_LINKS:
        raise too_large(f"the network estimated from {place}", MAX_LINKS, "links")
    if rescale and owed.sum() and lent.sum() and lent.sum() != owed.sum():
        factor = lent.sum() / owed.sum()
        reading.warn(f"{place}: liabilities were multiplied by {factor:.6g} to match the assets")
        owed = owed * factor
    try:
        links = sparse.coo_array(maximum_entropy(lent, owed, [quoted(n) for n in numbers.index]))
    except InputError as error:
        remedy = "Add a row for the rest of the world"
        remedy += "" if np.isclose(lent.sum(), owed.sum(), 1e-10, 0) else ", or pass --rescale"
        raise InputError(f"{place}: {error}. {remedy}") from None
    at = positions[positions >= 0]
    return sparse.csr_array((links.data, (at[links.row], at[links.col])), (len(banks.numbers),) * 2)


def _warn_of_oddities(
    liabilities: sparse.csr_array, banks: Banks, gross: bool, reading: Reading
) -> None:
    insolvent = banks.numbers.index[banks.numbers["capital"] <= 0]
    if len(insolvent):
        names = ", ".join(map(quoted, insolvent[:5])) + (", …" if len(insolvent) > 5 else "")
        reading.warn(
            f"{banks.register.place}: {counted(len(insolvent), 'bank')} with zero or negative "
            f"capital, counted as failing at any loss: {names}"
        )
    if not liabilities.count_nonzero():
        reading.warn("there are no loans, so there is no contagion")
    elif not gross and abs(liabilities - liabilities.T).max() <= 1e-9 * liabilities.max():
        reading.warn("all the exposures cancel when netted; pass --gross to use them as they are")
    if "economic_value" in banks.numbers and not banks.numbers["economic_value"].any():
        reading.warn(f"{banks.register.place}: every economic value is 0, and so is every DebtRank")
