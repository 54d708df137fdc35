"""Read a table of stress scenarios: one row for each scenario and bank or asset that it hits."""

from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.layout import headers, rows, words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.table import Layout
from crisis_abm.files.markets import NO_ASSET
from crisis_abm.files.names import DROPPED, NO_NAME, UNKNOWN, UNNAMED, Register, bank_name
from crisis_abm.files.notes import Fault, Faults, Notes
from crisis_abm.files.number_cells import read_numbers
from crisis_abm.files.opening.sources import open_table
from crisis_abm.files.options import Options, option
from crisis_abm.files.reading.banks import Banks
from crisis_abm.files.text import counted
from crisis_abm.files.units import stated_unit, unit_mismatch

SIZES = ("distress", "asset_shock", "loss")
EVERY = -9  # bank or asset, in place of a position
_SHARES = (*SIZES[:2], "price_shock")
_OF_PRICES = ("asset", "price_shock")
_NO_SIZE = Fault("no size of the shock", "Fill it in.")


def read_scenarios(
    source: Any, known: Banks, assets: Register | None, given: Options, notes: Notes
) -> pd.DataFrame:
    """Read the scenarios in `source`, which may name only the `known` banks and these `assets`.

    Returns the valid rows: `scenario`, the three `SIZES` for a `bank`, and the `price_shock` for an
    `asset`. These two are positions, or EVERY, or UNNAMED.
    """
    options = Options(decimal=given.decimal, encoding=given.encoding)
    layout = _layout(source, known, assets, options, notes)
    table, columns = layout.table, layout.columns
    cells = table.cells[list(columns.values())].set_axis(list(columns), axis=1)
    names = cells.get("scenario", pd.Series(table.place, cells.index)).map(bank_name).astype(object)
    names = names.groupby(names.map(str.casefold).to_numpy()).transform("first")  # Crash is crash
    sizes = [size for size in (*SIZES, "price_shock") if size in columns]
    values, size_faults, is_given = _sizes(layout, cells[sizes], options)
    result = pd.DataFrame({"scenario": names, "bank": UNNAMED, "asset": UNNAMED}, cells.index)
    result = result.assign(
        distress=0.0 if sizes else 1.0, asset_shock=0.0, loss=0.0, price_shock=0.0
    )
    result = result.assign(**values)

    faults, last_faults = table.cell_faults(cells), []
    is_named = np.zeros(len(cells), bool)
    for role, register, its_sizes in ("bank", known.register, SIZES), ("asset", assets, _OF_PRICES):
        if register is None or role not in columns:
            continue
        result[role] = position = _positions(cells[role], register)
        has_size = is_given.filter(its_sizes).any(axis=1).to_numpy() | (not sizes)
        is_unknown, is_unnamed = position == UNKNOWN, position == UNNAMED
        unknown = register.unknown(map(bank_name, cells[role][is_unknown]))
        is_needed = has_size | ("asset" not in columns)
        faults.append((NO_NAME if role == "bank" else NO_ASSET, is_unnamed & is_needed))
        faults.append((unknown._replace(problem=f"an unknown {role}"), is_unknown))
        dropped = Fault(f"{'a bank' if role == 'bank' else 'an asset'} that was itself dropped", "")
        last_faults += [(_NO_SIZE, ~is_unnamed & ~has_size), (dropped, position == DROPPED)]
        is_named |= ~is_unnamed
    faults.append((Fault("no scenario", "Fill it in."), (result["scenario"] == "").to_numpy(bool)))
    faults += [*size_faults, *last_faults, (Fault("no bank or asset", "Fill it in."), ~is_named)]
    result = result[notes.record_invalid(table.place, table.grid.unit, cells, faults)]
    notes.report_invalid(given.drop_invalid)
    if result.empty:
        raise InputError(f"{table.place} lists no shock")
    how = ", ".join(f"{table.label(columns[size])} as {size.replace('_', ' ')}" for size in sizes)
    count = counted(result["scenario"].nunique(), "scenario")
    result.attrs["read"] = f"{count} from {table.place}: {how or 'each listed bank fails'}"
    return result


