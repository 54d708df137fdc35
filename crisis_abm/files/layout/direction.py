"""Who owes whom, where the columns are not called borrower and lender."""

import re

from crisis_abm.errors import InputError
from crisis_abm.files.layout import words
from crisis_abm.files.layout.table import Table
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import DIRECTIONS, Options, option
from crisis_abm.files.text import listed, quoted

FIRST_OWES, FIRST_LENDS = DIRECTIONS


def first_borrows(
    table: Table, first: str, second: str, options: Options, notes: Notes, corner: str = ""
) -> bool:
    """Return whether `first` owes `second`, or raise `InputError` if nothing says so.

    The file itself, the user's option or `corner`, the heading above a matrix's rows, may say.
    """
    stated = str(table.grid.direction).replace("_", "-")
    hinted = _hinted_by(corner)
    if stated in DIRECTIONS:
        if options.direction not in (None, stated):
            raise InputError(
                f"{table.place} says that it runs {stated}; leave out {option('direction')}"
            )
        direction, source = stated, "as the file states"
    elif options.direction:
        direction, source = options.direction, f"as {option('direction')} says"
        if hinted not in (None, direction):
            source += f", though the rows are headed {quoted(corner)}"
            notes.warn(
                f"{option('direction', direction)} contradicts {table.place}, whose rows are "
                f"headed {quoted(corner)}. The option was followed; leave it out to follow the file"
            )
    elif hinted:
        direction, source = hinted, f"guess from {quoted(corner)}; {option('direction')}"
    else:
        raise InputError(
            f"{table.place} does not say who owes whom. Pass {option('direction', FIRST_OWES)} if "
            f"{first} owes {second}, or {option('direction', FIRST_LENDS)} if it lends to {second}"
        )
    verb = "owes" if direction == FIRST_OWES else "lends to"
    notes.state("direction", f"{first} {verb} {second} ({source})")
    return direction == FIRST_OWES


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
