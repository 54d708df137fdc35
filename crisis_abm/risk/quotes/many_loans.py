"""A quicker revision than `rerouting`, for many new loans on one default.

One pass over the links finds what each unit that a bank passes on costs in that default. A loan
then only has to find who passes on more or less, and not what all their lenders receive. Where it
could take a bank's distress across 1, the costs do not hold, and `rerouting` takes over.
"""

import numpy as np

from crisis_abm._jit import kernel
from crisis_abm.risk.debtrank import Contagion
from crisis_abm.risk.quotes.rerouting import Change, Network, Scratch

UNIT_COST = np.dtype(
    [
        ("own_loss", float),  # for each unit of distress that the bank receives
        ("own_strain", float),  # the share of its distance to the cap that this unit takes
        ("loss", float),  # of all its lenders, for each unit that it passes on
        ("strain", float),  # the largest on any of them
        ("last_hit", np.int32),  # the last round in which one of them is first hit
    ],
    align=True,
)


@kernel
def find_unit_costs(network: Network, contagion: Contagion, costs: np.ndarray) -> None:
    """Fill `costs` with each bank's `UNIT_COST` in the default whose outcome is `contagion`."""
    (start, lenders, weight), (first_hit, _, received) = network.by_borrower, contagion
    for bank, cost in enumerate(costs):
        cost.own_loss = network.value[bank] * (received[bank] < 1)
        is_defaulter = first_hit[bank] == 0  # R leaves it out
        cost.own_strain = 0.0 if is_defaulter else 1 / max(1e-300, abs(1 - received[bank]))
    for bank, cost in enumerate(costs):
        loss, strain, last_hit = 0.0, 0.0, 0
        for link in range(start[bank], start[bank + 1]):
            lender = lenders[link]
            loss += weight[link] * costs[lender].own_loss
            strain = max(strain, weight[link] * costs[lender].own_strain)
            last_hit = max(last_hit, first_hit[lender])
        cost.loss, cost.strain, cost.last_hit = loss, strain, last_hit


@kernel
def loss_beyond_lender(
    network: Network, contagion: Contagion, costs: np.ndarray, change: Change, scratch: Scratch
) -> float:
    """Return what a link that only grows adds to `loss_on_old_route`, or NaN near a cap."""
    (first_hit, passed, received), (start, lenders, weight) = contagion, network.by_borrower
    # `more` holds what a bank in the queue receives, and once it is revised the rise in `passed`.
    more, queue, revised = scratch.extra, scratch.queue[0], scratch.revised
    borrower, lender = np.uint32(change.borrower), np.uint32(change.lender)
    queue[0], more[lender] = lender, change.more_on_lender * passed[borrower]
    at_lender = received[lender] + more[lender]
    this_round, n_done, n_queued, loss, strain = first_hit[borrower] + 1, 0, 1, 0.0, 0.0

    while n_done < n_queued:
        turns, n_done = range(n_done, n_queued), n_queued
        for turn in turns:
            bank, was = queue[np.uint32(turn)], revised[np.uint32(turn)]
            kept = passed[bank] * (first_hit[bank] == this_round)  # if hit earlier, it keeps none
            was.first_hit, was.passed, first_hit[bank] = first_hit[bank], kept, this_round
        for turn in turns:
            bank, kept = queue[np.uint32(turn)], revised[np.uint32(turn)].passed
            sent, cost = min(1.0 - kept, more[bank]), costs[bank]
            more[bank] = rise = sent - (passed[bank] - kept)
            loss, strain = loss + rise * cost.loss, strain + abs(rise) * cost.strain
            if cost.last_hit > this_round:
                for link in range(start[bank], start[bank + 1]):
                    other = lenders[link]
                    share = weight[link] * sent * (first_hit[other] > this_round)
                    before = more[other]
                    more[other], queue[np.uint32(n_queued)] = before + share, other
                    n_queued += (before == 0) & (share > 0)
        this_round += 1

    returned = 0.0  # to the lender, whose value the loan raises
    if n_done > 1:
        start, borrowers, weight = network.by_lender
        for link in range(start[lender], start[lender + 1]):
            returned += weight[link] * more[borrowers[link]]
    for turn in range(n_done):
        first_hit[queue[turn]], more[queue[turn]] = revised[turn].first_hit, 0.0
    holds = strain < 1 and at_lender + max(0.0, returned) < 1
    return loss + returned * change.lender_value if holds else np.nan
