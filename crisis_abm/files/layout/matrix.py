"""The layout of a matrix, with a row and a column for each bank."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from crisis_abm.errors import InputError
from crisis_abm.files.cells import is_blank, is_gap, looks_like_number
from crisis_abm.files.layout import direction, periods, words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.headers import Header, is_comment, r_name
from crisis_abm.files.layout.table import Layout, Table
from crisis_abm.files.names import Register, bank_name
from crisis_abm.files.notes import Notes
from crisis_abm.files.opening.grids import HEADER_ROWS, Grid
from crisis_abm.files.options import OPTIONAL, Options, option
from crisis_abm.files.text import quoted

_ABOUT_A_BANK = ("capital", *OPTIONAL)


class Matrix(NamedTuple):
    """Where in a grid a matrix of exposures starts."""

    header: Header
    labels_at: int | None  # the column beside the amounts, which names or counts the rows


def find_matrix(grid: Grid, banks: Register) -> Matrix | None:
    """Return where the grid has a matrix, or None.

    That is a header of banks' names with a column of them below it, or else a square of numbers.
    """
    in_r = _as_r_writes_them(banks)
    for at, (_, cells) in enumerate(grid.head[: 1 if grid.frame is not None else HEADER_ROWS]):
        n_known = sum(banks.knows(cell) or bank_name(cell) in in_r for cell in cells)
        if (n_known < 2 and not _counts(cells[1:])) or (
            grid.separator == " " and is_comment(cells)
        ):
            continue
        header = Header(grid, at)
        rows = header.sample()
        matches = {
            column: sum(map(banks.knows, {bank_name(r[column]) for r in rows if column < len(r)}))
            for column, heading in enumerate(header.headings)
            if not (banks.knows(heading) or looks_like_number(heading) or heading in in_r)
            and not re.fullmatch(r"[VX]\d+", heading)
        }
        best = max(reversed(matches), key=matches.__getitem__, default=None)
        if best is not None and matches[best] >= max(1, min(len(rows), n_known or 1e9) / 3):
            return Matrix(header, best)
        break
    return _find_square(grid, banks)


def _find_square(grid: Grid, banks: Register) -> Matrix | None:
    rows = [cells for _, cells in grid.head]

    def are_labels(cells: Sequence[Any]) -> bool:
        return _counts(cells) or all(map(banks.knows, cells))

    for has_header, has_labels in (True, True), (True, False), (False, True), (False, False):
        block = [cells[has_labels:] for cells in rows[has_header:]]
        size = len(block[0]) if block else 0
        is_square = size == len(block) or size > len(block) >= HEADER_ROWS
        if (
            size > 1
            and is_square
            and all(len(cells) == size for cells in block)
            and all(looks_like_number(cell) or is_gap(cell) for cell in block[-1])
            and (are_labels(rows[0][-size:]) if has_header else grid.frame is None)
            and (not has_labels or are_labels([cells[0] for cells in rows[has_header:]]))
        ):
            lends_itself = any(re.search("[1-9]", str(row[at])) for at, row in enumerate(block))
            is_list = all(banks.knows(cell) for cells in rows for cell in cells[:2])
            if not lends_itself or (size == len(banks.names) and not is_list):
                return Matrix(Header(grid, 0, is_data=not has_header), 0 if has_labels else None)
    return None


def matrix_layout(
    table: Table, labels_at: int | None, banks: Register, options: Options, notes: Notes
) -> Layout:
    """Work out which bank each row and column of a matrix is, and whether the rows owe or lend."""
    corner = "" if labels_at is None else table.headings[labels_at]
    if labels_at is not None and len(table.cells):
        # pandas heads the rows on a line of its own, and the corner then heads the columns.
        first = [cell for cell in table.cells.iloc[0] if not is_blank(cell)]
        if first == [table.cells.iloc[0, labels_at]] and not banks.knows(first[0]):
            corner, table = bank_name(first[0]), table.rows(np.arange(len(table.cells)) > 0)

    matcher = ColumnMatcher(table, options, notes)
    matcher.chosen = {} if labels_at is None else {"rows": labels_at}
    in_r = _as_r_writes_them(banks)
    names = {at: table.headings[at] for at in range(len(table.headings)) if at != labels_at}
    names = {at: name if banks.knows(name) else in_r.get(name, name) for at, name in names.items()}
    if renamed := [at for at, name in names.items() if name != table.headings[at]]:
        example = f"{table.label(renamed[0])} is {quoted(names[renamed[0]])}"
        notes.state("format", f"{table.place} has R's column names, where {example}")
    known = {at for at in names if banks.knows(names[at]) and table.header_row is not None}
    matcher.chosen |= {f"bank {at}": at for at in known}
    periods.take_period(matcher)
    table, period_at = matcher.table, matcher.chosen.get("period")
    # Any other column with a number in it stands for a bank too, and so is refused as unknown.
    counterparts = {
        at: name
        for at, name in names.items()
        if at in known or (at != period_at and _holds_amounts(table, at, labels_at or 0))
    }

    row_labels = [] if labels_at is None else table.values(labels_at)
    has_names = any(map(banks.knows, row_labels))
    shape = "a matrix"
    if not has_names or not known:
        order, whose = list(banks.names), banks.place
        if has_names or known:
            rows = row_labels if has_names else counterparts.values()
            order, whose = list(map(bank_name, rows)), f"its {'rows' if has_names else 'columns'}"
        _confirm_order(table, order, whose, len(counterparts), has_names, options)
        counterparts = dict(zip(counterparts, order, strict=True))
        shape = f"a matrix in the order of {whose}"
        if not has_names:
            table, labels_at = table.with_column("position", order), len(table.headings)
    assert labels_at is not None

    rows_owe = direction.first_borrows(table, "each row", "the columns", options, notes, corner)
    columns = {"borrower" if rows_owe else "lender": labels_at}
    columns |= {} if period_at is None else {"period": period_at}
    guessed = matcher.layout(shape, ["period"]).guessed
    return Layout(table, shape, columns, guessed, counterparts)


def _holds_amounts(table: Table, at: int, labels_at: int) -> bool:
    heading = table.headings[at]
    is_index = at < labels_at and (not heading or words.suggests(heading, "not_money"))
    is_about_the_bank = any(words.is_name_for(heading, role) for role in _ABOUT_A_BANK)
    return not is_index and not is_about_the_bank and any(map(looks_like_number, table.values(at)))


def _confirm_order(
    table: Table, order: list[str], whose: str, n_columns: int, has_names: bool, options: Options
) -> None:
    if n_columns != len(order) or (not has_names and len(table.cells) != len(order)):
        raise InputError(
            f"{table.place} is a matrix of {len(table.cells):,} rows and {n_columns:,} columns "
            f"that are not all labelled with banks, and {whose} would give {len(order):,} names"
        )
    # Counted columns beside named rows are how R and pandas write a square matrix.
    if not options.by_position and not (has_names and table.header_row is not None):
        raise InputError(
            f"{table.place} is a matrix without the banks' names as row and column labels. If its "
            f"banks are in the order of {whose}, pass {option('by_position', True)}"
        )


def _as_r_writes_them(banks: Register) -> dict[str, str]:
    spellings = [r_name(name) for name in banks.names]
    in_r = dict(zip(spellings, banks.names, strict=True))
    return in_r if len(in_r) == len(spellings) else {}


def _counts(cells: Sequence[Any]) -> bool:
    """Whether the cells run V1, V2, V3, or 0, 1, 2."""
    found = [re.fullmatch(r"(?:[VX]|Var|col_?|column_?|x)?(\d+)", bank_name(c)) for c in cells]
    numbers = [int(match[1]) for match in found if match]
    in_step = len(numbers) == len(cells) > 1 and (np.diff(numbers) == 1).all()
    return bool(in_step and numbers[0] in (0, 1))
