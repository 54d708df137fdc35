"""Read a table of markets: one row for each asset, with how easily it is sold."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.layout import headers, rows, words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.table import Layout
from crisis_abm.files.names import Register, bank_name, is_total, loose_name
from crisis_abm.files.notes import Fault, Faults, Notes
from crisis_abm.files.number_cells import read_numbers
from crisis_abm.files.opening.sources import open_table
from crisis_abm.files.options import IMPACT_FORMS, Options, option
from crisis_abm.files.text import counted, listed
from crisis_abm.files.units import Unit, stated_unit, unit_mismatch

NO_ASSET = Fault("a missing asset name", "Fill it in.")
_ROLES = ("asset", "daily_volume", "volatility", "depth")
_WILDEST_DAY = 0.1  # a volatility above it is more likely that of a year, or in per cent


class Markets(NamedTuple):
    """The valid rows of a table of markets."""

    numbers: pd.DataFrame  # a row for each asset, with the columns that the `form` needs
    form: str  # of the price impact: a key of `IMPACT_FORMS`
    register: Register
    read: str  # what was read, in words


def read_markets(
    source: Any, form: str | None, unit: Unit, given: Options, notes: Notes
) -> Markets:
    """Read the markets in `source`, for this `form` of impact or else the first that they allow.

    `unit` is that of the banks' capital.
    """
    options = Options(decimal=given.decimal, encoding=given.encoding)
    grids = headers.on_sheet(open_table(source, "markets", options, notes), None, "markets")
    found = headers.likeliest_headers(grids, _ROLES, 2, options)
    header = best_sheet({header: _merit(header) for header in found}, "markets")
    matcher = ColumnMatcher(
        rows.without_notes(header.table(), lambda _: False, notes), options, notes
    )
    layout, form = _layout(matcher, form)
    table, needed = layout.table, IMPACT_FORMS[form].columns
    if doubt := unit_mismatch(
        f"the markets in {table.place}", stated_unit(layout, needed[0]), unit
    ):
        notes.warn(doubt)

    cells = layout.select(layout.columns)
    names = pd.Series([bank_name(cell) for cell in cells["asset"]], dtype=object)
    is_sum = names.map(is_total).to_numpy(bool)
    if is_sum.any():
        notes.leave_out(table.place, f"{listed(names[is_sum])} as a total")
    values, number_faults = _numbers(layout, cells[list(needed)], options)
    repeated = Fault("an asset that an earlier row already lists", "Keep one row for each asset.")
    faults = [*table.cell_faults(cells), (NO_ASSET, (names == "").to_numpy())]
    faults += [(repeated, names.map(loose_name).duplicated().to_numpy()), *number_faults]
    faults = [(fault, has_it & ~is_sum) for fault, has_it in faults]
    valid = notes.record_invalid(table.place, table.grid.unit, cells, faults) & ~is_sum
    notes.report_invalid(given.drop_invalid)
    if not valid.any():
        raise InputError(f"{table.place} lists no market")

    numbers = values[valid].set_axis(pd.Index(names[valid], name="asset"))
    if "volatility" in numbers and len(wild := numbers.index[numbers["volatility"] > _WILDEST_DAY]):
        notes.warn(
            f"{table.place}: the price of {listed(wild)} moves by over {_WILDEST_DAY:.0%} a day. "
            "Volatility must be daily, and 0.3% is written 0.003 or 0.3%"
        )
    read = f"{table.place}, {counted(len(numbers), 'asset')}: {columns_read(layout)}"
    return Markets(numbers, form, Register(table.place, names[valid], names[~valid]), read)


def best_sheet(merits: dict[headers.Header, int], what: str) -> headers.Header:
    """Return the header of the highest merit, or raise `InputError` if two sheets have it."""
    best = [header for header, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1 and merits[best[0]]:
        places = listed([header.grid.place for header in best], show=str)
        raise InputError(f"the {what} could be in any of {places}. Save one as a file of its own")
    return best[0]


def take_by_heading(matcher: ColumnMatcher, role: str) -> None:
    """Give the role the column whose heading fits it best, if any does. Two as good are refused."""
    table, ranks = matcher.table, matcher.ranks(role)
    best = [at for at, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1:
        raise InputError(
            f"{table.place}: the {role.replace('_', ' ')} could be in any of {table.labels(best)}. "
            f"Head one column {role}, and no other"
        )
    if best:
        matcher.chosen[role] = best[0]


def columns_read(layout: Layout) -> str:
    """Say which column served as what."""
    return ", ".join(
        layout.table.label(at) + f" as {role.replace('_', ' ')}" * (layout.heading(role) != role)
        for role, at in layout.columns.items()
    )


def _merit(header: headers.Header) -> int:
    return sum(words.fits(heading, *_ROLES[1:]) for heading in header.headings)


def _layout(matcher: ColumnMatcher, wanted: str | None) -> tuple[Layout, str]:
    table = matcher.table
    for role in _ROLES:
        take_by_heading(matcher, role)
    if "asset" not in matcher.chosen and 0 in matcher.free() and not table.is_numeric(0):
        matcher.chosen["asset"] = 0
    forms = {name: form.columns for name, form in IMPACT_FORMS.items() if wanted in (None, name)}
    allowed = [name for name, needed in forms.items() if {"asset", *needed} <= {*matcher.chosen}]
    if not allowed:
        needs = ", or ".join(" with ".join(needed) for needed in forms.values())
        purpose = f" for {option('impact_form', wanted)}" if wanted else ""
        raise InputError(
            f"{table.place} needs the columns asset, and {needs}{purpose}. {table.columns_seen()}"
        )
    for other in allowed[1:]:
        matcher.warn(
            f"the impact is {allowed[0]}, so {' and '.join(forms[other])} was not used; "
            f"{option('impact_form', other)} uses it"
        )
    layout = matcher.layout("a list", ("asset", *forms[allowed[0]]))
    for role in forms[allowed[0]]:
        heading = words.words(layout.heading(role))
        if any(span in heading for span in ("annual", "year", "month", "week")):
            raise InputError(
                f"{table.place}: {table.label(layout.columns[role])} must be that of one day"
            )
    return layout, allowed[0]


def _numbers(layout: Layout, cells: pd.DataFrame, options: Options) -> tuple[pd.DataFrame, Faults]:
    numbers = read_numbers(cells, options.decimal_mark, layout.table.grid.decimal, ("volatility",))
    values = pd.DataFrame({role: number.values for role, number in numbers.items()})
    faults = [fault for number in numbers.values() for fault in number.faults]
    for role in cells:
        heading = layout.heading(role)
        is_percent = words.suggests(heading, "percent")
        if role != "volatility":
            if is_percent:
                raise InputError(f"{layout.table.place}: {role} must be money, not a percentage")
            fault = Fault(f"a {role.replace('_', ' ')} of 0 or less", "Write an amount above 0.")
            faults.append((fault, values[role].to_numpy() <= 0))
            continue
        if is_percent or words.suggests(heading, "basis_points"):
            scale = 100 if is_percent else 10_000
            values[role] /= [1 if "%" in str(cell) else scale for cell in cells[role]]
        fault = Fault("a volatility outside 0 to 1", "Write 0.3% a day as 0.003 or 0.3%.")
        faults.append((fault, np.array((values[role] < 0) | (values[role] > 1))))
    return values, faults
