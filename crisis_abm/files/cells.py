"""What a cell can hold besides text and numbers, and first impressions of one."""

import re
from numbers import Real

import pandas as pd

_NUMBER = re.compile(r"[-+−(]?[€$£¥₹]? ?-?[\d.,'’\s]*\d[\d.,'’\s]*([eE][-+]?\d+)? ?[€$£¥₹%)]?")
_GAPS = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "–", "—", ".", ".."]
)


class Percentage(float):
    """A fraction that a sheet shows as a percentage, and that no heading should scale again."""

    def __str__(self) -> str:
        return f"{100 * self:g}%"


class Uncalculated(str):
    """A formula for which the workbook stores no value."""


def is_blank(cell: object) -> bool:
    """Return whether a cell is empty, only spaces, or a missing value such as None or NaN."""
    return not cell.strip() if isinstance(cell, str) else pd.isna(cell) is True


def is_gap(cell: object) -> bool:
    """Return whether a cell is blank or says that there is no value, as "n/a" and "-" do."""
    return is_blank(cell) or str(cell).strip().lower() in _GAPS


def are_gaps(texts: pd.Series) -> pd.Series:
    """Return `is_gap` for a whole series of texts that are stripped already."""
    return texts.str.lower().isin(_GAPS)


def looks_like_number(cell: object) -> bool:
    """Return whether a cell could be a number in any notation, such as "1.234,5" or "(€ 12)"."""
    if isinstance(cell, Real):
        return not isinstance(cell, bool) and not is_blank(cell)
    text = str(cell).strip()
    return isinstance(cell, Uncalculated) or (len(text) < 60 and bool(_NUMBER.fullmatch(text)))
