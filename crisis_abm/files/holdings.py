"""Read what each bank holds of each asset: a list, or a table of banks by assets."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.layout import headers, rows, words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.table import Layout, Table
from crisis_abm.files.markets import (
    NO_ASSET,
    Markets,
    best_sheet,
    columns_read,
    read_markets,
    take_by_heading,
)
from crisis_abm.files.names import DROPPED, NO_NAME, UNKNOWN, UNNAMED, Register, bank_name, is_total
from crisis_abm.files.notes import Fault, Faults, Notes
from crisis_abm.files.number_cells import read_numbers
from crisis_abm.files.opening.sources import open_table
from crisis_abm.files.options import IMPACT_FORMS, NUMBER_ROLES, Options, option
from crisis_abm.files.reading.banks import Banks
from crisis_abm.files.text import counted, listed
from crisis_abm.files.units import stated_unit, unit_mismatch

_ROLES = ("bank", "asset", "amount")
_TOTAL = -8  # in place of a position


class Holdings(NamedTuple):
    """What the banks hold, and the markets in which they could sell it."""

    amounts: np.ndarray  # [i, a] is what bank i holds of asset a
    markets: Markets
    place: str
    read: str  # what was read, in words


def read_holdings(
    source: Any, of_markets: Any, form: str | None, banks: Banks, given: Options, notes: Notes
) -> Holdings | None:
    """Read the holdings of the `banks` and their markets, or return None if neither is given."""
    if source is None and of_markets is None:
        return None
    if source is None or of_markets is None:
        raise InputError(f"{option('holdings')} and {option('markets')} are needed together")
    market_notes, own_notes = Notes(), Notes()  # so that each file lists only its own invalid rows
    markets = read_markets(of_markets, form, banks.unit, given, market_notes)
    holdings = _read(source, banks, markets, given, own_notes)
    _check_market_sizes(holdings, own_notes)
    for message in market_notes.warnings + own_notes.warnings:
        notes.warn(message)
    return holdings


def _read(source: Any, banks: Banks, markets: Markets, given: Options, notes: Notes) -> Holdings:
    registers = {"bank": banks.register, "asset": markets.register}
    shape = len(banks.numbers), len(markets.numbers)
    limits.check("the holdings", shape[0] * shape[1], limits.MAX_LINKS, "pairs of bank and asset")
    options = Options(decimal=given.decimal, encoding=given.encoding)
    table = _table(source, registers, options, notes)
    layout = _layout(ColumnMatcher(table, options, notes), registers)
    unit = stated_unit(layout, None if layout.counterparts else "amount")
    if doubt := unit_mismatch(f"the holdings in {table.place}", unit, banks.unit):
        notes.warn(doubt)
    if len(unit.powers) > 1 or len(unit.currencies) > 1:
        notes.warn(f"{table.place} has more than one unit ({unit}), and nothing is converted")

    cells, overflowed = _entries(layout)
    bank, asset, name_faults = _positions(cells, registers)
    amounts, number_faults = _amounts(layout, cells, options, notes)
    is_sum = (bank == _TOTAL) | (asset == _TOTAL)
    if is_sum.any():
        notes.leave_out(table.place, f"{counted(int(is_sum.sum()), 'amount')} marked as a total")
    faults = [*table.cell_faults(cells[["amount"]], overflowed), *name_faults, *number_faults]
    is_entry = ~is_sum & ~((amounts == 0) & bool(layout.counterparts) & ~overflowed)
    faults = [(fault, has_it & is_entry) for fault, has_it in faults]
    valid = notes.record_invalid(table.place, table.grid.unit, cells, faults) & is_entry
    notes.report_invalid(given.drop_invalid)

    pair = np.ravel_multi_index((bank[valid], asset[valid]), shape)
    if n_repeated := len(pair) - int(np.count_nonzero(np.bincount(pair))):
        notes.warn(
            f"{table.place}: added {counted(n_repeated, 'amount')} to an earlier one of the same "
            "bank and asset"
        )
    held = np.bincount(pair, amounts[valid], shape[0] * shape[1]).astype(float).reshape(shape)
    if not held.any():
        notes.warn(f"{table.place} lists no holding above 0, so nothing can be sold")
    return Holdings(held, markets, table.place, _in_words(layout, held, banks, markets))


def _table(source: Any, registers: dict[str, Register], options: Options, notes: Notes) -> Table:
    def is_known(cell: Any) -> bool:
        return any(register.knows(cell) for register in registers.values())

    def merit(header: headers.Header) -> int:
        """Holdings name both banks and assets, which no other sheet does."""
        cells = [*header.headings, *(cell for row in header.sample() for cell in row[:30])]
        return int(all(any(map(register.knows, cells)) for register in registers.values()))

    grids = headers.on_sheet(open_table(source, "holdings", options, notes), None, "holdings")
    grids = [grid for grid in grids if grid.unit != "node"] or grids
    found = headers.likeliest_headers(grids, _ROLES, 2, options)
    merits = {header: merit(header) * (1 + (header.named == len(_ROLES))) for header in found}
    return rows.without_notes(best_sheet(merits, "holdings").table(), is_known, notes)


def _layout(matcher: ColumnMatcher, registers: dict[str, Register]) -> Layout:
    """A list if the headings say so, else a table if they name assets or banks, else a list."""
    table = matcher.table
    for at in matcher.ranks("period"):
        if len(table.values(at)) > 1:
            raise InputError(
                f"{table.place} has several dates under {table.label(at)}. Keep the rows of one"
            )
    is_list = bool(matcher.ranks("asset") and matcher.fitting("amount"))
    for across, down in () if is_list else (("asset", "bank"), ("bank", "asset")):
        if any(map(registers[across].knows, table.headings[1:])):
            _take_names(matcher, down, registers[down])
            columns = {
                at: heading
                for at in matcher.free()
                if registers[across].knows(heading := table.headings[at])
                or (_could_be_held(heading) and table.is_numeric(at))
            }
            # The reader knows the column that names a matrix's rows as the lender's.
            shape = f"a table of {down}s by {across}s"
            return Layout(table, shape, {"lender": matcher.chosen[down]}, frozenset(), columns)
    for role, register in registers.items():
        _take_names(matcher, role, register)
    take_by_heading(matcher, "amount")
    if "amount" not in matcher.chosen and len(spare := matcher.spare_amounts()) == 1:
        matcher.chosen["amount"] = spare[0]
    if "amount" not in matcher.chosen:
        raise InputError(_needs(table))
    return matcher.layout("a list", _ROLES)


def _could_be_held(heading: str) -> bool:
    """Whether a heading could be that of an unknown asset, and not a figure of the bank's own."""
    is_of_bank = any(words.heading_rank(heading, role) == 0 for role in NUMBER_ROLES)
    return bool(heading) and not is_of_bank and not words.fits(heading, "period")


