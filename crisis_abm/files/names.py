"""Match banks by name."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.cells import is_blank
from crisis_abm.files.notes import Fault
from crisis_abm.files.text import listed, quoted

# What `Register.position` gives for a name that has no position.
UNKNOWN, UNNAMED, DROPPED = -1, -2, -3

NO_NAME = Fault("a missing bank name", "Fill it in.")

_TOTAL = re.compile(r"(grand |row |column )?(totals?|sum)(:| \(.*\))?|summe|gesamt", re.IGNORECASE)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\0]")
_WHOLE_NUMBER = re.compile(r"\d+[.,]0+|\d(\.\d+)?e\+\d\d")


def bank_name(cell: Any) -> str:
    """Return a cell as a name, with uniform spacing and accents. 007 and NA stay as they are."""
    if is_blank(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():  # one gap turns a column of ids into floats
        cell = int(cell)
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", str(cell))).split())


def loose_name(name: str) -> str:
    """Return a name without the differences that programs introduce: letter case, and 1.0 for 1."""
    name = name.casefold()
    if _WHOLE_NUMBER.fullmatch(name):
        return f"{float(name):.0f}" if "e" in name else re.split("[.,]", name)[0]
    return name


def is_total(name: str) -> bool:
    """Return whether a name is a word for a total, such as "Grand total" or "Summe"."""
    return bool(_TOTAL.fullmatch(name))


def are_totals(names: Iterable[str]) -> np.ndarray:
    """Return a mask of the names for which `is_total` holds."""
    return np.fromiter(map(is_total, names), bool)


def factorize_names(cells: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Return each cell's place among the column's different names, and those names."""
    codes, distinct = pd.factorize(cells)  # a missing cell gets the code -1
    places, names = pd.factorize(np.array([*map(bank_name, distinct), ""], object))
    return places[codes], names.tolist()


class Register:
    """The banks of the table called `place`, and each one's position. `dropped` were invalid."""

    def __init__(self, place: str, names: Iterable[str], dropped: Iterable[str] = ()) -> None:
        self.place = place
        self.names = list(dict.fromkeys(name for name in names if name))
        self._positions = dict.fromkeys(dropped, DROPPED)
        self._positions.update((name, at) for at, name in enumerate(self.names))
        self.all_names = list(self._positions)
        # A loose match is good enough unless it fits two banks.
        spellings = Counter(map(loose_name, self._positions))
        self._loose = {loose_name(n): n for n in self._positions if spellings[loose_name(n)] == 1}

    def extended(self, names: Iterable[str], dropped: Iterable[str] = ()) -> "Register":
        """Return a new register with these `names` at its end, and these banks `dropped` too."""
        gone = [name for name, at in self._positions.items() if at == DROPPED]
        return Register(self.place, [*self.names, *names], [*gone, *dropped])

    def spelling(self, cell: Any) -> str:
        """Return a cell's name as the table of banks writes it, or unchanged if it is not there."""
        name = bank_name(cell)
        return name if name in self._positions else self._loose.get(loose_name(name), name)

    def position(self, cell: Any) -> int:
        """Return the position of the bank that a cell names, or UNKNOWN, UNNAMED or DROPPED."""
        name = self.spelling(cell)
        return self._positions.get(name, UNKNOWN) if name else UNNAMED

    def require(self, cell: Any) -> int:
        """Return the position of the bank that a user asks for, or raise `InputError`."""
        position = self.position(cell)
        if position == DROPPED:
            raise InputError(f"the bank {quoted(cell)} was dropped from {self.place} as invalid")
        if position < 0:
            raise InputError(f"{self.place} has no bank {self.with_suggestion(cell)}")
        return position

    def positions(self, cells: Iterable[Any]) -> np.ndarray:
        """Return the `position` of each cell, as an array."""
        return np.fromiter(map(self.position, cells), int)

    def knows(self, cell: Any) -> bool:
        """Return whether a cell names a bank of the table, even one that was dropped."""
        return self.position(cell) not in (UNKNOWN, UNNAMED)

    def lookalike(self, name: str) -> str | None:
        """Return the bank of which an unknown name may be a misspelling, or None."""
        alike = [known for known in self._positions if known.lstrip("0") == name.lstrip("0")]
        alike = alike or difflib.get_close_matches(name, self._positions, 1, 0.8)
        words = _words(name)
        longer_or_shorter = (n for n in self._positions if _words(n) <= words or words <= _words(n))
        return alike[0] if alike else next(longer_or_shorter, None)

    def with_suggestion(self, cell: Any) -> str:
        """Quote an unknown name for a message, followed by the bank that it most resembles."""
        alike = self.lookalike(name := bank_name(cell))
        return quoted(name) + (f" (did you mean {quoted(alike)}?)" if alike else "")

    def unknown(self, names: Iterable[str], advice: str = "") -> Fault:
        """Return the fault of rows that use these unknown names, with `advice` after its remedy."""
        shown = listed(dict.fromkeys(names), 3, self.with_suggestion)
        return Fault("an unknown bank", f"Correct, or add to {self.place}: {shown}.{advice}")


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.casefold())) or {name}
