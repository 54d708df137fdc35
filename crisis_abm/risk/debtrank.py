"""DebtRank: how distress spreads from borrowers to their lenders.

A bank passes distress on once, in the round after it is first hit, and goes on receiving it
afterwards. A shock is therefore one breadth-first walk that crosses each link at most once.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crisis_abm._jit import compiled, kernel, threaded
from crisis_abm.risk.links import Floats, Links, matrix_of
from crisis_abm.risk.threads import in_order

NEVER = np.iinfo(np.int32).max  # the round of a bank that distress does not reach

# Matrix products overtake the walk on a network at least this large and this dense.
_PRODUCT_BANKS = 400
_PRODUCT_DENSITY = 0.25
_SHOCKS_PER_PRODUCT = 1024
_SHOCKS_PER_WALK = 64


class Contagion(NamedTuple):
    """What a shock did to each bank."""

    first_hit: NDArray[np.int32]  # the round, 0 for the shocked banks
    passed: Floats  # its distress in that round, which is what it passes on
    received: Floats  # all the distress that reached it; h(T) is this, capped at 1


def impact(exposure: Floats, lender_capital: Floats) -> Floats:
    """Return the impact W = min(1, L / C) of each exposure. Without capital, any loss is total."""
    return exposure / np.maximum(np.maximum(exposure, lender_capital), 5e-324)


def contagion_from(impacts: Links, shock: Floats) -> Contagion:
    """Spread `shock`, each bank's initial distress h(1), and return what it did to each bank."""
    contagion = Contagion(np.empty(len(shock), np.int32), np.empty(len(shock)), shock.copy())
    spread(impacts, contagion, np.empty(len(shock) + 1, np.uint32))
    return contagion


@kernel
def spread(impacts: Links, contagion: Contagion, queue: NDArray[np.uint32]) -> None:
    """Spread the initial distress, h(1), which `contagion.received` holds at the start.

    `queue` is room for one more than all the banks.
    """
    start, lenders, weight = impacts
    first_hit, passed, received = contagion
    n_hit = 0
    for bank in range(len(received)):
        first_hit[bank], passed[bank] = 0 if received[bank] > 0 else NEVER, 0.0
        queue[np.uint32(n_hit)] = bank
        n_hit += received[bank] > 0

    n_inactive = this_round = 0
    while n_inactive < n_hit:
        distressed = queue[n_inactive:n_hit]
        n_inactive = n_hit
        for bank in distressed:
            first_hit[bank], passed[bank] = this_round, min(1.0, received[bank])
        for bank in distressed:
            distress = passed[bank]
            for link in range(start[bank], start[bank + 1]):
                lender = lenders[link]
                before, after = received[lender], received[lender] + weight[link] * distress
                received[lender] = after
                # Always write, and keep the entry only if it is new: no branch to mispredict.
                queue[np.uint32(n_hit)] = lender
                n_hit += (before == 0) & (after > 0)
        this_round += 1


def default_losses(impacts: Links, value: Floats) -> Floats:
    """Return V R′_i for every bank i: the loss that its default alone causes to the others."""
    n_banks, n_links = len(value), len(impacts.weight)
    if n_banks >= _PRODUCT_BANKS and n_links >= _PRODUCT_DENSITY * n_banks**2:
        return _losses_by_products(impacts, value)
    walk = partial(_losses_by_walks, impacts, value)
    return np.concatenate([*in_order(walk, range(0, n_banks, _SHOCKS_PER_WALK), n_links)])


@threaded
@compiled
def _losses_by_walks(impacts: Links, value: Floats, first: int) -> Floats:
    """`spread` for many defaults side by side, so that the processor moves them as vectors."""
    start, lenders, weight = impacts
    n_banks = len(value)
    defaulters = range(first, min(n_banks, first + _SHOCKS_PER_WALK))
    shape = (n_banks, _SHOCKS_PER_WALK)
    received, passing, untouched = np.zeros(shape), np.empty(shape), np.ones(shape)
    has_news = np.zeros(n_banks, np.bool_)
    distressed = np.empty(n_banks, np.uint32)

    for bank in defaulters:
        received[bank, bank - first], has_news[bank] = 1.0, True
    n_distressed = 1
    while n_distressed:
        n_distressed = 0
        for bank in range(n_banks):
            if has_news[bank]:
                has_news[bank] = passes_any = False
                for shock in range(_SHOCKS_PER_WALK):
                    distress = min(1.0, received[bank, shock]) * untouched[bank, shock]
                    passing[bank, shock] = distress
                    untouched[bank, shock] = received[bank, shock] == 0
                    passes_any |= distress > 0
                distressed[n_distressed] = bank
                n_distressed += passes_any
        for borrower in distressed[:n_distressed]:
            for link in range(start[borrower], start[borrower + 1]):
                lender, share = lenders[link], weight[link]
                has_news[lender] = True
                for shock in range(_SHOCKS_PER_WALK):
                    received[lender, shock] += share * passing[borrower, shock]

    for bank in defaulters:
        received[bank, bank - first] = 0.0  # its own loss is left out
    losses = np.zeros(len(defaulters))
    for bank in range(n_banks):
        for shock in range(len(losses)):
            losses[shock] += min(1.0, received[bank, shock]) * value[bank]
    return losses


def _losses_by_products(impacts: Links, value: Floats) -> Floats:
    matrix = matrix_of(impacts).toarray()
    losses = np.empty(len(value))
    for first in range(0, len(value), _SHOCKS_PER_PRODUCT):
        block = slice(first, first + _SHOCKS_PER_PRODUCT)
        passing = matrix[block]  # one row for each default; its first round needs no product
        distress = passing.copy()
        np.fill_diagonal(distress[:, block], 1.0)
        while passing.any():
            untouched = distress == 0
            distress += passing @ matrix
            np.minimum(distress, 1.0, out=distress)
            passing = distress * untouched
        np.fill_diagonal(distress[:, block], 0.0)
        losses[block] = distress @ value
    return losses


@compiled
def loss_over_all_default_sets(impacts: Links, value: Floats, probability: Floats) -> float:
    """Return Σ_S P(S) V R′_S, over all 2^B sets S of banks that default independently."""
    n_banks = len(value)
    shock, queue = np.zeros(n_banks), np.zeros(n_banks + 1, np.uint32)
    contagion = Contagion(np.zeros(n_banks, np.int32), np.zeros(n_banks), np.zeros(n_banks))
    expected = 0.0
    for members in range(1, 2**n_banks):  # bit i says whether bank i is in the set
        chance = 1.0
        for bank in range(n_banks):
            shock[bank] = contagion.received[bank] = (members >> bank) & 1
            chance *= probability[bank] if shock[bank] else 1.0 - probability[bank]
        spread(impacts, contagion, queue)
        for bank, received in enumerate(contagion.received):
            expected += chance * (min(1.0, received) - shock[bank]) * value[bank]
    return expected
