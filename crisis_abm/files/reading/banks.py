"""Read a table with one row for each bank."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.layout import words
from crisis_abm.files.layout.rows import how_to_pick
from crisis_abm.files.layout.table import Layout
from crisis_abm.files.names import NO_NAME, UNKNOWN, Register, are_totals, bank_name, is_total
from crisis_abm.files.notes import Fault, Faults, Notes, row_numbers
from crisis_abm.files.number_cells import read_numbers
from crisis_abm.files.options import OPTIONAL, Options, column_option, option
from crisis_abm.files.reading import sums
from crisis_abm.files.text import counted, listed
from crisis_abm.files.units import Unit, stated_unit
from crisis_abm.risk.network import DEFAULT_PROBABILITY

_RATES = ("default_probability", "hazard_rate")


class BankRows(NamedTuple):
    """All the rows of a table of banks, valid or not, with their numbers and faults."""

    layout: Layout
    cells: pd.DataFrame
    names: pd.Series
    values: pd.DataFrame  # a column for each role
    faults: dict[str, Faults]  # for each role; the first is that of a missing value

    @property
    def money(self) -> np.ndarray:
        """The columns that are amounts of money, in which a total would be the sum of the rest."""
        roles = [role for role in self.faults if role not in (*_RATES, "economic_value")]
        return self.values[roles].to_numpy()

    def called_total(self) -> np.ndarray:
        """Return a mask of the rows called Total, less those that are not the others' sum."""
        is_called, amounts = are_totals(self.names), self.money[:, 0]
        is_sum = np.isclose(amounts, np.nansum(amounts[~is_called]), rtol=0.01) | np.isnan(amounts)
        return is_called & is_sum

    def sum_rows(self, options: Options) -> np.ndarray:
        """Return a mask of the rows that sum others. One with loans may still be a bank."""
        if options.keep_sums:
            return np.zeros(len(self.names), bool)
        found = sums.summing_rows(self.money, np.ones(len(self.names), bool), least_evidence=4)
        return found if found.any() else sums.closing_summary(self.money, are_totals(self.names))


class Banks(NamedTuple):
    """The valid rows of a table of banks."""

    numbers: pd.DataFrame  # a row for each valid bank, by name, and a column for each role
    labels: dict[str, str]  # the user's column for each role
    register: Register
    unit: Unit  # of the capital, or else of the first amounts
    extras: frozenset[str] = frozenset()  # as in the layout

    def without(self, role: str) -> "Banks":
        """Return the banks without the column of this role."""
        labels = {other: label for other, label in self.labels.items() if other != role}
        return self._replace(numbers=self.numbers.drop(columns=role), labels=labels)


def bank_rows(layout: Layout, options: Options) -> BankRows:
    """Read the names and numbers that the layout points to, and find each number's faults."""
    table = layout.table
    limits.check(table.place, len(table.cells), limits.MAX_BANKS, "banks")
    cells = layout.select(role for role in layout.columns if role != "period")
    numbers = read_numbers(
        cells.drop(columns="bank"), options.decimal_mark, table.grid.decimal, _RATES
    )
    values = pd.DataFrame({role: number.values for role, number in numbers.items()})
    for role in values:
        values[role] /= _divisor(layout, role, cells[role])
    faults = {
        role: [*number.faults, *_range_faults(role, values[role].to_numpy())]
        for role, number in numbers.items()
    }
    for role in layout.extras:  # a stress test that needs a missing one names it
        values.loc[np.any([has_it for _, has_it in faults.pop(role)], axis=0), role] = np.nan
    names = pd.Series([bank_name(cell) for cell in cells["bank"]], dtype=object)
    return BankRows(layout, cells, names, values, faults)


def _divisor(layout: Layout, role: str, cells: pd.Series) -> int | list[int]:
    """What a heading's per cent or basis points divide each cell by, unless it has its own %."""
    heading = layout.heading(role)
    is_percent = words.suggests(heading, "percent")
    if is_percent and role not in _RATES:
        raise InputError(f"{layout.table.place}: {role} must be an amount, not a percentage")
    if role in _RATES and (is_percent or words.suggests(heading, "basis_points")):
        return [1 if "%" in str(cell) else 100 if is_percent else 10_000 for cell in cells]
    return 1


