"""Match banks by name."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.files.reading import Fault, is_blank
from crisis_abm.files.text import quoted

# What `Register.position` gives for a name that has no position.
UNKNOWN, UNNAMED, TOTAL, DROPPED = -1, -2, -3, -4

NO_NAME = Fault("a missing bank name", "Fill it in.")

_TOTAL = re.compile(r"(grand |row |column )?(totals?|sum)(:| \(.*\))?|summe|gesamt", re.IGNORECASE)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\0]")


def bank_name(cell: Any) -> str:
    """A cell as a name. 007 and NA stay as they are; only spacing and accents are made uniform."""
    if is_blank(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():  # one gap turns a column of ids into floats
        cell = int(cell)
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", str(cell))).split())


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name))


class Register:
    """The banks that exist, and the position of each."""

    def __init__(self, place: str, names: Iterable[str], dropped: Iterable[str] = ()) -> None:
        self.place = place
        self._positions = dict.fromkeys(dropped, DROPPED)
        self._positions.update((name, at) for at, name in enumerate(names))
        # Letter case is overlooked unless it tells two banks apart.
        spellings = Counter(name.casefold() for name in self._positions)
        self._in_any_case = {
            name.casefold(): at
            for name, at in self._positions.items()
            if spellings[name.casefold()] == 1
        }

    def position(self, cell: Any) -> int:
        name = bank_name(cell)
        if name in self._positions:
            return self._positions[name]
        otherwise = UNNAMED if not name else TOTAL if is_total(name) else UNKNOWN
        return self._in_any_case.get(name.casefold(), otherwise)

    def positions(self, cells: pd.Series) -> np.ndarray:
        codes, distinct = pd.factorize(cells)  # a missing cell gets the code -1
        return np.array([*map(self.position, distinct), UNNAMED])[codes]

    def knows(self, cell: Any) -> bool:
        return self.position(cell) not in (UNKNOWN, UNNAMED, TOTAL)

    def with_suggestion(self, cell: Any) -> str:
        """An unknown name, followed by the bank that it most resembles."""
        name = bank_name(cell)
        alike = [known for known in self._positions if known.lstrip("0") == name.lstrip("0")]
        alike = alike or difflib.get_close_matches(name, self._positions, 1, 0.8)
        return quoted(name) + (f" (did you mean {quoted(alike[0])}?)" if alike else "")

    def unknown(self, cells: Iterable[Any]) -> Fault:
        """The fault of rows that use these names."""
        names = list(dict.fromkeys(map(bank_name, cells)))
        listed = ", ".join(map(self.with_suggestion, names[:3]))
        more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
        return Fault("an unknown bank", f"Correct, or add to {self.place}: {listed}{more}.")
