"""Find the header: which sheet, which separator, and which row."""

import re
import statistics
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from crisis_abm.errors import InputError
from crisis_abm.files.cells import is_blank, looks_like_number
from crisis_abm.files.layout import words
from crisis_abm.files.layout.table import Table
from crisis_abm.files.names import bank_name
from crisis_abm.files.opening.grids import HEADER_ROWS, Grid
from crisis_abm.files.options import Options, option
from crisis_abm.files.rules import decide
from crisis_abm.files.text import listed, quoted

_WIDEST_HEADER = 300
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}


class Header(NamedTuple):
    """A row of a grid that may be its header."""

    grid: Grid
    at: int  # among the grid's rows
    named: int = 0  # how many of the roles that were looked for it names
    is_data: bool = False  # the table has no header, and this is its first row

    @property
    def headings(self) -> list[str]:
        """The text above each column, or "1", "2" and so on if the table has no header."""
        cells = [_heading(cell) for cell in self.grid.head[self.at][1]]
        if self.is_data:
            return [str(number + 1) for number in range(len(cells))]
        below = self.sample()
        # R's write.table puts no heading above its row names: 1, 2, 3 or those of the columns.
        if below and all(len(row) == len(cells) + 1 and str(row[-1]).strip() for row in below):
            names = [str(row[0]) for row in below]
            is_numbered = names == [str(n + 1) for n in range(len(names))]
            as_r_heads_them = {r_name(name) for name in names}
            is_square = set(names) <= set(cells) or as_r_heads_them <= set(cells)
            if (is_numbered and self.grid.separator != ",") or is_square:
                return ["", *cells]
        return cells

    def sample(self) -> list[Sequence[Any]]:
        """Return the first rows below the header, without reading the whole file."""
        return [cells for _, cells in self.grid.head[self.at + (not self.is_data) :]]

    def table(self) -> Table:
        """Read all the rows below the header, and return them as a `Table`."""
        grid, headings = self.grid, self.headings
        _refuse_mixed_separators(self)
        cells = grid.body(self.at + (not self.is_data), len(headings))
        overflowed = np.zeros(len(cells), bool)
        if grid.separator and cells.shape[1] > len(headings):
            for at in range(_span(headings), cells.shape[1]):
                overflowed |= (cells[at].fillna("").str.strip() != "").to_numpy(bool)
            overflowed &= cells[len(headings)].notna().to_numpy()
            cells = cells.iloc[:, : len(headings)]
        headings += [""] * (cells.shape[1] - len(headings))
        title = " ".join(bank_name(cell) for _, row in grid.head[: self.at] for cell in row)
        number = None if self.is_data else grid.head[self.at][0]
        return Table(grid, headings, cells, overflowed, title, number)


def is_comment(cells: Sequence[Any]) -> bool:
    """Return whether a row starts with % or #. A lone # is a heading, and no comment."""
    return bool(cells) and bool(re.match(r"%|#(?!$)", str(cells[0])))


def r_name(name: str) -> str:
    """Return a name as R rewrites it above a column: Ash.Bank for Ash Bank, X701 for 701."""
    dotted = "".join(letter if letter.isalnum() or letter == "_" else "." for letter in name)
    return dotted if name[:1].isalpha() or name[:1] == "." else f"X{dotted}"


def on_sheet(grids: list[Grid], sheet: str | None, argument: str) -> list[Grid]:
    """Return the grids that have any rows, keeping to `sheet` if the user names one."""
    if sheet is not None:
        sheets = list(dict.fromkeys(grid.sheet for grid in grids if grid.sheet is not None))
        grids = [g for g in grids if g.sheet and words.plain(g.sheet) == words.plain(sheet)]
        if not grids:
            there = f"the sheets are {listed(sheets, 30)}" if sheets else "this is not a workbook"
            raise InputError(f"{option(f'{argument}_sheet', sheet)}: no such sheet; {there}")
    if not any(grid.head for grid in grids):
        next(grids[0].rows(), None)  # a damaged file says so here
        raise InputError(f"{grids[0].place} is empty")
    return [grid for grid in grids if grid.head]


def likeliest_headers(
    grids: list[Grid], roles: Collection[str], needed: int, options: Options
) -> list[Header]:
    """Return the likeliest header of each sheet, or of the one table in a text file.

    A row that names `needed` of the `roles` is taken at once.
    """
    by_sheet: dict[str, list[Header]] = {}
    for grid in grids:
        top = _Top(grid, roles, needed, options)
        by_sheet.setdefault(grid.place, []).append(decide(RULES, top) or top.header(0))

    def merit(header: Header) -> tuple[int, bool, float]:
        width, rows = len(header.headings), header.sample()
        agreement = statistics.fmean([len(row) == width for row in rows] or [1]) * (width > 1)
        is_split = header.grid.separator != " " and any(len(row) > 1 for row in rows[-3:])
        # Names and titles hold spaces too, so those separate cells only if nothing else does.
        named = header.named if header.grid.separator != " " or agreement > 0.5 else 0
        return min(named, needed), is_split and agreement >= 0.5, agreement

    return [max(headers, key=merit) for headers in by_sheet.values()]