def _layout(
    source: Any, known: Banks, assets: Register | None, options: Options, notes: Notes
) -> Layout:
    def is_target(cell: Any) -> bool:
        return cell == "*" or known.register.knows(cell) or bool(assets and assets.knows(cell))

    grids = headers.on_sheet(open_table(source, "scenarios", options, notes), None, "scenarios")
    roles = ("scenario", *SIZES, *(_OF_PRICES if assets else ()), "bank")
    found = headers.likeliest_headers(grids, roles, 2, options)
    table = rows.without_notes(max(found, key=_merit).table(), is_target, notes)
    matcher = ColumnMatcher(table, options, notes)
    has_prices = all(map(matcher.ranks, _OF_PRICES))
    if has_prices and assets is None:
        raise InputError(
            f"{table.place} has falls in price, which need {option('holdings')} and "
            f"{option('markets')}"
        )
    for role in roles:
        if (ranks := matcher.ranks(role)) and (has_prices or role not in _OF_PRICES):
            matcher.chosen[role] = min(ranks, key=ranks.__getitem__)
    layout = matcher.layout("a list", roles)
    columns, unused = layout.columns, layout.unused()
    has_sizes = any(size in columns for size in SIZES)
    is_complete = "bank" in columns and (has_sizes or not unused)
    if not is_complete and (has_sizes or not has_prices):
        of_prices = "; or asset and price_shock" * (assets is not None)
        raise InputError(
            f"{table.place} needs the columns scenario, bank, and one of {', '.join(SIZES)}"
            f"{of_prices}. {table.columns_seen()}"
        )
    if unused:
        matcher.warn(f"{table.labels(unused)} was not used")

    if "loss" in columns:
        if words.suggests(layout.heading("loss"), "percent"):
            raise InputError(
                f"{table.place}: a loss is money. Head a share asset_shock or distress"
            )
        unit = stated_unit(layout, "loss")
        if doubt := unit_mismatch(f"the losses in {table.place}", unit, known.unit):
            notes.warn(doubt)
    return layout


def _merit(header: headers.Header) -> tuple[bool, int]:
    """A sheet of holdings names as many roles as one of scenarios, but none of these."""
    is_of_shocks = any(words.fits(text, "scenario", *_SHARES) for text in header.headings)
    return is_of_shocks and header.named > 1, header.named


def _positions(cells: pd.Series, register: Register) -> np.ndarray:
    position = register.positions(cells)
    is_every = np.array([bank_name(cell).lower() in ("*", "all") for cell in cells], bool)
    position[is_every & (position == UNKNOWN)] = EVERY
    return position


def _sizes(
    layout: Layout, cells: pd.DataFrame, options: Options
) -> tuple[dict[str, np.ndarray], Faults, pd.DataFrame]:
    """Each size's values, with 0 for a gap; their faults; and which cells are filled in."""
    sizes, faults, is_given = {}, [], pd.DataFrame(index=cells.index)
    numbers = read_numbers(cells, options.decimal_mark, layout.table.grid.decimal, _SHARES)
    for size, number in numbers.items():
        [(_, is_missing), *others], values = number.faults, number.values
        if size in _SHARES and words.suggests(layout.heading(size), "percent"):
            values = values / [1 if "%" in str(cell) else 100 for cell in cells[size]]
        faults += [(fault, has_it & ~is_missing) for fault, has_it in others]
        allowed = "a share from 0 to 1, such as 0.3 or 30%" if size in _SHARES else "0 or more"
        is_outside = (values < 0) | (values > (1 if size in _SHARES else np.inf))
        faults.append(
            (Fault(f"an impossible {size.replace('_', ' ')}", f"Write {allowed}."), is_outside)
        )
        sizes[size], is_given[size] = np.nan_to_num(values), ~is_missing
    return sizes, faults, is_given
