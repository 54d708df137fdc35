"""Random draws: a stream of its own for each kind of draw in each step.

A draw depends on the seed, the step, its kind and its position in the stream, and on nothing
that happened before. Runs with one seed and different taxes therefore meet the same luck, and
can be compared in pairs.

The generator is SplitMix64 (Steele, Lea and Flood, 2014). NumPy's generators cannot be read by
position from compiled code, and filling arrays from them took a fifth of a step.
"""

import enum
from typing import Any

import numpy as np

from crisis_abm._jit import compiled, kernel

Stream = Any  # an unsigned 64-bit key


class Kind(enum.IntEnum):
    """What a draw is for. Each kind has its own stream."""

    # The numbers fix every seed's results: add kinds, but never renumber them.
    BANK_TERMS = 0
    PLANS = 1
    APPLICATIONS = 2
    CREDIT_QUEUE = 3
    FIRING = 4
    JOB_QUEUE = 5
    HIRING = 6
    SHOPPING_QUEUE = 7
    SHOPS = 8
    OVERDRAFT_QUEUE = 9
    ACCOUNTS = 10
    ACCOUNTS_BY_SIZE = 11
    APPLICATIONS_BY_SIZE = 12


@kernel
def splitmix64(key: Stream, position: int) -> np.uint64:
    """The 64 random bits at `position` in the stream `key`."""
    bits = np.uint64(key) + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def stream(economy: np.ndarray, kind: Kind) -> Stream:
    """The stream for one kind of draw in the current step."""
    run = splitmix64(economy[0].seed, 0)
    return splitmix64(splitmix64(run, kind.value), economy[0].step)


@kernel
def uniform(draws: Stream, position: int) -> float:
    """A draw from U(0, 1), below 1."""
    return float(np.int64(splitmix64(draws, position) >> np.uint64(11))) * 2.0**-53


@kernel
def pick(count: int, draws: Stream, position: int) -> Any:
    """One of 0 to count - 1. It is unsigned, which makes it quicker as an index."""
    return ((splitmix64(draws, position) >> np.uint64(24)) * np.uint64(count)) >> np.uint64(40)


@kernel
def draw_to_front(pool: np.ndarray, place: int, draws: Stream, position: int) -> int:
    """Swap a random one of pool[place:] into `place`, and return it (Fisher and Yates)."""
    return swap_to_front(pool, place, np.uint64(place) + pick(len(pool) - place, draws, position))


@kernel
def swap_to_front(pool: np.ndarray, place: int, other: int) -> int:
    """Swap pool[other] into `place`, and return it."""
    chosen = pool[other]
    pool[other], pool[place] = pool[place], chosen
    return chosen


@kernel
def draw_to_front_by_weight(pool: np.ndarray, place: int, weights: np.ndarray, draw: float) -> int:
    """`draw_to_front`, with chances in proportion to `weights`. `draw` is from U(0, 1)."""
    total = 0.0
    for other in range(place, len(pool)):
        total += weights[pool[other]]
    other, left = place, draw * total - weights[pool[place]]
    while left >= 0 and other < len(pool) - 1:
        other += 1
        left -= weights[pool[other]]
    pool[other], pool[place] = pool[place], pool[other]
    return pool[place]


@kernel
def fill_uniform(values: np.ndarray, economy: np.ndarray, kind: Kind) -> None:
    """Fill `values` with this step's draws of one kind, from U(0, 1)."""
    draws = stream(economy, kind)
    for position in range(len(values)):
        values[position] = uniform(draws, position)


@kernel
def put_in_order(pool: np.ndarray) -> None:
    """Fill `pool` with 0, 1, 2 and so on."""
    for number in range(len(pool)):
        pool[number] = number


@kernel
def shuffle(pool: np.ndarray, draws: Stream) -> None:
    """Fill `pool` with the same numbers in random order."""
    put_in_order(pool)
    for place in range(len(pool)):
        draw_to_front(pool, place, draws, place)


@compiled
def numbers_below(count: int) -> np.ndarray:
    """0 to count - 1, as a pool to draw from."""
    pool = np.empty(count, np.uint32)
    put_in_order(pool)
    return pool


@compiled
def random_order(count: int, draws: Stream) -> np.ndarray:
    """`shuffle` for a long queue. Drawing first lets the processor draw several at a time."""
    order, others = numbers_below(count), np.empty(count, np.uint32)
    for place in range(count):
        others[place] = np.uint64(place) + pick(count - place, draws, place)
    for place in range(count):
        swap_to_front(order, place, others[place])
    return order
