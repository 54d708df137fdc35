"""Read numbers as people write them, and never guess at one that could be read two ways."""

from decimal import Decimal
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from crisis_abm.files.cells import are_gaps, is_blank
from crisis_abm.files.notes import Fault, Faults
from crisis_abm.files.options import option

_WITH_POINT = (
    r"-?(?:(?:[0-9]+"
    r"|[1-9][0-9]{0,2}(?:,[0-9]{3})+"
    r"|[1-9][0-9]{0,2}(?: [0-9]{3})+"
    r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # lakh and crore
    r")(?:[.][0-9]*)?|[.][0-9]+)(?:[eE][-+]?[0-9]+)?"
)
_PATTERNS = {
    ".": _WITH_POINT,
    ",": _WITH_POINT.replace("(?:,", r"(?:\.").replace("+,[", r"+\.[").replace("[.]", ","),
}
_LARGEST = 1e100  # no sum of money, and far from overflowing when added up
_CURRENCIES = "€$£¥₹"


class Numbers(NamedTuple):
    """A column's values, NaN where there is none, and the rows that have each fault."""

    values: np.ndarray
    faults: Faults


class _Spelling(NamedTuple):
    typed: np.ndarray  # cells that are numbers already, NaN for the rest
    text: pd.Series
    percent: np.ndarray
    fits: dict[str, np.ndarray]  # for each decimal mark, the cells that are valid with it

    def proofs(self, mark: str) -> int:
        """How many cells are numbers with this decimal mark only."""
        return int((self.fits[mark] & ~self.fits[_other(mark)]).sum())


def read_numbers(
    columns: pd.DataFrame,
    decimal: str | None,
    usual_decimal: str | None,
    rates: tuple[str, ...] = (),
) -> dict[str, Numbers]:
    """Read each column. Only the columns in `rates` may hold percentages.

    Whether 1,234 is a thousand or about one is settled by `decimal`, by the other numbers in
    its column, by those in the other columns, or by the format's `usual_decimal`, in that order.
    """
    spellings = {role: _spelling(columns[role], role in rates) for role in columns}
    in_table = [mark for mark in ".," if any(each.proofs(mark) for each in spellings.values())]
    numbers = {}
    for role, spelling in spellings.items():
        shown = [mark for mark in ".," if spelling.proofs(mark)] or in_table
        mark = decimal or max(shown or ".", key=spelling.proofs)
        if decimal or len(shown) == 1:
            doubtful = ""
        else:
            doubtful = "," if not shown and usual_decimal == "." else ".,"
        numbers[role] = _read(role.replace("_", " "), spelling, mark, doubtful)
    return numbers


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _mask(answers: pd.Series) -> np.ndarray:
    return answers.to_numpy(dtype=bool)


def _spelling(cells: pd.Series, is_rate: bool) -> _Spelling:
    typed = np.full(len(cells), np.nan)
    if cells.dtype.kind in "iuf":
        typed, cells = cells.to_numpy(dtype=float, na_value=np.nan), pd.Series("", cells.index)
    elif not isinstance(cells.dtype, pd.StringDtype):  # a spreadsheet mixes numbers and text
        items = cells.to_numpy(object)
        is_number = [
            isinstance(item, Real | Decimal) and not isinstance(item, bool) for item in items
        ]
        typed[is_number] = items[is_number].astype(float)
        others = np.where(is_number, "", items)
        cells = pd.Series(["" if is_blank(item) else str(item) for item in others])
    text = cells.astype("string[pyarrow]").fillna("").str.strip()
    percent = np.zeros(len(text), bool)
    if text.str.contains(r"[^0-9.,eE-]").any():
        # Two currencies in one column cannot be added up, so their signs stay and are refused.
        signs = [sign for sign in _CURRENCIES if text.str.contains(sign, regex=False).any()]
        if len(signs) == 1:
            text = text.str.replace(signs[0], "", regex=False).str.strip()
        if is_rate:
            percent = _mask(text.str.endswith("%"))
            text = text.str.removesuffix("%").str.strip()
        text = text.str.replace("[\u00a0\u2009\u202f'’]", " ", regex=True)
        text = text.str.replace(r"^\((.+)\)$", r"-\1", regex=True)  # an accountant's minus
        text = text.str.replace("−", "-", regex=False).str.removeprefix("+")
    fits = {mark: _mask(text.str.fullmatch(pattern)) for mark, pattern in _PATTERNS.items()}
    return _Spelling(typed, text, percent, fits)


def _read(what: str, spelling: _Spelling, mark: str, doubtful: str) -> Numbers:
    """Read with the decimal `mark`, except cells that fit both and hold a `doubtful` mark."""
    text, fits, fits_other = spelling.text, spelling.fits[mark], spelling.fits[_other(mark)]
    two_ways = np.zeros(len(text), bool)
    if doubtful:
        two_ways = fits & fits_other & _mask(text.str.contains(f"[{doubtful}]"))
    readable = fits & ~two_ways
    digits = text[readable].str.replace(f"[ {_other(mark)}]", "", regex=True)
    values = spelling.typed.copy()
    values[readable] = digits.str.replace(mark, ".", regex=False).astype("float64[pyarrow]")
    values[spelling.percent] /= 100

    missing = np.isnan(values)
    values[abs(values) >= _LARGEST] = np.nan
    missing[missing] = _mask(are_gaps(text[missing]))
    mark_name = "point" if mark == "." else "comma"
    faults = [
        (f"a missing value for {what}", "Fill it in.", missing),
        (
            f"a number for {what} that could be read two ways",
            f"Name the decimal mark with {option('decimal', 'point')} or "
            f"{option('decimal', 'comma')}.",
            two_ways,
        ),
        (
            f"a number for {what} that lacks the decimal {mark_name} in use",
            "Write all the numbers the same way.",
            fits_other & ~fits,
        ),
        (f"something other than a number for {what}", "Leave only the number.", np.isnan(values)),
    ]
    return Numbers(values, [(Fault(problem, remedy), rows) for problem, remedy, rows in faults])
