"""The layout of a matrix, with a row and a column for each bank."""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from crisis_abm.errors import InputError
from crisis_abm.files.cells import is_blank, is_gap, looks_like_number
from crisis_abm.files.layout import direction, periods, words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.headers import Header, is_comment, r_name
from crisis_abm.files.layout.table import Layout
from crisis_abm.files.names import Register, bank_name
from crisis_abm.files.opening.grids import HEADER_ROWS, Grid
from crisis_abm.files.options import NUMBER_ROLES, option
from crisis_abm.files.rules import decide
from crisis_abm.files.text import quoted


class Matrix(NamedTuple):
    """Where in a grid a matrix of exposures starts."""

    header: Header
    labels_at: int | None  # the column beside the amounts, which names or counts the rows


def find_matrix(grid: Grid, banks: Register) -> Matrix | None:
    """Return where the grid has a matrix, by `RULES`, or None."""
    return decide(RULES, grid, banks)


def _labelled(grid: Grid, banks: Register) -> Matrix | None:
    """A row of the banks' names, or of column numbers, with a column of their names below it."""
    in_r = _as_r_writes_them(banks)
    for at, (_, cells) in enumerate(grid.head[: 1 if grid.frame is not None else HEADER_ROWS]):
        n_known = sum(banks.knows(cell) or bank_name(cell) in in_r for cell in cells)
        is_note = grid.separator == " " and is_comment(cells)
        if (n_known >= 2 or _counts(cells[1:])) and not is_note:
            return _below(Header(grid, at), n_known, banks)
    return None


def _square(grid: Grid, banks: Register) -> Matrix | None:
    """A square of numbers, with zeros on its diagonal or a row for each bank."""
    rows = [cells for _, cells in grid.head]
    is_list = all(banks.knows(cell) for cells in rows for cell in cells[:2])
    for has_header, has_labels in (True, True), (True, False), (False, True), (False, False):
        block = [cells[has_labels:] for cells in rows[has_header:]]
        if not is_square(block):
            continue
        top = _are_labels(rows[0][-len(block[0]) :], banks) if has_header else grid.frame is None
        side = not has_labels or _are_labels([cells[0] for cells in rows[has_header:]], banks)
        fits = is_hollow(block) or (len(block[0]) == len(banks.names) and not is_list)
        if top and side and fits:
            return Matrix(Header(grid, 0, is_data=not has_header), 0 if has_labels else None)
    return None


RULES = (_labelled, _square)


def is_square(block: list[Sequence[Any]]) -> bool:
    """Return whether these first rows of a table are those of a square of numbers."""
    size = len(block[0]) if block else 0
    return (
        (size == len(block) > 1 or size > len(block) >= HEADER_ROWS)
        and all(len(cells) == size for cells in block)
        and all(looks_like_number(cell) or is_gap(cell) for cell in block[-1])
    )


def is_hollow(square: list[Sequence[Any]]) -> bool:
    """Return whether no bank of a square matrix lends to itself."""
    return not any(re.search("[1-9]", str(row[at])) for at, row in enumerate(square))


def _below(header: Header, n_known: int, banks: Register) -> Matrix | None:
    """The matrix below a header that has `n_known` banks, if a column names enough of its rows."""
    rows, in_r = header.sample(), _as_r_writes_them(banks)
    matches = {
        column: sum(map(banks.knows, {bank_name(r[column]) for r in rows if column < len(r)}))
        for column, heading in enumerate(header.headings)
        if not (banks.knows(heading) or looks_like_number(heading) or heading in in_r)
        and not re.fullmatch(r"[VX]\d+", heading)
    }
    best = max(reversed(matches), key=matches.__getitem__, default=None)
    is_enough = best is not None and matches[best] >= max(1, min(len(rows), n_known or 1e9) / 3)
    return Matrix(header, best) if is_enough else None


def _are_labels(cells: Sequence[Any], banks: Register) -> bool:
    return _counts(cells) or all(map(banks.knows, cells))


