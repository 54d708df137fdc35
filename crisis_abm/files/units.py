"""The unit of money that a table states: in a heading, a title, a column or beside its numbers."""

import itertools
import re
from typing import NamedTuple

from crisis_abm.files.layout import words
from crisis_abm.files.layout.table import Layout
from crisis_abm.files.names import bank_name

_MULTIPLES = {
    3: r"k|ths?d?|tsd|thous(and)?s?|000s?|tausend|milliers?|miles|migliaia",
    6: r"m|mm|mn|mio|mln|mill?(ion(s|en)?|ones|ioni)?",
    9: r"b|bn|bil|bln|mrd|mds?|mld|billions?|milliard(s|en)?|miliardi",
    12: r"tn|trn|trillions?",
}
_NAMES = {0: "", 3: "thousands", 6: "millions", 9: "billions", 12: "trillions"}
_CODES = "EUR USD GBP CHF JPY CNY CAD AUD NZD SEK NOK DKK PLN CZK HUF RUB INR BRL MXN ZAR HKD SGD"
_CURRENCIES = {code.lower(): code for code in _CODES.split()} | {
    **dict.fromkeys(["€", "euro", "euros"], "EUR"),
    **dict.fromkeys(["£", "sterling"], "GBP"),
    **dict.fromkeys(["$", "dollar", "dollars"], "dollars"),
    "¥": "JPY",
    "yen": "JPY",
    "₹": "INR",
}
_DOLLARS = {"USD", "CAD", "AUD", "NZD", "HKD", "SGD"}


class Unit(NamedTuple):
    """A unit of money, such as millions of EUR. Several of either part mean that rows differ."""

    powers: frozenset[int] = frozenset()  # of ten
    currencies: frozenset[str] = frozenset()

    def __str__(self) -> str:
        multiples = " and ".join(_NAMES.get(n, f"1e{n}") or "ones" for n in sorted(self.powers))
        parts = [multiples if self.powers != {0} else "", " and ".join(sorted(self.currencies))]
        return " of ".join(filter(None, parts)) or ("ones" if self.powers else "not stated")

    def has_other_currency(self, other: "Unit") -> bool:
        """Return whether both units state a currency, and these cannot be the same one."""
        ours, theirs = (
            unit.currencies | (_DOLLARS if "dollars" in unit.currencies else set())
            for unit in (self, other)
        )
        return bool(ours and theirs and not ours & theirs)


def unit_mismatch(what: str, unit: Unit, capital: Unit) -> str:
    """Return a warning if `what` is stated in another unit than the capital, and else ""."""
    other_size = unit.powers and capital.powers and unit.powers != capital.powers
    if other_size or unit.has_other_currency(capital):
        return f"{what} are in {unit} but the capital is in {capital}, and nothing is converted"
    return ""


def stated_unit(layout: Layout, role: str | None) -> Unit:
    """Return the unit of a role's column, or with None of a matrix, from the nearest mention."""
    table = layout.table
    at = layout.columns[role] if role else next(iter(layout.counterparts))
    text = table.headings[at if role else layout.labels_at]
    heading = _in_text(text)
    signs = _in_text(" ".join(re.findall("[€$£¥₹]", " ".join(map(str, table.values(at)[:50])))))
    title = _in_text(table.title, is_prose=True)
    statements = [heading, *(_in_column(layout, other) for other in layout.unused()), signs, title]
    powers = next((unit.powers for unit in statements if unit.powers), frozenset[int]())
    currencies = next((unit.currencies for unit in statements if unit.currencies), frozenset[str]())
    # "Amount (EUR)" is in single euros, but a word beside the currency may be an unknown multiple.
    _, *brackets = re.split(r"[(\[]", text)
    beside = words.words(" ".join(brackets)).split() or words.words(text).split()[-1:]
    is_in_ones = heading.currencies and set(beside) <= {"in", "us", *_CURRENCIES}
    return Unit(powers or frozenset([0] if is_in_ones else []), currencies)


def _in_column(layout: Layout, at: int) -> Unit:
    table = layout.table
    heading, cells = table.headings[at], [bank_name(cell) for cell in table.values(at)[:50]]
    if re.search("mult", words.words(heading)) and all(
        re.fullmatch(r"\d\d?(\.0)?", c) for c in cells
    ):
        return Unit(frozenset(int(float(cell)) for cell in cells))  # as in SDMX: 6 for millions
    if words.suggests(heading, "unit") or all(cell.lower() in _CURRENCIES for cell in cells):
        unit = _in_text(" ".join(cells))
        codes = {
            cell for cell in cells if re.fullmatch("[A-Z]{3}", cell) and not _in_text(cell).powers
        }
        has_ones = unit.powers and any(not _in_text(cell).powers for cell in cells)
        return Unit(unit.powers | ({0} if has_ones else set()), unit.currencies | codes)
    return Unit()


def _in_text(text: str, is_prose: bool = False) -> Unit:
    # TEUR and MEUR are thousands and millions of euros.
    text = re.sub(
        r"(?i)\b([tkm])(eur|chf|usd)\b", lambda f: f"{f[1].lower().replace('t', 'k')} {f[2]}", text
    )
    found = words.words(text).split()
    currencies = frozenset(_CURRENCIES[word] for word in found if word in _CURRENCIES)
    powers = frozenset(
        power + (len(before) - 1 if re.fullmatch("10+", before) else 0)  # as in 100 million
        for power, spellings in _MULTIPLES.items()
        for before, word in itertools.pairwise(["", *found])
        if re.fullmatch(spellings, word) and (len(word) > 1 or currencies or not is_prose)
    )
    is_unclear = is_prose and (len(powers) > 1 or len(currencies - {"dollars"}) > 1)
    return Unit() if is_unclear else Unit(powers, currencies - {"dollars"} or currencies)
