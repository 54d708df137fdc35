"""Who owes whom, where the columns are not called borrower and lender."""

import re
from typing import NamedTuple

from crisis_abm.errors import InputError
from crisis_abm.files.layout import words
from crisis_abm.files.layout.table import Table
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import DIRECTIONS, Options, column_option, option, spelled
from crisis_abm.files.rules import decide
from crisis_abm.files.text import listed, quoted

FIRST_OWES, FIRST_LENDS = DIRECTIONS


class Direction(NamedTuple):
    """Whether the first of two banks owes the second, what says so, and how to say otherwise."""

    first_owes: bool
    source: str
    how_to_turn: str
    is_guess: bool = False


def of_columns(
    table: Table, borrower: int, lender: int, options: Options, notes: Notes
) -> Direction:
    """Note and return the direction of a list whose columns say who borrows and who lends."""
    fact = f"{table.label(borrower)} owes {table.label(lender)}"
    notes.state("direction", fact)
    if options.direction:
        notes.warn(f"{option('direction')} was not used: in {table.place}, {fact}")
    first, second = quoted(table.headings[lender]), quoted(table.headings[borrower])
    flags = f"{column_option('borrower')} {first} {column_option('lender')} {second}"
    swap = spelled(flags, f'columns={{"borrower": {first}, "lender": {second}}}')
    return Direction(True, "", f"pass {swap}")


def of_ends(
    table: Table, first: str, second: str, options: Options, notes: Notes, corner: str = ""
) -> Direction:
    """Note and return whether `first` owes `second`, by `RULES`, or raise `InputError`.

    `corner` is the heading above a matrix's rows.
    """
    way = decide(RULES, table, corner, options, notes)
    if not way:
        raise InputError(
            f"{table.place} does not say who owes whom. Pass {option('direction', FIRST_OWES)} if "
            f"{first} owes {second}, or {option('direction', FIRST_LENDS)} if it lends to {second}"
        )
    verb = "owes" if way.first_owes else "lends to"
    notes.state("direction", f"{first} {verb} {second} ({way.source})")
    return way


def _attribute(table: Table, _: str, options: Options, __: Notes) -> Direction | None:
    """A graph's own attribute `direction`."""
    if (stated := str(table.grid.direction).replace("_", "-")) not in DIRECTIONS:
        return None
    if options.direction not in (None, stated):
        raise InputError(
            f"{table.place} says that it runs {stated}; leave out {option('direction')}"
        )
    return Direction(stated == FIRST_OWES, "as the file states", "correct the file's direction")


def _option(table: Table, corner: str, options: Options, notes: Notes) -> Direction | None:
    """`--direction borrower-to-lender` if rows or sources borrow, else `lender-to-borrower`."""
    if not options.direction:
        return None
    source = f"as {option('direction')} says"
    if _hinted_by(corner) not in (None, options.direction):
        source += f", though the rows are headed {quoted(corner)}"
        notes.warn(
            f"{option('direction', options.direction)} contradicts {table.place}, whose rows are "
            f"headed {quoted(corner)}. The option was followed; leave it out to follow the file"
        )
    return _turnable(options.direction, source)


def _corner(_: Table, corner: str, *__: object) -> Direction | None:
    """A word such as `lender` above a matrix's rows."""
    hinted, source = _hinted_by(corner), f"guess from {quoted(corner)}; {option('direction')}"
    return _turnable(hinted, source)._replace(is_guess=True) if hinted else None


RULES = (_attribute, _option, _corner)


def _turnable(direction: str, source: str) -> Direction:
    other = FIRST_LENDS if direction == FIRST_OWES else FIRST_OWES
    return Direction(direction == FIRST_OWES, source, f"pass {option('direction', other)}")


def _hinted_by(corner: str) -> str | None:
    """In "lender \\ borrower", the first word is for the rows. "Lenders →" is for the columns."""
    text = words.words(corner)
    if re.search(r"\b(to|from|columns?)\b", text):
        return None
    for word, arrow in re.findall(r"([^\W_]+)[\s(]*(→|->|>)?", corner):
        for role, direction in zip(
            ("borrower", "lender"), DIRECTIONS[:: -1 if arrow else 1], strict=True
        ):
            if words.suggests(word, role):
                return direction
    return None


def check_directed(table: Table, columns: list[int], options: Options, notes: Notes) -> None:
    """Refuse edges that one of `columns` marks as undirected; with a `direction`, only warn."""
    for at in columns:
        is_flag = words.words(table.headings[at]) in ("directed", "is directed")
        marks = {"false", "0", "no"} if is_flag else {"undirected", "mutual"}
        if len(table.values(at)) < 5 and table.names(at) & marks:
            finding = f"{table.place} has undirected edges, by its column {table.label(at)}"
            if options.direction is None:
                raise InputError(
                    f"{finding}, so it does not say who owes whom. If the order of the two banks "
                    f"does, pass {option('direction')}"
                )
            notes.warn(f"{finding}. They were read as directed, as {option('direction')} says")


def check_sides(table: Table, columns: list[int], notes: Notes) -> None:
    """Warn if one of `columns` may say which way each row runs, as "buy" and "sell" do."""
    for at in columns:
        sides = table.values(at)
        if len(sides) == 2 and (
            words.suggests(table.headings[at], "side")
            or all(words.suggests(str(side), "one_side") for side in sides)
        ):
            notes.warn(
                f"{table.place}: all rows were read in one direction, but {table.label(at)} "
                f"({listed(sides)}) may turn some of them round. Give those a negative amount and "
                f"pass {option('reverse_negative', True)}, or pick one side with {option('where')}"
            )
