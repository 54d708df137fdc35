"""Random draws: one stream for each kind, and the compiled code that turns them into choices.

A stage takes the same number of uniform draws whatever happens in it. Runs with one seed and
different taxes therefore meet the same luck at every step, and can be compared in pairs.
"""

from typing import Any, NamedTuple

import numpy as np

from crisis_abm.compiling import compiled, kernel
from crisis_abm.errors import InputError
from crisis_abm.parameters import MAX_SEED, SEED


class Streams(NamedTuple):
    # A stream's position fixes its draws: add new ones at the end.
    accounts: np.random.Generator
    bank_terms: np.random.Generator
    planning: np.random.Generator
    credit: np.random.Generator
    labour: np.random.Generator
    shopping: np.random.Generator
    liquidity: np.random.Generator


def open_streams(seed: int) -> Streams:
    children = np.random.SeedSequence(seed).spawn(len(Streams._fields))
    return Streams(*map(np.random.default_rng, children))


def choose_seed(run_seed: Any, rng: Any) -> int:
    """`run_seed` if given, else an integer `rng`, else a seed drawn from `rng`."""
    if run_seed is not None:
        return SEED.check(run_seed)
    if isinstance(rng, int | np.integer) and 0 <= rng <= MAX_SEED:
        return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(MAX_SEED))
    except (TypeError, ValueError):
        raise InputError(f"rng must be a seed or a NumPy Generator, not {rng!r}") from None


@kernel
def pick(count: int, draw: float) -> int:
    """One of 0 to count - 1, from a uniform draw."""
    return int(draw * count)


@kernel
def draw_to_front(pool: np.ndarray, place: int, draw: float) -> int:
    """Swap a random one of pool[place:] into `place`, and return it (Fisher and Yates)."""
    other = place + pick(len(pool) - place, draw)
    pool[place], pool[other] = pool[other], pool[place]
    return pool[place]


@compiled
def random_order(draws: np.ndarray) -> np.ndarray:
    order = np.arange(len(draws))
    for place in range(len(draws)):
        draw_to_front(order, place, draws[place])
    return order