def matrix_layout(
    matcher: ColumnMatcher, labels_at: int | None, banks: Register, figures: Collection[str]
) -> Layout:
    """Work out which bank each row and column of a matrix is, and whether the rows owe or lend.

    `figures` are the headings of any columns that serve the table of banks.
    """
    corner = "" if labels_at is None else _take_rows(matcher, labels_at, banks)
    counterparts = _take_columns(matcher, banks, figures)
    has_names = labels_at is not None and any(map(banks.knows, matcher.table.values(labels_at)))
    shape, table = "a matrix", matcher.table
    if not has_names or not any(role.startswith("bank ") for role in matcher.chosen):
        order, whose = _order(matcher, list(counterparts.values()), has_names, banks)
        counterparts = dict(zip(counterparts, order, strict=True))
        shape = f"a matrix in the order of {whose}"
        if not has_names:
            matcher.table = table.with_column("position", order)
            matcher.chosen["rows"] = len(table.headings)

    way = direction.of_ends(
        table, "each row", "the columns", matcher.options, matcher.notes, corner
    )
    dated = matcher.layout(shape, ["period"])
    columns = {"borrower" if way.first_owes else "lender": matcher.chosen["rows"], **dated.columns}
    guessed = dated.guessed | {"direction"} if way.is_guess else dated.guessed
    return Layout(matcher.table, shape, columns, guessed, counterparts, how_to_turn=way.how_to_turn)


def _take_rows(matcher: ColumnMatcher, labels_at: int, banks: Register) -> str:
    """Returns the heading of the rows. pandas gives it a line of its own."""
    table, matcher.chosen["rows"] = matcher.table, labels_at
    first = [cell for cell in table.cells.iloc[:1].to_numpy().ravel() if not is_blank(cell)]
    if first and first == [table.cells.iloc[0, labels_at]] and not banks.knows(first[0]):
        matcher.table = table.rows(np.arange(len(table.cells)) > 0)
        return bank_name(first[0])
    return table.headings[labels_at]


def _take_columns(
    matcher: ColumnMatcher, banks: Register, figures: Collection[str]
) -> dict[int, str]:
    """Returns the name of each column that stands for a bank, and takes any period."""
    table, labels_at, in_r = matcher.table, matcher.chosen.get("rows"), _as_r_writes_them(banks)
    names = {at: text for at, text in enumerate(table.headings) if at != labels_at}
    renamed = {
        at: in_r[text] for at, text in names.items() if text in in_r and not banks.knows(text)
    }
    for at in list(renamed)[:1]:
        example = f"{table.label(at)} is {quoted(renamed[at])}"
        matcher.notes.state("format", f"{table.place} has R's column names, where {example}")
    names |= renamed
    known = {at for at in names if banks.knows(names[at]) and table.header_row is not None}
    matcher.chosen |= {f"bank {at}": at for at in known}
    periods.take_period(matcher)
    return {at: names[at] for at in names if at in known or _holds_loans(matcher, at, figures)}


def _holds_loans(matcher: ColumnMatcher, at: int, figures: Collection[str]) -> bool:
    """Any other column with a number in it stands for a bank too, and so is refused as unknown."""
    heading, is_left = matcher.table.headings[at], at < matcher.chosen.get("rows", 0)
    is_index = is_left and (not heading or words.suggests(heading, "not_money"))
    is_figure = heading in figures or words.is_only_for(heading, *NUMBER_ROLES)
    is_other = is_index or is_figure or at == matcher.chosen.get("period")
    return not is_other and any(map(looks_like_number, matcher.table.values(at)))


def _order(
    matcher: ColumnMatcher, columns: list[str], has_names: bool, banks: Register
) -> tuple[list[str], str]:
    """The banks of a matrix that lacks their names on a side, and whose order that is."""
    table, order, whose = matcher.table, list(banks.names), banks.place
    if has_names:
        order, whose = table.texts(matcher.chosen["rows"]), "its rows"
    elif any(role.startswith("bank ") for role in matcher.chosen):
        order, whose = columns, "its columns"
    if len(columns) != len(order) or (not has_names and len(table.cells) != len(order)):
        raise InputError(
            f"{table.place} is a matrix of {len(table.cells):,} rows and {len(columns):,} columns "
            f"that are not all labelled with banks, and {whose} would give {len(order):,} names"
        )
    # Counted columns beside named rows are how R and pandas write a square matrix.
    if not matcher.options.by_position and not (has_names and table.header_row is not None):
        raise InputError(
            f"{table.place} is a matrix without the banks' names as row and column labels. If its "
            f"banks are in the order of {whose}, pass {option('by_position', True)}"
        )
    return order, whose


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