def _take_names(matcher: ColumnMatcher, role: str, register: Register) -> None:
    """The column with most known names: by its heading if that fits, as ids match by chance."""
    table, ranks = matcher.table, matcher.ranks(role)

    def n_known(at: int) -> int:
        return sum(map(register.knows, table.values(at)[:200]))

    columns = [at for at in ranks if ranks[at] < words.HINTED and n_known(at)] or [
        at
        for at in matcher.free()[:30]
        if at in ranks or ((at < 2 or not table.is_numeric(at)) and n_known(at))
    ]
    best = min(columns, key=lambda at: (-n_known(at), ranks.get(at, np.inf)), default=None)
    if best is None:
        raise InputError(_needs(table))
    matcher.chosen[role] = best


def _needs(table: Table) -> str:
    return (
        f"{table.place} needs the columns bank, asset and amount, or a column of banks and one "
        f"for each asset, headed as in the table of markets. {table.columns_seen()}"
    )


def _entries(layout: Layout) -> tuple[pd.DataFrame, np.ndarray]:
    """The cells of bank, asset and amount, and which of their rows had too many cells."""
    table = layout.table
    if not layout.counterparts:
        return layout.select(_ROLES)[list(_ROLES)], table.overflowed
    n_rows, n_columns = len(table.cells), len(layout.counterparts)
    amounts = pd.concat([table.cells[at] for at in layout.counterparts])
    down, row_names = table.factorized(layout.labels_at)
    across, headings = pd.factorize(np.array(list(layout.counterparts.values()), object))
    cells = {
        "bank": pd.Categorical.from_codes(np.tile(down, n_columns), row_names),
        "asset": pd.Categorical.from_codes(np.repeat(across, n_rows), headings),
        "amount": amounts.array,
    }
    return pd.DataFrame(cells, amounts.index), np.tile(table.overflowed, n_columns)


