"""Find the column of a panel that holds its periods, or the columns that are one each."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from crisis_abm.files.layout import words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.dates import label, parse_period
from crisis_abm.files.layout.table import Table
from crisis_abm.files.names import bank_name
from crisis_abm.files.options import NUMBER_ROLES
from crisis_abm.files.rules import best, decide

WIDE = "with a column for each period"


def take_period(matcher: ColumnMatcher) -> None:
    """Give the role "period" a column by `RULES`, if there is one."""
    if matcher.is_named("period"):  # only one of the two tables may have it
        matcher.settle("period", list(matcher.ranks("period")))
        return
    table = matcher.table
    free = list(filter(table.values, matcher.free()))
    headed = [at for at in free if words.suggests(table.headings[at], "period")]
    decide(RULES, matcher, headed, [at for at in free if _holds_dates(table, at, at in headed)])


def _year_and_part(matcher: ColumnMatcher, headed: list[int], dated: list[int]) -> bool:
    """A column of years, together with one of quarters or months."""
    table = matcher.table
    parts = [at for at in headed if at not in dated and len(table.values(at)) <= 12]
    if not dated or not parts or any(len(label(table.values(at)[0])) != 4 for at in dated):
        return False
    matcher.table = _with_year_and_part(table, dated[0], parts[0])
    return matcher.settle("period", [len(table.headings)])


def _dates(matcher: ColumnMatcher, headed: list[int], dated: list[int]) -> bool:
    """A column of dates, other than those of a maturity or a trade."""
    found = best(dated, lambda at: (at in headed, len(matcher.table.values(at))))
    return matcher.settle("period", found[:1])


def _heading(matcher: ColumnMatcher, headed: list[int], _: list[int]) -> bool:
    """A heading such as `period` or `quarter`, whatever is below it."""
    return _dates(matcher, headed, headed)


RULES = (_year_and_part, _dates, _heading)


def _holds_dates(table: Table, at: int, is_headed: bool) -> bool:
    heading, values = table.headings[at], table.values(at)
    if not is_headed and table.is_numeric(at) and label(values[0]).count(".") < 2:
        # 2019 may be a year or an amount. Only a year comes again and again.
        is_amount = words.fits(heading, "amount", *NUMBER_ROLES)
        if is_amount or 2 * len(values) > len(table.cells):
            return False
    is_event = words.suggests(heading, "event") and not re.search("period|quarter", heading.lower())
    return (is_headed or not is_event) and all(map(parse_period, values[:200]))


def _with_year_and_part(table: Table, year: int, part: int) -> Table:
    mark = "Q" if re.match("[qQ]", table.headings[part]) else ""
    years, parts = (table.cells[at].map(label) for at in (year, part))
    joined = [f"{y}-{mark * p.isdecimal()}{p}" for y, p in zip(years, parts, strict=True)]
    return table.with_column(f"{table.headings[year]} and {table.headings[part]}", joined)


def period_columns(matcher: ColumnMatcher) -> list[int]:
    """Return the columns that are headed by a period, if there are several, as in a wide panel."""
    dated = [at for at in matcher.free() if parse_period(matcher.table.headings[at]) is not None]
    return dated if len(dated) > 1 and matcher.table.header_row is not None else []


def wide_to_long(matcher: ColumnMatcher, columns: list[int], role: str) -> None:
    """Turn a wide panel into one with a row for each period, and its numbers under `role`."""
    table = matcher.table
    kept = [at for at in range(len(table.headings)) if at not in columns]
    parts = []
    for at in columns:
        part = table.cells[[*kept, at]].set_axis(range(len(kept) + 1), axis=1)
        is_filled = np.array([bool(bank_name(cell)) for cell in table.cells[at]], bool)
        parts.append(part.assign(period=table.headings[at], overflowed=table.overflowed)[is_filled])
    cells = pd.concat(parts)
    overflowed = cells.pop("overflowed").to_numpy()
    headings = [*(table.headings[at] for at in kept), role, "period"]
    cells = cells.set_axis(range(len(headings)), axis=1)
    matcher.table = replace(table, headings=headings, cells=cells, overflowed=overflowed)
    matcher.chosen = {name: kept.index(at) for name, at in matcher.chosen.items()}
    matcher.chosen |= {role: len(kept), "period": len(kept) + 1}