def refuse_rival_sheets(headers: list[Header], argument: str) -> None:
    """Raise `InputError` if the headers are on several sheets, so that the user must choose."""
    sheets = dict.fromkeys(header.grid.sheet for header in headers if header.grid.sheet is not None)
    if len(sheets) > 1:
        raise InputError(
            f"{headers[0].grid.place} is not the only sheet that could hold the {argument}. "
            f"Choose among {listed(sheets, 30)} with {option(f'{argument}_sheet')}"
        )


class _Top:
    """The first rows of a grid, of which one should name `needed` of the `roles`."""

    def __init__(self, grid: Grid, roles: Collection[str], needed: int, options: Options) -> None:
        self.grid, self.roles, self.needed, self.options = grid, roles, needed, options
        first_rows = grid.head[: 1 if grid.frame is not None else HEADER_ROWS]
        self.rows = [list(map(_heading, cells[:_WIDEST_HEADER])) for _, cells in first_rows]
        self.usual_span = statistics.mode(map(_span, self.rows))

    def header(self, at: int) -> Header:
        named = sum(_names_role(self.rows[at], role, self.options) for role in self.roles)
        return Header(self.grid, at, named)

    def has_number(self, at: int) -> bool:
        return any(map(looks_like_number, self.rows[at])) and not is_comment(self.rows[at])

    def is_wide(self, at: int) -> bool:
        span = _span(Header(self.grid, at).headings[:_WIDEST_HEADER])
        return span >= self.usual_span and not is_comment(self.rows[at])

    @cached_property
    def candidates(self) -> list[Header]:
        """The rows down to the first of two that are full and hold numbers."""
        is_body = [
            self.has_number(at) and _span(row) >= self.usual_span
            for at, row in enumerate(self.rows)
        ]
        body_at = next((at for at in range(len(is_body)) if all(is_body[at : at + 2])), 0)
        return list(map(self.header, range(body_at + 1)))

    def best(self, headers: Iterable[Header]) -> Header | None:
        """The one that names most roles: the last row of words, or the first with numbers."""
        return max(
            headers, key=lambda h: (h.named, -h.at if self.has_number(h.at) else h.at), default=None
        )


def _usual_headings(top: _Top) -> Header | None:
    """The first row that has the usual headings."""
    headers = map(top.header, range(len(top.rows)))
    return next((h for h in headers if h.named >= top.needed or top.grid.frame is not None), None)


def _full_row_of_words(top: _Top) -> Header | None:
    """Above the numbers, a row of words as wide as the table, or with two usual headings."""
    return top.best(
        h for h in top.candidates if h.named > 1 or (top.is_wide(h.at) and not top.has_number(h.at))
    )


def _short_row_of_words(top: _Top) -> Header | None:
    """The row just above the numbers, if it has a telling word for each column that is needed."""
    for header in top.candidates[-2:-1]:
        cells = top.rows[header.at]
        n_cells = sum(words.fits(cell, *top.roles) for cell in cells)
        n_roles = sum(any(words.fits(cell, role) for cell in cells) for role in top.roles)
        if min(n_cells, n_roles) >= top.needed and not is_comment(cells):
            return header
    return None


def _first_full_row(top: _Top) -> Header | None:
    """The first full row. If it is data, `--by-position` must confirm the order of the columns."""
    return top.best(h for h in top.candidates if top.is_wide(h.at))


RULES = (_usual_headings, _full_row_of_words, _short_row_of_words, _first_full_row)


def _names_role(cells: list[str], role: str, options: Options) -> bool:
    if role in options.columns:
        wanted = words.plain(options.columns[role])
        is_position = options.by_position and wanted.isdecimal()
        return not is_position and wanted in map(words.plain, cells)
    return any(words.is_name_for(cell, role) for cell in cells)


def _refuse_mixed_separators(header: Header) -> None:
    used, rows = header.grid.separator, header.sample()
    unsplit = [str(row[0]) for row in rows if len(row) == 1]
    if used and len(header.headings) > 1 and 2 * len(unsplit) > len(rows):
        for mark, name in _SEPARATORS.items():
            if all(line.count(mark) >= len(header.headings) - 1 for line in unsplit):
                raise InputError(
                    f"{header.grid.place} mixes separators: its header has {_SEPARATORS[used]} "
                    f"but its rows have {name}, as in {quoted(unsplit[0])}. Use one throughout"
                )


def _heading(cell: Any) -> str:
    return "" if str(cell) == "Unnamed: 0" else bank_name(cell).removesuffix(" 00:00:00")


def _span(cells: Sequence[Any]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if not is_blank(cell)), default=0)
