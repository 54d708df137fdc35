"""What a reading has to tell the user: what it did, what it doubts, and the invalid rows."""

import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.cells import is_blank
from crisis_abm.files.options import option
from crisis_abm.files.text import counted, printable

# The lines with which a result starts, and what each says if nothing was noted.
_TOPICS = {
    "loans": "",
    "totals": "",
    "banks": "",
    "known": "",
    "estimate": "",
    "format": "",
    "direction": "",
    "unit": "",
    "period": "not stated",
    "added_up": "nothing",
    "filled_in": "",
    "left_out": "nothing",
}
_ROWS_SHOWN = 5  # of each kind of problem


class DataWarning(UserWarning):
    """The data could be used, but something about it should be known."""


class Fault(NamedTuple):
    """A reason why a row cannot be used."""

    problem: str  # follows "3 rows with"
    remedy: str


Faults = list[tuple[Fault, np.ndarray]]  # each with a mask of the rows that have it


class _Finding(NamedTuple):
    place: str
    unit: str
    fault: Fault
    rows: pd.DataFrame


@dataclass
class Notes:
    """What one reading has to tell: facts by topic, warnings, and the invalid rows."""

    warnings: list[str] = field(default_factory=list)
    _facts: list[tuple[str, str]] = field(default_factory=list)
    _findings: list[_Finding] = field(default_factory=list)

    def copy(self) -> "Notes":
        """Return notes that start as these, and can be added to without changing them."""
        return Notes([*self.warnings], [*self._facts], [*self._findings])

    def absorb(self, other: "Notes") -> None:
        """Add the notes on another file to these, except what is here already."""
        for fact in other._facts:
            self.state(*fact)
        for message in other.warnings:
            self.warn(message)
        seen = {(finding.place, finding.fault) for finding in self._findings}
        self._findings += [new for new in other._findings if (new.place, new.fault) not in seen]

    def state(self, topic: str, fact: str) -> None:
        """Add a fact to the line on `topic`, such as "unit" or "left_out", unless it is there."""
        if (topic, fact) not in self._facts:
            self._facts.append((topic, fact))

    def restate(self, old: str, new: str) -> None:
        """Replace a fact that turned out to be wrong."""
        self._facts = [(topic, new if fact == old else fact) for topic, fact in self._facts]

    def warn(self, message: str) -> None:
        """Keep a warning for the user, once. `collect_notes` issues it when the work ends."""
        if message not in self.warnings:
            self.warnings.append(message)

    def leave_out(self, place: str, what: str) -> None:
        """Say, as a fact and as a warning, that rows with something in them were not used."""
        self.state("left_out", f"in {place}, {what}")
        self.warn(f"{place}: left out {what}")

    def facts(self) -> dict[str, str]:
        """Return the facts as one line for each topic, in the order in which results show them."""
        lines = {topic: "; ".join(self.about(topic)) or usual for topic, usual in _TOPICS.items()}
        return {topic: line for topic, line in lines.items() if line}

    def about(self, topic: str) -> list[str]:
        """Return the facts that were stated on one topic."""
        return [fact for about, fact in self._facts if about == topic]

    def record_invalid(
        self, place: str, unit: str, cells: pd.DataFrame, faults: Faults
    ) -> np.ndarray:
        """Record each row of `cells` under the first fault it has. Returns a mask of the rest."""
        valid = np.ones(len(cells), bool)
        for fault, has_fault in faults:
            if (found := has_fault & valid).any():
                self._findings.append(_Finding(place, unit, fault, cells[found]))
                valid &= ~found
        return valid

    def report_invalid(self, drop_invalid: bool) -> None:
        """Raise one `InputError` for all the invalid rows, or with `drop_invalid` warn of them."""
        if not self._findings:
            return
        lines = []
        for place, unit, fault, rows in self._findings:
            lines.append(f"  {place}: {len(rows):,} with {fault.problem}. {fault.remedy}".rstrip())
            shown = rows.head(_ROWS_SHOWN)
            lines += [
                f"    {unit} {printable(row)}: {printable(cells, 200)}"
                for row, cells in zip(shown.index, _joined(shown), strict=True)
            ]
            if len(rows) > len(shown):
                lines.append(f"    and {len(rows) - len(shown):,} more")
        total = sum(len(finding.rows) for finding in self._findings)
        entries = counted(total, "invalid entry", "invalid entries")
        drop = option("drop_invalid", True)
        if not drop_invalid:
            advice = f"Correct the data, or pass {drop} to go on without what is listed."
            raise InputError("\n".join([f"found {entries}:", *lines, advice]))
        self.state("left_out", f"{entries} ({drop})")
        self.warn("\n".join([f"dropped {entries}:", *lines]))

    def dropped(self) -> pd.DataFrame:
        """Return a table of every invalid row: its file, its number, its problem and its cells."""
        records = [
            (place, row, fault.problem, cells)
            for place, _, fault, rows in self._findings
            for row, cells in zip(rows.index, _joined(rows), strict=True)
        ]
        return pd.DataFrame(records, columns=["file", "row", "problem", "cells"])


@contextlib.contextmanager
def collect_notes() -> Iterator[Notes]:
    """Yield new notes, and issue their warnings as `DataWarning`s at the end, even on failure."""
    notes = Notes()
    try:
        yield notes
    finally:
        for message in notes.warnings:
            warnings.warn(message, DataWarning, stacklevel=4)


def row_numbers(unit: str, rows: pd.Index) -> str:
    """Name the first few rows for a message: "row 4", or "rows 4, 9". `unit` is the noun."""
    numbers = [printable(row, 40) for row in rows.unique()[:6]]
    return f"{unit}{'s' * (len(numbers) > 1)} {', '.join(numbers[:5])}{', …' * (len(numbers) > 5)}"


def _joined(rows: pd.DataFrame) -> list[str]:
    return [
        " | ".join("(empty)" if is_blank(cell) else str(cell).strip() for cell in row)
        for row in rows.itertuples(index=False)
    ]
