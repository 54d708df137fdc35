"""A decision is a list of rules, tried in order. The first that applies settles it.

A rule is a function. Its name and its docstring are its row in `docs/your-data.md`, and a test
compares the two.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

T = TypeVar("T")


def decide(rules: Iterable[Callable[..., T | None]], *facts: Any) -> T | None:
    """Return the first answer that one of the `rules` gives to these `facts`, or None."""
    return next(filter(None, (rule(*facts) for rule in rules)), None)


def best(candidates: Iterable[T], merit: Callable[[T], Any]) -> list[T]:
    """Return all the `candidates` that share the highest `merit`."""
    merits = {candidate: merit(candidate) for candidate in candidates}
    highest = max(merits.values(), default=None)
    return [candidate for candidate in merits if merits[candidate] == highest]
