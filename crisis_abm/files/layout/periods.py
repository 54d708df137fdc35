"""Dates as people write them, and the column or columns of a panel that hold them."""

import contextlib
import functools
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.files.layout import words
from crisis_abm.files.layout.picker import Picker
from crisis_abm.files.layout.table import Table
from crisis_abm.files.names import bank_name

WIDE = "with a column for each period"

_YEAR = r"(19[5-9]\d|2[01]\d\d)"
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# Ways to write a period, and the same as pandas reads it.
_SPELLINGS = {
    _YEAR: r"\1",
    rf"{_YEAR}[-/:. ]?[qt]0?([1-4])": r"\1Q\2",
    rf"[qt]([1-4])[-/. ]?{_YEAR}": r"\2Q\1",
    rf"([1-4])[qt][-/. ]?{_YEAR}": r"\2Q\1",
    rf"{_YEAR}(?:[-/.]m?|m)(\d\d?)": r"\1-\2",
    rf"{_YEAR}(\d\d)": r"\1-\2",
    rf"(\d\d?)[-/.]{_YEAR}": r"\2-\1",
    rf"{_YEAR}[-/.](\d\d?)[-/.](\d\d?)(?:[t ]\d\d:.*)?": r"\1-\2-\3",
    rf"{_YEAR}(\d\d)(\d\d)": r"\1-\2-\3",
    rf"(\d\d?)[-/.](\d\d?)[-/.]{_YEAR}": r"\3-\2-\1",
    rf"(\d\d?)[/.-](\d\d?)[/.-]{_YEAR}": r"\3-\1-\2",  # the month first, if it cannot be second
    rf"((?:\d\d?[- ]?)?(?:{_MONTHS})[a-z]*[- ]?(?:\d\d?, ?)?{_YEAR})": r"\1",
}


def label(cell: Any) -> str:
    """A period as the user wrote it, without the 0.0 or the midnight that programs add."""
    return re.sub(r"[ T]00:00(:00)?(\.0+)?(Z|\+00:00)?$|(?<=\d)\.0$", "", bank_name(cell))


@functools.lru_cache(maxsize=20_000)
def span(cell: Any) -> pd.Period | None:
    """The year, quarter, month or day that a cell names."""
    text = label(cell).casefold()
    for spelling, standard in _SPELLINGS.items():
        if found := re.fullmatch(spelling, text):
            text_for_pandas = found.expand(standard)
            if re.match(r"\d{4}-(1[3-9]|[2-9]\d|0+\b)", text_for_pandas):
                continue
            with contextlib.suppress(ValueError):
                return pd.Period(text_for_pandas)
    return None


def take_period(picker: Picker) -> None:
    """Give the role "period" a column, if there is one."""
    table = picker.table
    if picker.is_named("period"):  # only one of the two tables may have it
        if found := list(picker.ranks("period")):
            picker.take("period", found)
        return
    free = [at for at in picker.free() if table.values(at)]
    headed = [at for at in free if words.suggests(table.headings[at], "period")]
    dated = [at for at in free if _holds_dates(table, at, at in headed)]
    years = [at for at in dated if len(label(table.values(at)[0])) == 4]
    parts = [at for at in headed if at not in dated and len(table.values(at)) <= 12]
    if years and parts and years == dated:
        picker.table = _with_year_and_part(table, years[0], parts[0])
        picker.chosen["period"] = len(table.headings)
    elif dated or headed:
        best = max(dated or headed, key=lambda at: (at in headed, len(table.values(at))))
        picker.chosen["period"] = best


def _holds_dates(table: Table, at: int, is_headed: bool) -> bool:
    heading, values = table.headings[at], table.values(at)
    if not is_headed and table.is_numeric(at) and "." not in label(values[0]):
        # 2019 may be a year or an amount. Only a year comes again and again.
        is_amount = any(words.fit(heading, role) is not None for role in ("amount", "capital"))
        if is_amount or 2 * len(values) > len(table.cells):
            return False
    is_event = words.suggests(heading, "event") and not re.search("period|quarter", heading.lower())
    return (is_headed or not is_event) and all(span(cell) is not None for cell in values[:200])


def _with_year_and_part(table: Table, year: int, part: int) -> Table:
    mark = "Q" if re.match("[qQ]", table.headings[part]) else ""
    years, parts = (table.cells[at].map(label) for at in (year, part))
    joined = [f"{y}-{mark * p.isdecimal()}{p}" for y, p in zip(years, parts, strict=True)]
    return table.with_column(f"{table.headings[year]} and {table.headings[part]}", joined)


def across(picker: Picker) -> list[int]:
    """The columns of a wide panel, which has one for each period."""
    dated = [at for at in picker.free() if span(picker.table.headings[at]) is not None]
    return dated if len(dated) > 1 and picker.table.header_row is not None else []


def lengthen(picker: Picker, columns: list[int], role: str) -> None:
    """Turn a wide panel into one with a row for each period, and its numbers under `role`."""
    table = picker.table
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
    picker.table = replace(table, headings=headings, cells=cells, overflowed=overflowed)
    picker.chosen = {name: kept.index(at) for name, at in picker.chosen.items()}
    picker.chosen |= {role: len(kept), "period": len(kept) + 1}
