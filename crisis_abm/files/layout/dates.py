"""Dates as people write them."""

import contextlib
import functools
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from crisis_abm.files.names import bank_name

_YEAR = r"(19[5-9]\d|2[01]\d\d)"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_EITHER_WAY = rf"(\d\d?)[-/.](\d\d?)[-/.]{_YEAR}"
# Ways to write a period, and the same as pandas reads it.
_SPELLINGS = {
    _YEAR: r"\1",
    rf"{_YEAR}(?:[-/:. ]?[qt]0?)?([1-4])": r"\1Q\2",
    rf"[qt]([1-4])[-/. ]?{_YEAR}": r"\2Q\1",
    rf"([1-4])[qt][-/. ]?{_YEAR}": r"\2Q\1",
    rf"{_YEAR}(?:[-/.]m?|m)(\d\d?)": r"\1-\2",
    rf"{_YEAR}(\d\d)": r"\1-\2",
    rf"(\d\d?)[-/.]{_YEAR}": r"\2-\1",
    rf"{_YEAR}[-/.](\d\d?)[-/.](\d\d?)": r"\1-\2-\3",
    rf"{_YEAR}(\d\d)(\d\d)": r"\1-\2-\3",
    rf"((?:\d\d?[- ]?)?{_MONTH}[- ]?(?:\d\d?, ?)?{_YEAR})": r"\1",
}


def label(cell: Any) -> str:
    """Return a period as the user wrote it, without the .0 or the midnight that programs add."""
    return re.sub(r"[ T]00:00(:00)?(\.0+)?(Z|\+00:00)?$|(?<=\d)\.0$", "", bank_name(cell))


def parse_period(cell: Any, month_first: bool = False) -> pd.Period | None:
    """Return the year, quarter, month or day that a cell names, or None.

    `month_first` settles a date such as 01/02/2031. 31/12/2031 is a day in either order.
    """
    return _span(_bare(cell), month_first)


def _bare(cell: Any) -> str:
    """Without a time of day or the X that R puts before a heading, and with the century."""
    text = re.sub(r"^x(?=\d{4})|[t ]\d\d?:\d\d.*$", "", label(cell).casefold())
    short_year = rf"^(\d\d?[/.]\d\d?[/.]|(?:\d\d?-)?{_MONTH}[- ]|q[1-4][-/ ])(\d\d)$"
    return re.sub(short_year, lambda found: f"{found[1]}{19 + (found[2] < '70')}{found[2]}", text)


@functools.lru_cache(maxsize=20_000)
def _span(text: str, month_first: bool) -> pd.Period | None:
    orders = [r"\3-\2-\1", r"\3-\1-\2"][:: -1 if month_first else 1]
    for spelling, standard in [*_SPELLINGS.items(), *((_EITHER_WAY, order) for order in orders)]:
        if found := re.fullmatch(spelling, text):
            for_pandas = found.expand(standard)
            if not re.match(r"\d{4}-(1[3-9]|[2-9]\d|0+\b)", for_pandas):  # it would swap these
                with contextlib.suppress(ValueError):
                    return pd.Period(for_pandas)
    return None


class Calendar:
    """The periods of one column. Cells that name the same period share its first label."""

    def __init__(self, cells: Iterable[Any]) -> None:
        texts = list(dict.fromkeys(map(label, cells)))
        numbers = [re.fullmatch(_EITHER_WAY, _bare(text)) for text in texts]
        firsts, seconds = ({int(found[n]) for found in numbers if found} for n in (1, 2))
        self.is_order_guessed = bool(firsts) and max(firsts | seconds) <= 12
        # 1/1, 2/1 and 3/1 are three months more often than three days.
        month_first = max(seconds, default=0) > 12 or (seconds == {1} and self.is_order_guessed)
        self.order = "month first" if month_first else "day first"
        self.spans = {text: parse_period(text, month_first) for text in texts}
        first_labels: dict[Any, str] = {}
        self.label_of = {
            text: first_labels.setdefault(str(period or text), text)
            for text, period in self.spans.items()
        }
        self.labels = self._in_order(list(first_labels.values()))

    def matching(self, wanted: str, period: pd.Period | None) -> list[str]:
        """Return the labels that the text `wanted`, which names `period`, may mean.

        2031-Q1 finds 203103, or 31.03.2031.
        """
        wanted = wanted.casefold()
        same = [first for text, first in self.label_of.items() if text.casefold() == wanted]
        if same or period is None:
            return same[:1]
        return [
            text
            for text in self.labels
            if (other := self.spans[text]) is not None
            and other.start_time <= period.end_time
            and period.start_time <= other.end_time
        ]

    def _in_order(self, labels: list[str]) -> list[str]:
        """In order of time, as far as they show it."""
        ends = {text: period.end_time for text in labels if (period := self.spans[text])}
        if len(ends) == len(labels):
            return sorted(labels, key=ends.__getitem__)
        with contextlib.suppress(ValueError):
            return sorted(labels, key=float)
        is_numbered = len({re.sub(r"\d+", "0", text, count=1) for text in labels}) == 1
        return sorted(labels, key=lambda text: (len(text), text)) if is_numbered else labels
