"""Keep a name from a user's file as text, wherever it is shown."""

import re
from collections.abc import Callable, Iterable
from typing import Any

# Control codes, line separators, direction overrides and what XML cannot hold.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: object, longest: int | None = None) -> str:
    """Spell out the characters that a terminal would obey, and cut the text to `longest`."""
    shown = _ACTIVE.sub(lambda found: ascii(found[0])[1:-1], str(text))
    return shown if longest is None or len(shown) <= longest else shown[: longest - 1] + "…"


def quoted(text: object) -> str:
    """Return a name or a cell in quotes, printable and cut to 80 characters, for a message."""
    return f'"{printable(text, 80)}"'


def spreadsheet_text(text: object) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    shown = printable(text)
    return f"'{shown}" if shown.startswith(("=", "+", "-", "@")) else shown


def counted(number: int, thing: str, things: str = "") -> str:
    """Return a number with its noun: "1 bank", "1,200 banks". `things` is an irregular plural."""
    return f"{number:,} {thing if number == 1 else things or thing + 's'}"


def listed(texts: Iterable[Any], most: int = 5, show: Callable[[Any], str] = quoted) -> str:
    """Join the first `most` names or cells, each as `show` gives it, and count the rest."""
    texts = list(texts)
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(show, texts[:most])) + more
