"""Warnings for code that runs, but not as its author meant."""

import difflib
import inspect
import warnings
from collections.abc import Iterable


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in this package or in Mesa the cause was found."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("crisis_abm", "mesa"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def near_miss(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is a slip for. The first letter must fit: beta is not zeta."""
    name = name.lower()
    for close in difflib.get_close_matches(name, [k for k in known if k[0] == name[:1]], n=1):
        likeness = difflib.SequenceMatcher(None, close, name).ratio()
        letters_astray = round((1 - likeness) * (len(name) + len(close)))
        if letters_astray <= 2 or likeness >= 0.85:
            return close
    return None
