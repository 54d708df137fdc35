"""Give each role a column: the one that the user names, or else the one that fits best."""

from collections.abc import Iterable
from typing import Any

from crisis_abm.errors import InputError
from crisis_abm.files.layout import words
from crisis_abm.files.layout.table import Layout, Table
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import Options, column_option
from crisis_abm.files.rules import best
from crisis_abm.files.text import quoted


class ColumnMatcher:
    """Gives the columns of one table their roles. `chosen` holds the column of each role so far."""

    def __init__(self, table: Table, options: Options, notes: Notes) -> None:
        self.table, self.options, self.notes = table, options, notes
        self.chosen: dict[str, int] = {}

    def free(self) -> list[int]:
        """Return the columns that have no role yet, and to which the user has not given one."""
        claimed = {words.plain(heading) for heading in self.options.columns.values()}
        return [
            at
            for at, heading in enumerate(self.table.headings)
            if at not in self.chosen.values() and words.plain(heading) not in claimed
        ]

    def is_named(self, role: str) -> bool:
        """Return whether the user has said which column has this role."""
        return role in self.options.columns

    def is_stated(self, role: str) -> bool:
        """Return whether the user or the heading itself says that the role's column is right."""
        heading = self.table.headings[self.chosen[role]]
        return self.is_named(role) or words.heading_rank(heading, role) == 0

    def ranks(self, role: str) -> dict[int, int]:
        """Return a rank for each column whose heading fits the role. The lower, the better."""
        headings = self.table.headings
        if self.is_named(role):
            wanted = words.plain(self.options.columns[role])
            fits = (wanted, f"{wanted} (%)") if self.table.items else (wanted,)
            return {at: 0 for at, heading in enumerate(headings) if words.plain(heading) in fits}
        ranks = {at: words.heading_rank(headings[at], role) for at in self.free()}
        return {at: rank for at, rank in ranks.items() if rank is not None}

    def fitting(self, role: str) -> list[int]:
        """Return the columns whose headings fit the role best, preferring those of numbers."""
        table = self.table
        ranks = {
            at: rank
            for at, rank in self.ranks(role).items()
            if rank != words.HINTED
            or (table.is_numeric(at) and words.could_be_money(table.headings[at]))
        }
        # A column of text wins only if no other fits, so that its cells are shown as the fault.
        return best(ranks, lambda at: (table.is_numeric(at), -ranks[at]))

    def spare_amounts(self) -> list[int]:
        """Return the free columns that could hold money: numbers, and not a count of the rows."""
        table = self.table
        numbers = [at for at in self.free() if table.is_numeric(at) and not table.counts_rows(at)]
        return [at for at in numbers if words.could_be_money(table.headings[at])]

    def take_named(self, role: str) -> bool:
        """Give the role the column that the user names. Returns whether the user names one."""
        if self.is_named(role):
            self.take(role, self.fitting(role))
        return self.is_named(role)

    def settle(self, role: str, found: list[int]) -> bool:
        """`take` what a rule has `found`, if anything. Returns whether the role is settled."""
        if found:
            self.take(role, found)
        return bool(found)

    def take(self, role: str, found: list[int], otherwise: str = "") -> int:
        """Give the role the one column that was `found`, and return it, or raise `InputError`.

        `otherwise` ends the message if none was found.
        """
        table, what, name_it = self.table, role.replace("_", " "), column_option(role)
        if len(found) > 1:
            rivals = " and ".join(map(table.label, found[:8]))
            are_alike = len({words.plain(table.headings[at]) for at in found}) == 1
            remedy = "Rename all but one" if are_alike else f"Choose with {name_it}"
            raise InputError(f"{table.place}: the {what} could be in {rivals}. {remedy}")
        part = "item" if table.items else "column"
        if not found and self.is_named(role):
            wanted = quoted(self.options.columns[role])
            raise InputError(
                f"{table.place} has no {part} {wanted} ({name_it}). {table.columns_seen()}"
            )
        if not found and part == "column" and role == "capital":
            labels = map(str, table.values(0)[:200])
            if row := next((x for x in labels if words.is_name_for(x, role)), None):
                raise InputError(
                    f"{table.place} has capital in a row, {quoted(row)}. Transpose the table, so "
                    "that each bank has a row and capital a column"
                )
        if not found:
            raise InputError(
                f"{table.place} has no {what} {part}. {table.columns_seen()} Name the right one "
                f"with {name_it}{otherwise}"
            )
        self.chosen[role] = found[0]
        return found[0]

    def warn(self, doubt: str) -> None:
        """Warn of a doubtful choice, after the name of the table."""
        self.notes.warn(f"{self.table.place}: {doubt}")

    def layout(self, shape: str, roles: Iterable[str], **more: Any) -> Layout:
        """Return the columns of these `roles`, in their order, as a `Layout` that marks guesses."""
        columns = {role: self.chosen[role] for role in roles if role in self.chosen}
        guessed = frozenset(role for role in columns if not self.is_stated(role))
        return Layout(self.table, shape, columns, guessed, **more)