def _positions(
    cells: pd.DataFrame, registers: dict[str, Register]
) -> tuple[np.ndarray, np.ndarray, Faults]:
    """Each entry's bank and asset, which a graph or a table may have the other way round."""
    columns = [pd.factorize(cells[role], use_na_sentinel=False) for role in registers]

    def found(register: Register, column: int) -> np.ndarray:
        codes, names = columns[column]
        places = register.positions(names)
        places[(places == UNKNOWN) & np.array([is_total(str(n).strip()) for n in names], bool)] = (
            _TOTAL
        )
        return places[codes]

    straight = [found(register, at) for at, register in enumerate(registers.values())]
    bank, asset = straight
    if (is_turned := (bank < 0) & (asset < 0)).any():
        turned = [found(register, 1 - at) for at, register in enumerate(registers.values())]
        is_turned &= (turned[0] >= 0) | (turned[1] >= 0)
        bank, asset = (np.where(is_turned, *ways) for ways in zip(turned, straight, strict=True))

    faults: Faults = [(NO_NAME, bank == UNNAMED), (NO_ASSET, asset == UNNAMED)]
    for at, ((role, register), places) in enumerate(
        zip(registers.items(), (bank, asset), strict=True)
    ):
        is_unknown = places == UNKNOWN
        pairs = cells[list(registers)][is_unknown].to_numpy(object)
        names = np.where(is_turned[is_unknown], pairs[:, 1 - at], pairs[:, at])
        unknown = register.unknown(map(str, names))._replace(problem=f"an unknown {role}")
        faults += [(unknown, is_unknown), (Fault(f"a dropped {role}", ""), places == DROPPED)]
    return bank, asset, faults


def _amounts(
    layout: Layout, cells: pd.DataFrame, options: Options, notes: Notes
) -> tuple[np.ndarray, Faults]:
    table = layout.table
    if not layout.counterparts and words.suggests(layout.heading("amount"), "percent"):
        raise InputError(f"{table.place}: a holding must be money, not a percentage")
    column = cells[["amount"]]
    if column.dtypes.iloc[0] == np.float64 and (column["amount"].abs() < 1e100).all():
        values, faults = column["amount"].to_numpy(), Faults()  # quick for a million plain numbers
    else:
        values, faults = read_numbers(column, options.decimal_mark, table.grid.decimal)["amount"]
        if layout.counterparts:  # an empty cell of a table is no holding
            is_missing = faults[0][1]
            values = np.where(is_missing, 0.0, values)
            marks = map(bank_name, column["amount"][is_missing].unique())
            if unknown := [mark for mark in marks if mark.strip("-–—")]:
                notes.warn(f"{table.place}: cells with {listed(unknown)} were read as no holding")
    negative = Fault("a negative amount", "Short positions are not modelled: write 0 or more.")
    return values, [*faults, (negative, values < 0)]


def _in_words(layout: Layout, held: np.ndarray, banks: Banks, markets: Markets) -> str:
    table = layout.table
    how = layout.shape if layout.counterparts else f"a list: {columns_read(layout)}"
    parts = [f"{table.place}, {counted(int(np.count_nonzero(held)), 'holding')} in {how}"]
    if unused := layout.unused():
        parts.append(f"unused {table.labels(unused)}")
    if len(without := banks.numbers.index[~held.any(axis=1)]):
        parts.append(f"nothing for {listed(without)}")
    if len(unheld := markets.numbers.index[~held.any(axis=0)]):
        parts.append(f"nobody holds {listed(unheld)}")
    return "; ".join(parts)


def _check_market_sizes(holdings: Holdings, notes: Notes) -> None:
    """Units that no heading states show as markets a thousand times too small or too large."""
    markets, held = holdings.markets, holdings.amounts.sum(axis=0)
    form = IMPACT_FORMS[markets.form]
    multiples = (held / markets.numbers[form.columns[0]].to_numpy())[held > 0]
    low, high = form.plausible
    if len(multiples) and not low <= (typical := float(np.median(multiples))) <= high:
        times = f"{typical:,.0f}" if typical > 1 else f"{typical:.2g}"
        notes.warn(
            f"the banks hold {times} times a typical asset's {form.columns[0].replace('_', ' ')}. "
            f"Are {holdings.place} and {markets.register.place} in the same unit?"
        )
