"""Revise the outcome of one default, after the exposures between two banks have changed.

Only the link from the bank hit earlier to the one hit later can alter what any bank passes on,
and then only downstream of it. That is a handful of banks, however large the network, so they
are revised round by round and the rest is left alone.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crisis_abm._jit import by_address, kernel
from crisis_abm.risk.debtrank import NEVER, Contagion, spread
from crisis_abm.risk.links import Floats, Links

_REVISED = np.dtype([("bank", np.uint32), ("first_hit", np.int32), ("passed", float)])


@by_address
class Network(NamedTuple):
    """The impacts between the banks and their economic values, before the change."""

    by_borrower: Links  # W
    by_lender: Links  # its transpose
    value: Floats  # V v


class Change(NamedTuple):
    """Two banks' new impacts on each other, and what that adds to their impacts and values."""

    borrower: int
    lender: int
    on_lender: float
    on_borrower: float
    more_on_lender: float
    more_on_borrower: float
    lender_value: float
    borrower_value: float
    is_two_way: bool  # if not, nothing changes for the borrower


CHANGE = np.dtype(list(Change.__annotations__.items()))


@by_address
class Scratch(NamedTuple):
    """Working arrays that one revision after another uses, so that none has to allocate."""

    extra: Floats  # the distress that each bank receives on top; all 0 between revisions
    queue: NDArray[np.uint32]  # the banks to look at in this round, and in the next
    is_queued: NDArray[np.bool_]
    revised: np.ndarray  # each bank that was revised, as it was


def scratch_for(n_banks: int) -> Scratch:
    """Return the working arrays for a network of `n_banks` banks."""
    return Scratch(
        extra=np.zeros(n_banks),
        queue=np.zeros((2, n_banks + 1), np.uint32),
        is_queued=np.zeros(n_banks, np.bool_),
        revised=np.zeros(2 * n_banks, _REVISED),  # as it loses its route, and finds a later one
    )


@kernel
def default_of(defaults: Contagion, row: int | np.uint32) -> Contagion:
    """Return one row of the outcomes of several defaults, as views that can be written to."""
    return Contagion(defaults.first_hit[row], defaults.passed[row], defaults.received[row])


@kernel
def spread_default(
    impacts: Links, source: int, contagion: Contagion, queue: NDArray[np.uint32]
) -> None:
    """Overwrite `contagion` with the outcome of the default of the bank `source`."""
    for bank in range(len(contagion.received)):
        contagion.received[bank] = 0.0
    contagion.received[source] = 1.0
    spread(impacts, contagion, queue)


@kernel
def change_in(row: Any) -> Change:
    """Return a row of an array of `CHANGE` as a `Change`."""
    return Change(
        row.borrower,
        row.lender,
        row.on_lender,
        row.on_borrower,
        row.more_on_lender,
        row.more_on_borrower,
        row.lender_value,
        row.borrower_value,
        row.is_two_way,
    )


@kernel
def only_grows(change: Change) -> bool:
    """Whether one link gets stronger and none weaker, so that no bank can lose its route."""
    return change.more_on_lender > 0 and not change.is_two_way


@kernel
def takes_new_route(contagion: Contagion, change: Change) -> bool:
    """Return whether the changed link carries distress to a bank that has yet to pass it on."""
    borrower_hit = contagion.first_hit[np.uint32(change.borrower)]
    lender_hit = contagion.first_hit[np.uint32(change.lender)]
    forward = (borrower_hit < lender_hit) & (change.more_on_lender != 0)
    if change.is_two_way:
        return forward | ((lender_hit < borrower_hit) & (change.more_on_borrower != 0))
    return forward


@kernel
def loss_on_old_route(value: Floats, contagion: Contagion, source: int, change: Change) -> float:
    """Return Δ(V R) of the default of `source`, if only what the two banks receive changes."""
    _, passed, received = contagion
    borrower, lender = np.uint32(change.borrower), np.uint32(change.lender)
    more = change.more_on_lender * passed[borrower]
    loss = _loss_at(received[lender], more, value[lender], change.lender_value)
    loss -= change.lender_value if source == lender else 0.0  # R leaves out the source's own
    if change.is_two_way:
        more = change.more_on_borrower * passed[lender]
        loss += _loss_at(received[borrower], more, value[borrower], change.borrower_value)
        loss -= change.borrower_value if source == borrower else 0.0
    return loss


@kernel
def _loss_at(received: float, more: float, value: float, more_value: float) -> float:
    """Δ(h V v) of one bank."""
    distress = min(1.0, received + more)
    return (distress - min(1.0, received)) * value + distress * more_value


@kernel
def loss_at_both_ends(
    value: Floats, received: Floats, extra: Floats, source: int, change: Change
) -> float:
    """Return Δ(h V v) of the two banks if they receive `extra` on top, and reset theirs to 0."""
    loss = 0.0
    for bank, gain in (
        (np.uint32(change.lender), change.lender_value),
        (np.uint32(change.borrower), change.borrower_value),
    ):
        loss += _loss_at(received[bank], extra[bank], value[bank], gain * (bank != source))
        extra[bank] = 0.0
    return loss


