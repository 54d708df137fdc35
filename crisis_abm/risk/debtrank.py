"""DebtRank: how distress spreads from borrowers to their lenders.

A bank passes distress on once, in the round after it is first hit, and goes on receiving it
afterwards. A shock is therefore one breadth-first walk that crosses each link at most once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crisis_abm.compiling import compiled
from crisis_abm.risk.links import Floats, Links, rows_of

NEVER = np.iinfo(np.int32).max  # the round of a bank that distress does not reach

# Matrix products overtake the walk on a network at least this large and this dense.
_PRODUCT_BANKS = 64
_PRODUCT_DENSITY = 0.12
_SHOCKS_PER_PRODUCT = 1024


class Contagion(NamedTuple):
    """What a shock did to each bank."""

    first_hit: NDArray[np.int32]  # the round, 0 for the shocked banks
    passed: Floats  # its distress in that round, which is what it passes on
    received: Floats  # all the distress that reached it; h(T) is this, capped at 1


def impact(exposure: Floats, lender_capital: Floats) -> Floats:
    """W = min(1, L / C). A lender without capital fails at any loss."""
    return exposure / np.maximum(np.maximum(exposure, lender_capital), 5e-324)


@compiled
def undisturbed(n_banks: int) -> Contagion:
    """Room for the outcome of one shock."""
    return Contagion(np.full(n_banks, NEVER, np.int32), np.zeros(n_banks), np.zeros(n_banks))


@compiled
def spread(impacts: Links, shock: Floats, contagion: Contagion) -> None:
    """Spread the initial distress `shock`, h(1), and write the outcome into `contagion`."""
    start, lenders, weight = impacts
    first_hit, passed, received = contagion
    queue = np.empty(len(shock) + 1, np.uint32)
    n_hit = 0
    for bank in range(len(shock)):
        first_hit[bank], passed[bank], received[bank] = NEVER, 0.0, shock[bank]
    is_hit = shock > 0
    for bank in range(len(shock)):
        if is_hit[bank]:
            queue[n_hit] = bank
            n_hit += 1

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
                received[lender] += weight[link] * distress
                # Always write, and keep the entry only if it is new: an `if` here is
                # mispredicted so often that it doubles the time.
                queue[np.uint32(n_hit)] = lender
                n_hit += not is_hit[lender]
                is_hit[lender] = True
        this_round += 1


@compiled
def induced_loss(shock: Floats, contagion: Contagion, value: Floats) -> float:
    """V R′ = Σ (h(T) − h(1)) × value: the loss that a shock causes beyond itself."""
    loss = 0.0
    for bank, received in enumerate(contagion.received):
        loss += (min(1.0, received) - shock[bank]) * value[bank]
    return loss


def default_losses(impacts: Links, value: Floats) -> Floats:
    """V R′_i for every bank i: the loss that its default alone causes to the others."""
    n_banks = len(value)
    if n_banks >= _PRODUCT_BANKS and len(impacts.weight) >= _PRODUCT_DENSITY * n_banks**2:
        return _losses_by_products(impacts, value)
    return _losses_by_walks(impacts, value)


@compiled
def _losses_by_walks(impacts: Links, value: Floats) -> Floats:
    losses, shock = np.zeros(len(value)), np.zeros(len(value))
    contagion = undisturbed(len(value))
    for bank in range(len(value)):
        shock[bank] = 1.0
        spread(impacts, shock, contagion)
        losses[bank] = induced_loss(shock, contagion, value)
        shock[bank] = 0.0
    return losses


def _losses_by_products(impacts: Links, value: Floats) -> Floats:
    matrix = np.zeros((len(value), len(value)))
    matrix[rows_of(impacts), impacts.target] = impacts.weight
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
    """Σ_S P(S) V R′_S, over all 2^B sets S of banks that default independently."""
    n_banks = len(value)
    shock, contagion = np.zeros(n_banks), undisturbed(n_banks)
    expected = 0.0
    for members in range(1, 2**n_banks):  # bit i says whether bank i is in the set
        chance = 1.0
        for bank in range(n_banks):
            shock[bank] = (members >> bank) & 1
            chance *= probability[bank] if shock[bank] else 1.0 - probability[bank]
        spread(impacts, shock, contagion)
        expected += chance * induced_loss(shock, contagion, value)
    return expected