def accept_banks(
    rows: BankRows,
    is_sum: np.ndarray,
    only_borrow: Collection[str],
    options: Options,
    notes: Notes,
    among: Register | None = None,
) -> Banks:
    """Return the valid banks, without the rows in `is_sum`, and record the invalid in `notes`.

    The banks in `only_borrow` may lack capital. With `among`, every bank must be one of those.
    """
    table, names, values = rows.layout.table, rows.names, rows.values.copy()
    _note_totals(rows, is_sum, notes)
    faults = [*table.cell_faults(rows.cells), (NO_NAME, (names == "").to_numpy())]
    faults.append((_repeated(rows), names.duplicated().to_numpy()))
    if among is not None:
        unknown = among.positions(names) == UNKNOWN
        faults.append((among.unknown(names[unknown]), unknown))
    for role in rows.faults:
        faults += _number_faults(rows, role, only_borrow, options)
    faults = [(fault, has_it & ~is_sum) for fault, has_it in faults]
    valid = notes.record_invalid(table.place, table.grid.unit, rows.cells, faults) & ~is_sum
    if not valid.any():
        notes.report_invalid(options.drop_invalid)
        raise InputError(f"{table.place} lists no {'valid ' if len(names) else ''}banks")

    if _RATES[0] in values and len(unrated := names[values[_RATES[0]].isna() & valid]):
        usual = f"the usual default probability, {DEFAULT_PROBABILITY}, for {listed(unrated)}"
        notes.state("filled_in", usual)
        notes.warn(f"{table.place} has {counted(len(unrated), 'gap')}, filled with {usual}")
    # Whole numbers stay numbers, so that results line up with the user's own frame or graph.
    labels = rows.cells["bank"] if rows.cells["bank"].dtype.kind in "iu" else names
    values = values[valid].set_axis(pd.Index(labels[valid].tolist(), name="bank"))
    dropped = names[~valid & ~is_sum & (names != "")]
    columns = {role: table.label(at) for role, at in rows.layout.columns.items()}
    first_amount = next(role for role in columns if role in rows.faults and role not in OPTIONAL)
    unit = stated_unit(rows.layout, first_amount)
    return Banks(
        values, columns, Register(table.place, names[valid], dropped), unit, rows.layout.extras
    )


def _number_faults(
    rows: BankRows, role: str, only_borrow: Collection[str], options: Options
) -> Faults:
    """The faults of one column, less the gaps that do no harm."""
    (fault, is_missing), *others = rows.faults[role]
    can_do_without = rows.names.isin(only_borrow) if role == "capital" else role == _RATES[0]
    is_gap = is_missing & np.asarray(can_do_without)
    if role in ("economic_value", "hazard_rate"):
        fault = fault._replace(remedy=f"Fill it in, or set {column_option(role)} to none.")
    elif is_gap.any() and not options.fills_gaps:
        fault = fault._replace(remedy=f"To keep the bank, pass {option('fill_gaps', True)}.")
    is_gap &= options.fills_gaps
    return [(kind, has_it & ~is_gap) for kind, has_it in [(fault, is_missing), *others]]


def with_outsiders(banks: Banks, names: list[str]) -> Banks:
    """Return the banks with `names` added, of which nothing is known but that they borrow."""
    if not names:
        return banks
    are_numbers = banks.numbers.index.dtype.kind in "iu" and all(map(str.isdecimal, names))
    labels = [*banks.numbers.index, *(map(int, names) if are_numbers else names)]
    numbers = banks.numbers.reindex(pd.Index(labels, name="bank")).fillna({"economic_value": 0.0})
    limits.check(
        banks.register.place, len(numbers), limits.MAX_BANKS, "banks, with those that only borrow"
    )
    return banks._replace(numbers=numbers, register=banks.register.extended(names))


def _note_totals(rows: BankRows, is_sum: np.ndarray, notes: Notes) -> None:
    table = rows.layout.table
    if is_sum.any():
        where = row_numbers(table.grid.unit, rows.cells.index[is_sum])
        override = f"; {option('keep_sums', True)} keeps it" * bool(
            (is_sum & ~rows.called_total()).any()
        )
        notes.leave_out(table.place, f"{where} as a total ({listed(rows.names[is_sum])}{override})")
    if kept := [name for name in rows.names[~is_sum] if is_total(name)]:
        notes.warn(
            f"{table.place}: {listed(kept)} is not the sum of the others, and was read as a bank"
        )


def _repeated(rows: BankRows) -> Fault:
    table = rows.layout.table
    apart = table.varying_columns(rows.names.to_numpy(), rows.layout.unused())
    remedy = how_to_pick(table, apart) or "Keep one row for each bank."
    return Fault("a bank that an earlier row already lists", remedy)


def _range_faults(role: str, values: np.ndarray) -> Faults:
    if role == "capital":
        return []
    if role == "default_probability":
        remedy = "Write a quarter of a per cent as 0.0025 or 0.25%."
        return [
            (Fault("a default probability outside 0 to 1", remedy), (values < 0) | (values > 1))
        ]
    return [(Fault(f"negative {role.replace('_', ' ')}", "Write 0 or more."), values < 0)]