@kernel
def loss_on_new_route(
    network: Network, contagion: Contagion, source: int, change: Change, scratch: Scratch
) -> tuple[float, int]:
    """Return Δ(V R) where `takes_new_route`, and the number of banks in `scratch.revised`.

    The contagion is left as it was.
    """
    first_hit, passed, received = contagion
    start, lenders, _ = network.by_borrower
    extra, revised, value = scratch.extra, scratch.revised, network.value
    n_revised = reroute(network, Contagion(first_hit, passed, extra), change, scratch)

    loss = loss_at_both_ends(value, received, extra, source, change)
    for place in range(n_revised):
        was = revised[np.uint32(n_revised - 1 - place)]
        first_hit[was.bank], passed[was.bank] = was.first_hit, was.passed
        for link in range(start[was.bank], start[was.bank + 1]):
            bank = lenders[link]
            more = min(1.0, received[bank] + extra[bank]) - min(1.0, received[bank])
            loss += more * value[bank]
            extra[bank] = 0.0  # so it counts once
    return loss, n_revised


@kernel
def reroute(network: Network, contagion: Contagion, change: Change, scratch: Scratch) -> int:
    """Revise the contagion where `takes_new_route`. Returns how many banks pass on anew."""
    first_hit, passed, received = contagion
    start, lenders, weight = network.by_borrower
    queue, is_queued = scratch.queue, scratch.is_queued
    early, late, impact = np.uint32(change.borrower), np.uint32(change.lender), change.on_lender
    if first_hit[late] < first_hit[early]:
        early, late, impact = late, early, change.on_borrower
    this_round, n_revised = first_hit[early] + 1, 0
    queue[this_round & 1, 0], n_now = late, 1

    while n_now:
        now, following, n_following = queue[this_round & 1], queue[~this_round & 1], 0
        for place in range(n_now):
            is_queued[now[place]] = False
        for place in range(n_now):
            bank = now[place]
            if first_hit[bank] < this_round:
                continue
            if this_round == first_hit[early] + 1:  # the network still has the old link
                from_early, passed[early] = passed[early], 0.0
                inflow = _inflow(network.by_lender, contagion, bank, this_round)
                inflow, passed[early] = inflow + impact * from_early, from_early
            else:
                inflow = _inflow(network.by_lender, contagion, bank, this_round)
            if inflow == 0 and _may_be_hit_later(network.by_lender, first_hit, bank, this_round):
                n_following = _enqueue(following, n_following, is_queued, bank)

            new_round, rise = this_round if inflow > 0 else NEVER, min(1.0, inflow) - passed[bank]
            if rise == 0 and new_round == first_hit[bank]:
                continue
            was = scratch.revised[np.uint32(n_revised)]
            was.bank, was.first_hit, was.passed = bank, first_hit[bank], passed[bank]
            n_revised += 1
            first_hit[bank], passed[bank] = new_round, min(1.0, inflow)
            for link in range(start[bank], start[bank + 1]):
                lender = lenders[link]
                received[lender] += weight[link] * rise
                if first_hit[lender] > this_round:
                    n_following = _enqueue(following, n_following, is_queued, lender)
        this_round, n_now = this_round + 1, n_following
    add_at_both_ends(contagion, change)
    return n_revised


@kernel
def add_at_both_ends(contagion: Contagion, change: Change) -> None:
    """Update what the two banks receive. Unless `takes_new_route`, nothing else changes."""
    borrower, lender = np.uint32(change.borrower), np.uint32(change.lender)
    contagion.received[lender] += change.more_on_lender * contagion.passed[borrower]
    contagion.received[borrower] += change.more_on_borrower * contagion.passed[lender]


@kernel
def _enqueue(queue: np.ndarray, count: int, is_queued: np.ndarray, bank: int) -> int:
    """Always write, and keep the entry only if it is new: no branch to mispredict."""
    queue[np.uint32(count)], is_new = bank, not is_queued[bank]
    is_queued[bank] = True
    return count + is_new


@kernel
def _inflow(by_lender: Links, contagion: Contagion, bank: int, this_round: int) -> float:
    """What a bank's borrowers pass to it in this round."""
    (start, borrowers, weight), (first_hit, passed, _), inflow = by_lender, contagion, 0.0
    for link in range(start[bank], start[bank + 1]):
        borrower = borrowers[link]
        inflow += weight[link] * passed[borrower] * (first_hit[borrower] == this_round - 1)
    return inflow


@kernel
def _may_be_hit_later(
    by_lender: Links, first_hit: NDArray[np.int32], bank: int, this_round: int
) -> bool:
    for link in range(by_lender.start[bank], by_lender.start[bank + 1]):
        if this_round <= first_hit[by_lender.target[link]] < NEVER:
            return True
    return False
