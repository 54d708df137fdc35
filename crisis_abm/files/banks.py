"""Read a table with one row for each bank."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files import headers
from crisis_abm.files.names import NO_NAME, UNKNOWN, Register, bank_name, is_total
from crisis_abm.files.number_cells import read_numbers
from crisis_abm.files.reading import MAX_BANKS, Fault, Reading, is_blank
from crisis_abm.files.tables import TOO_MANY_CELLS, Table

OPTIONAL = ("default_probability", "economic_value", "hazard_rate")
TOTALS = ("interbank_assets", "interbank_liabilities")
_AMOUNTS = ("capital", *TOTALS)
_RATES = ("default_probability", "hazard_rate")

_REPEATED = Fault("a bank that an earlier row already lists", "Keep one row for each bank.")
_NOT_A_PROBABILITY = Fault(
    "a default probability outside 0 to 1", "Write a quarter of a per cent as 0.0025 or 0.25%."
)


class Banks(NamedTuple):
    numbers: pd.DataFrame  # a row for each valid bank, by name, and a column for each role
    headings: dict[str, str]  # the user's heading for each role
    register: Register


def find_banks(tables: list[Table], required: tuple[str, ...], reading: Reading) -> Table:
    """The table, of those that a source may hold, that lists the banks."""
    tables = [table for table in tables if table.unit != "edge"]
    scores = [
        headers.find_header(table, ("bank", *required), len(required) + 1, reading)
        for table in tables
    ]
    complete = [
        table for table, (named, _) in zip(tables, scores, strict=True) if named > len(required)
    ]
    headers.refuse_rival_sheets(complete, "banks" if "capital" in required else "exposures")
    return complete[0] if complete else tables[scores.index(max(scores))]


def read_banks(
    table: Table,
    required: tuple[str, ...],
    reading: Reading,
    mentioned: Collection[str] = (),
    among: Register | None = None,
) -> Banks:
    """Read the `required` columns, and beside capital the optional ones that are there.

    `mentioned` are names that the exposures use. With `among`, every bank must be one of those.
    """
    columns = _columns(
        table,
        required,
        among.knows if among else lambda cell: bank_name(cell) in mentioned,
        reading,
    )
    cells, overflowed = table.select(columns, MAX_BANKS, "banks")
    numbers = read_numbers(cells.drop(columns="bank"), reading.decimal, table.decimal, _RATES)
    values = pd.DataFrame({role: number.values for role, number in numbers.items()})
    headings = {role: str(table.header[at]).strip() for role, at in columns.items()}
    headers.compare_units([headings[role] for role in values if role in _AMOUNTS], reading)
    for role in values:
        if headers.in_percent(headings[role]):
            if role not in _RATES:
                raise InputError(f"{table.place}: {role} must be an amount, not a percentage")
            values[role] /= [1 if "%" in str(cell) else 100 for cell in cells[role]]

    names = pd.Series([bank_name(cell) for cell in cells["bank"]], dtype=object)
    is_bank = ~_total_rows(names, values[required[0]])
    for row in cells.index[~is_bank]:
        reading.warn(f"{table.place}, {table.unit} {row}: left out, as it is a total")

    faults = [(TOO_MANY_CELLS, overflowed), (NO_NAME, (names == "").to_numpy())]
    faults.append((_REPEATED, names.duplicated().to_numpy()))
    if among is not None:
        unknown = among.positions(names) == UNKNOWN
        faults.append((among.unknown(names[unknown]), unknown))
    for role, number in numbers.items():
        faults += [*number.faults, *_range_faults(role, values[role].to_numpy())]
    faults = [(fault, rows & is_bank) for fault, rows in faults]
    valid = reading.screen(table.place, table.unit, cells, faults) & is_bank
    if not valid.any():
        reading.settle()
        raise InputError(f"{table.place} lists no {'valid ' if len(cells) else ''}banks")

    # Whole numbers stay numbers, so that results line up with the user's own frame or graph.
    labels = cells["bank"] if cells["bank"].dtype.kind in "iu" else names
    values = values[valid].set_axis(pd.Index(labels[valid].tolist(), name="bank"))
    dropped = names[~valid & is_bank & (names != "")]
    return Banks(values, headings, Register(table.place, names[valid], dropped))


def _columns(
    table: Table, required: tuple[str, ...], is_used: Callable[[Any], bool], reading: Reading
) -> dict[str, int]:
    optional = OPTIONAL if "capital" in required else ()
    found = {
        role: headers.column(table, role, reading, role in required)
        for role in (*required, *optional)
        if role in required or reading.columns.get(role) != "none"
    }
    # pandas and R write the names first, under no heading.
    unheaded = is_blank(table.header[0]) or table.header[0] == "Unnamed: 0"
    bank = headers.name_column(table, "bank", is_used, reading, required=not unheaded)
    return {"bank": bank or 0} | {role: at for role, at in found.items() if at is not None}


def _total_rows(names: pd.Series, amounts: pd.Series) -> np.ndarray:
    """A row called Total is a bank after all if its amount is not the sum of the others."""
    called_total = np.array([is_total(name) for name in names], bool)
    is_sum = np.isclose(amounts, amounts[~called_total].sum(), rtol=0.01) | np.isnan(amounts)
    return called_total & np.asarray(is_sum)


def _range_faults(role: str, values: np.ndarray) -> list[tuple[Fault, np.ndarray]]:
    if role == "capital":
        return []
    if role == "default_probability":
        return [(_NOT_A_PROBABILITY, (values < 0) | (values > 1))]
    return [(Fault(f"negative {role.replace('_', ' ')}", "Write 0 or more."), values < 0)]
