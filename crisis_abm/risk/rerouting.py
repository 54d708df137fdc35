"""Revise the outcome of one default, after the exposures between two banks have changed.

Only the link from the bank hit earlier to the one hit later can alter what any bank passes on,
and then only downstream of it. That is a handful of banks, however large the network, so they
are revised round by round and the rest is left alone.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crisis_abm.compiling import kernel
from crisis_abm.risk.debtrank import NEVER, Contagion
from crisis_abm.risk.links import Floats, Links

_NOTE = np.dtype([("extra", float), ("is_waiting", bool)], align=True)
_REVISED = np.dtype([("bank", np.uint32), ("first_hit", np.int32), ("passed", float)])


class Network(NamedTuple):
    """As it is before the change."""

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


class Scratch(NamedTuple):
    notes: np.ndarray  # [bank]: the extra distress that it receives; clean between revisions
    waiting: NDArray[np.uint32]  # the banks to look at in this round, and in the next
    revised: np.ndarray  # each bank that was revised, as it was


def scratch_for(n_banks: int) -> Scratch:
    # A bank can be revised twice: when it loses its route, and when it finds a later one.
    waiting, revised = np.zeros((2, n_banks + 1), np.uint32), np.zeros(2 * n_banks, _REVISED)
    return Scratch(np.zeros(n_banks, _NOTE), waiting, revised)


@kernel
def takes_new_route(contagion: Contagion, change: Change) -> bool:
    borrower_hit = contagion.first_hit[np.uint32(change.borrower)]
    lender_hit = contagion.first_hit[np.uint32(change.lender)]
    forward = (borrower_hit < lender_hit) & (change.more_on_lender != 0)
    if change.is_two_way:
        return forward | ((lender_hit < borrower_hit) & (change.more_on_borrower != 0))
    return forward


@kernel
def loss_on_old_route(value: Floats, contagion: Contagion, source: int, change: Change) -> float:
    """Δ(V R) of the default of `source`, if all that changes is what the two banks receive."""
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
def loss_on_new_route(
    network: Network,
    contagion: Contagion,
    source: int,
    change: Change,
    scratch: Scratch,
    keep: bool,
) -> tuple[float, int]:
    """Δ(V R) where `takes_new_route`, and the number of banks in `scratch.revised`.

    Without `keep`, the contagion is left as it was.
    """
    first_hit, passed, received = contagion
    start, lenders, _ = network.by_borrower
    notes, revised = scratch.notes, scratch.revised
    n_revised = _revise_downstream(network, contagion, change, scratch)
    notes[change.lender].extra += change.more_on_lender * passed[change.borrower]
    notes[change.borrower].extra += change.more_on_borrower * passed[change.lender]

    loss = 0.0
    for bank, gain in (
        (change.lender, change.lender_value),
        (change.borrower, change.borrower_value),
    ):
        loss += min(1.0, received[bank] + notes[bank].extra) * gain * (bank != source)
        loss += _take_extra(notes, received, bank, keep) * network.value[bank]
    for place in range(n_revised - 1, -1, -1):
        bank = revised[place].bank
        for link in range(start[bank], start[bank + 1]):
            lender = lenders[link]
            loss += _take_extra(notes, received, lender, keep) * network.value[lender]
        if not keep:
            first_hit[bank], passed[bank] = revised[place].first_hit, revised[place].passed
    return loss, n_revised


@kernel
def _take_extra(notes: np.ndarray, received: Floats, bank: int, keep: bool) -> float:
    """The rise in a bank's final distress. A second call finds none."""
    before, after = received[bank], received[bank] + notes[bank].extra
    notes[bank].extra = 0.0
    if keep:
        received[bank] = after
    return min(1.0, after) - min(1.0, before)


@kernel
def _revise_downstream(
    network: Network, contagion: Contagion, change: Change, scratch: Scratch
) -> int:
    """Find anew when each bank is hit and what it passes on. Returns how many were revised."""
    first_hit, passed, _ = contagion
    start, lenders, weight = network.by_borrower
    notes, waiting, revised = scratch
    early, late, impact = change.borrower, change.lender, change.on_lender
    if first_hit[late] < first_hit[early]:
        early, late, impact = change.lender, change.borrower, change.on_borrower
    this_round, n_revised = first_hit[early] + 1, 0
    waiting[this_round % 2, 0], n_waiting = late, 1

    while n_waiting:
        now, following, n_following = waiting[this_round % 2], waiting[1 - this_round % 2], 0
        for place in range(n_waiting):
            notes[now[place]].is_waiting = False
        for place in range(n_waiting):
            bank = now[place]
            if first_hit[bank] < this_round:
                continue
            if this_round == first_hit[early] + 1:  # the late bank, over a link that the network does not have yet
                from_early, passed[early] = passed[early], 0.0
                inflow = impact * from_early + _inflow(network.by_lender, contagion, bank, this_round)
                passed[early] = from_early
            else:
                inflow = _inflow(network.by_lender, contagion, bank, this_round)
            if inflow == 0 and _may_be_hit_later(network.by_lender, first_hit, bank, this_round):
                following[n_following] = bank
                n_following += not notes[bank].is_waiting
                notes[bank].is_waiting = True

            new_round, rise = this_round if inflow > 0 else NEVER, min(1.0, inflow) - passed[bank]
            if rise == 0 and new_round == first_hit[bank]:
                continue
            was = revised[n_revised]
            was.bank, was.first_hit, was.passed = bank, first_hit[bank], passed[bank]
            n_revised += 1
            first_hit[bank], passed[bank] = new_round, min(1.0, inflow)
            for link in range(start[bank], start[bank + 1]):
                lender, note = lenders[link], notes[lenders[link]]
                note.extra += weight[link] * rise
                # No `if`: the processor cannot guess who is next, and wrong guesses are dear.
                is_next = first_hit[lender] > this_round
                following[np.uint32(n_following)] = lender
                n_following += is_next & (not note.is_waiting)
                note.is_waiting |= is_next
        this_round, n_waiting = this_round + 1, n_following
    return n_revised


@kernel
def _inflow(by_lender: Links, contagion: Contagion, bank: int, this_round: int) -> float:
    """What a bank's borrowers pass to it in this round."""
    inflow = 0.0
    for link in range(by_lender.start[bank], by_lender.start[bank + 1]):
        borrower = by_lender.target[link]
        inflow += by_lender.weight[link] * contagion.passed[borrower] * (contagion.first_hit[borrower] == this_round - 1)
    return inflow


@kernel
def _may_be_hit_later(
    by_lender: Links, first_hit: NDArray[np.int32], bank: int, this_round: int
) -> bool:
    for link in range(by_lender.start[bank], by_lender.start[bank + 1]):
        if this_round <= first_hit[by_lender.target[link]] < NEVER:
            return True
    return False
