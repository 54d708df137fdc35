"""How much data is read."""

from crisis_abm.errors import InputError

MAX_BANKS = 10_000
MAX_LINKS = 5_000_000
MAX_CELLS = 120_000_000  # a matrix of the most banks, with room for notes
MAX_BYTES = 2**30


def check(place: str, count: int, limit: int, things: str) -> None:
    """Raise `InputError` if the file called `place` has more than `limit` of some `things`."""
    if count > limit:
        raise InputError(f"{place} has more than {limit:,} {things}, which is the limit")
