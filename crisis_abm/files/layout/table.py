"""A table: the cells below a header. And its layout: which column serves as what."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.files.cells import Uncalculated, is_blank, is_gap, looks_like_number
from crisis_abm.files.layout.dates import Calendar
from crisis_abm.files.names import bank_name, loose_name
from crisis_abm.files.notes import Fault, Faults
from crisis_abm.files.number_cells import read_numbers
from crisis_abm.files.opening.grids import Grid
from crisis_abm.files.options import column_option
from crisis_abm.files.text import counted, listed, quoted

_MOST_VALUES = 20_000  # of a column's different cells, as many as a guess looks at
_TOO_MANY_CELLS = Fault(
    "more cells than the header", "Put quotes around a name or number that holds the separator."
)
_UNCALCULATED = Fault(
    "a formula whose value is not stored", "Open the workbook in a spreadsheet program and save it."
)


@dataclass(frozen=True, eq=False)
class Table:
    """The cells below a header. A column is known by its position, which is called `at`."""

    grid: Grid
    headings: list[str]
    cells: pd.DataFrame  # by row number, in columns 0, 1, 2 and so on
    overflowed: np.ndarray  # the rows that have more cells than the header
    title: str = ""  # all the text around the table
    header_row: Any = None  # its number; None if the columns are known by position
    items: list[str] = field(default_factory=list)  # of a long table, which are now its columns
    picked_by: tuple[str, ...] = ()  # the headings of the user's conditions on its rows
    _calendars: dict[int, Calendar] = field(default_factory=dict, init=False, repr=False)
    _values: dict[int, list[Any]] = field(default_factory=dict, init=False, repr=False)

    @property
    def place(self) -> str:
        """What messages call the table: its file, and any sheet."""
        return self.grid.place

    def rows(self, kept: np.ndarray) -> "Table":
        """Return the table with only the rows in the mask `kept`."""
        if kept.all():
            return self
        return replace(self, cells=self.cells[kept], overflowed=self.overflowed[kept])

    def with_column(self, heading: str, cells: Any) -> "Table":
        """Return the table with one more column on its right."""
        wider = pd.concat([self.cells, pd.Series(cells, self.cells.index)], axis=1)
        headings = [*self.headings, heading]
        return replace(self, headings=headings, cells=wider.set_axis(range(len(headings)), axis=1))

    def factorized(self, at: int) -> tuple[np.ndarray, Any]:
        """Return each cell's place among the column's different cells, and those cells."""
        try:
            return pd.factorize(self.cells[at])
        except TypeError:  # a graph's attribute can be a list
            return pd.factorize(self.cells[at].astype(str))

    def values(self, at: int) -> list[Any]:
        """Return the different cells of a column that are not blank, up to 20,000 of them."""
        if at not in self._values:
            distinct = self.factorized(at)[1][:_MOST_VALUES].tolist()
            self._values[at] = [cell for cell in distinct if not is_blank(cell)]
        return self._values[at]

    def calendar(self, at: int) -> Calendar:
        """Return the periods that a column's cells name."""
        if at not in self._calendars:
            self._calendars[at] = Calendar(
                cell for cell in self.factorized(at)[1] if not is_blank(cell)
            )
        return self._calendars[at]

    def texts(self, at: int) -> list[str]:
        """Return the `values` of a column as text, with uniform spacing and accents."""
        return list(map(bank_name, self.values(at)))

    def names(self, at: int) -> set[str]:
        """Return the `values` of a column as loose names, to compare with another column's."""
        return set(map(loose_name, self.texts(at)))

    def is_numeric(self, at: int) -> bool:
        """Return whether at least half of a column's first values look like numbers."""
        cells = [cell for cell in self.values(at)[:200] if not is_gap(cell)]
        return bool(cells) and 2 * sum(map(looks_like_number, cells)) >= len(cells)

    def counts_rows(self, at: int) -> bool:
        """Return whether a column runs 1, 2, 3, or from 0."""
        if not 2 < min(len(self.cells), _MOST_VALUES) == len(self.values(at)):
            return False
        numbers = self.numbers(at)
        return numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())

    def is_all_ones(self, at: int) -> bool:
        """Return whether a column is 1 on every row, which may say only that there is a link."""
        return len(self.cells) > 1 and self.names(at) == {"1"}

    def numbers(self, at: int) -> np.ndarray:
        """Return a column's numbers, and NaN where a cell cannot be read. It serves for guesses."""
        return read_numbers(self.cells[[at]].set_axis(["x"], axis=1), None, ".")["x"].values

    def key(self, columns: Iterable[int], start: np.ndarray | None = None) -> np.ndarray:
        """Return a number for each row, equal for rows that agree in `columns` and any `start`."""
        key = np.zeros(len(self.cells), int) if start is None else pd.factorize(start)[0]
        for at in columns:
            codes, distinct = self.factorized(at)
            if len(distinct) <= _MOST_VALUES:  # "Ash" and "Ash " are one
                codes = pd.factorize(np.array([*map(bank_name, distinct), ""], object))[0][codes]
            key = pd.factorize(key * (len(distinct) + 2) + codes + 1)[0]
        return key

    def varying_columns(self, key: np.ndarray, columns: Iterable[int]) -> list[int]:
        """Return those of the columns in which rows with the same `key` differ."""
        n_keys = len(pd.unique(key))
        if n_keys == len(key):
            return []
        return [at for at in columns if self.key([at], key).max() >= n_keys]

    def cell_faults(self, cells: pd.DataFrame, overflowed: np.ndarray | None = None) -> Faults:
        """Find the rows that have too many cells, or a formula without a value.

        `cells` are some columns of the table, or entries taken from it with their own `overflowed`.
        """
        has_formula = np.zeros(len(cells), bool)
        if self.grid.sheet is not None and not self.grid.separator:
            for _, column in cells.items():
                has_formula |= np.array([isinstance(cell, Uncalculated) for cell in column], bool)
        too_many = self.overflowed if overflowed is None else overflowed
        return [(_TOO_MANY_CELLS, too_many), (_UNCALCULATED, has_formula)]

    def label(self, at: int) -> str:
        """Name a column for a message: by its heading in quotes, or else as "column 3"."""
        is_headed = self.headings[at] and self.header_row is not None
        return quoted(self.headings[at]) if is_headed else f"column {at + 1}"

    def labels(self, columns: Iterable[int]) -> str:
        """Name several columns for a message, as `label` does."""
        return listed(columns, 8, self.label)

    def columns_seen(self) -> str:
        """Return a sentence that lists the headings, for a message about a missing one."""
        what, names = ("items", self.items) if self.items else ("columns", self.headings)
        return f"Its {what} are {listed(filter(None, names), 12)}."


