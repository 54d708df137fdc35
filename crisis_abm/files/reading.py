"""What one reading of a user's files is told, its limits, and what it finds wrong."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.text import counted, printable

MAX_BANKS = 10_000
MAX_LINKS = 5_000_000
MAX_BYTES = 2**30

_ROWS_SHOWN = 5  # of each kind of problem


@dataclass(frozen=True)
class Upload:
    """A file held in memory."""

    name: str
    content: bytes = field(repr=False)


class Fault(NamedTuple):
    """A reason why a row cannot be used."""

    problem: str  # follows "3 rows with"
    remedy: str


class _Finding(NamedTuple):
    place: str
    unit: str
    fault: Fault
    rows: pd.DataFrame


@dataclass
class Reading:
    """The options of one reading, and the warnings and invalid rows that it collects."""

    columns: dict[str, str] = field(default_factory=dict)  # a role, and the user's column for it
    direction: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    drop_invalid: bool = False
    warnings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # a unit, and a heading that states it
    _findings: list[_Finding] = field(default_factory=list)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def screen(
        self, place: str, unit: str, cells: pd.DataFrame, faults: list[tuple[Fault, np.ndarray]]
    ) -> np.ndarray:
        """Record each row of `cells` under the first fault it has. Returns a mask of the rest."""
        valid = np.ones(len(cells), bool)
        for fault, has_fault in faults:
            if (found := has_fault & valid).any():
                self._findings.append(_Finding(place, unit, fault, cells[found]))
                valid &= ~found
        return valid

    def settle(self) -> None:
        """Refuse all the invalid rows at once, or say that they were dropped."""
        if not self._findings:
            return
        lines = []
        for place, unit, fault, rows in self._findings:
            remedy = "" if self.drop_invalid else f" {fault.remedy}"
            lines.append(f"  {place}: {len(rows):,} with {fault.problem}.{remedy}")
            shown = rows.head(_ROWS_SHOWN)
            lines += [
                f"    {unit} {printable(row)}: {printable(cells, 200)}"
                for row, cells in zip(shown.index, _joined(shown), strict=True)
            ]
            if len(rows) > len(shown):
                lines.append(f"    and {len(rows) - len(shown):,} more")
        total = sum(len(finding.rows) for finding in self._findings)
        entries = counted(total, "invalid entry", "invalid entries")
        if self.drop_invalid:
            self.warn("\n".join([f"dropped {entries}:", *lines]))
        else:
            advice = "Correct the data, or pass --drop-invalid to go on without what is listed."
            raise InputError("\n".join([f"found {entries}:", *lines, advice]))

    def dropped(self) -> pd.DataFrame:
        """Every invalid row: its file, its number, its problem and its cells."""
        records = [
            (place, row, fault.problem, cells)
            for place, _, fault, rows in self._findings
            for row, cells in zip(rows.index, _joined(rows), strict=True)
        ]
        return pd.DataFrame(records, columns=["file", "row", "problem", "cells"])


def too_large(place: str, limit: int, things: str) -> InputError:
    return InputError(f"{place} has more than {limit:,} {things}, which is the limit")


def _joined(rows: pd.DataFrame) -> list[str]:
    return [
        " | ".join("(empty)" if is_blank(cell) else str(cell).strip() for cell in row)
        for row in rows.itertuples(index=False)
    ]


def is_blank(cell: object) -> bool:
    return not cell.strip() if isinstance(cell, str) else pd.isna(cell) is True