@dataclass(frozen=True, eq=False)
class Layout:
    """A table, and which of its columns has which role. As a string, it says so in words."""

    table: Table
    shape: str  # in words
    columns: dict[str, int]  # the position of each role
    guessed: frozenset[str]  # the roles whose column neither the user nor its heading states
    counterparts: dict[int, str] = field(default_factory=dict)  # the bank of each matrix column
    deselected: frozenset[str] = frozenset()  # banks that `where` leaves out
    extras: frozenset[str] = frozenset()  # roles for checks and stress tests, which may have gaps
    how_to_turn: str = ""  # advice on reading the loans in the other direction

    def __str__(self) -> str:
        parts = []
        for role, at in self.columns.items():
            label, what = self.table.label(at), role.replace("_", " ")
            if self.counterparts and role != "period":
                n_columns = counted(len(self.counterparts), "column")
                parts.append(f"{counted(len(self.table.cells), 'row')} and {n_columns}")
            elif label.casefold().replace("_", " ") == quoted(what):
                parts.append(label)
            else:
                override = f" (guess; {column_option(role)})" if role in self.guessed else ""
                parts.append(f"{label} as {what}{override}")
        return f"{self.table.place}, {self.shape}: {', '.join(parts)}"

    @property
    def labels_at(self) -> int:
        """The column that names a matrix's rows."""
        return self.columns["borrower" if "borrower" in self.columns else "lender"]

    def without(self, role: str) -> "Layout":
        """Return the layout with no column for this role."""
        return replace(self, columns={r: at for r, at in self.columns.items() if r != role})

    def heading(self, role: str) -> str:
        """Return the heading of the column that has this role."""
        return self.table.headings[self.columns[role]]

    def select(self, roles: Iterable[str]) -> pd.DataFrame:
        """Return the cells of these roles, headed by role and in the order of the file."""
        roles = sorted(roles, key=self.columns.__getitem__)
        return self.table.cells[[self.columns[role] for role in roles]].set_axis(roles, axis=1)

    def unused(self) -> list[int]:
        """Return the columns that hold something and have no role."""
        used = {*self.columns.values(), *self.counterparts}
        others = (at for at in range(len(self.table.headings)) if at not in used)
        return [at for at in others if self.table.values(at)]


class Layouts(NamedTuple):
    """The layouts of the two tables that make a banking system."""

    exposures: Layout  # of loans, or of each bank's totals
    banks: Layout  # the same one, if one table has totals and capital

    def columns_seen(self) -> str:
        """Return the headings of both tables, for a message about a missing one."""
        tables = dict.fromkeys(layout.table for layout in self)
        return " ".join(f"{table.place}: {table.columns_seen()}" for table in tables)
