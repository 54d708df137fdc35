"""What a few loans do to the expected loss of a large network, without spreading a default in full.

A quote reads the distress of only the few banks around the loan. So first the round in which each
default reaches each bank is found, for 64 defaults at once, as the bits of a word. Then a bank's
distress is traced back along the shortest paths to it, if and when it is needed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crisis_abm._jit import kernel, threaded
from crisis_abm.risk.debtrank import NEVER, Contagion
from crisis_abm.risk.links import Floats, Integers, Links, rows_of
from crisis_abm.risk.quotes.rerouting import (
    Network,
    Scratch,
    change_in,
    loss_on_new_route,
    loss_on_old_route,
    only_grows,
    scratch_for,
    takes_new_route,
)

_AT_ONCE = 64
_MOST_ROUNDS = 32  # on longer paths, tracing back saves nothing
_MANY_HIT = 0.2  # with this share of the banks, one pass over all links beats a loop for each
# What is known of a bank: nothing, what it passes on, and also what it receives.
_NOTHING, _PASSED, _RECEIVED = range(3)
_ON_PATH = np.dtype([("link", np.uint32), ("lender", np.uint32)])


class _Trace(NamedTuple):
    """One default, as far as it is known."""

    by_lender: Links
    arrivals: NDArray[np.uint64]  # [round, bank]: a bit for each default that first hits it then
    bit: np.uint64
    contagion: Contagion  # a bank of which nothing is known has round 0, so no route enters it
    known: NDArray[np.uint8]
    paths: np.ndarray  # room for every link
    may_reach_cap: NDArray[np.bool_]


class Survey(NamedTuple):
    """What all the defaults of one network share."""

    borrowers: NDArray[np.uint32]  # of each link, as they stand in `Network.by_borrower`
    may_reach_cap: NDArray[np.bool_]  # whether the impacts on a bank add up to 1


def survey_of(network: Network) -> Survey:
    """Return what tracing needs to know of a network, whichever bank defaults."""
    _, lenders, weights = impacts = network.by_borrower
    total_impact = np.bincount(lenders, weights, len(network.value))
    return Survey(rows_of(impacts).astype(np.uint32), total_impact >= 1)


def loss_changes(
    network: Network, survey: Survey, sources: Integers, probability: Floats, changes: np.ndarray
) -> Floats | None:
    """Return Σ p Δ(V R) over the defaults of `sources` for each change; None if paths are long."""
    n_banks, links = len(network.value), network.by_lender
    arrivals = np.empty((_MOST_ROUNDS, n_banks), np.uint64)
    contagion = Contagion(np.zeros(n_banks, np.int32), np.zeros(n_banks), np.zeros(n_banks))
    known, paths = np.zeros(n_banks, np.uint8), np.empty(links.start[-1] + 1, _ON_PATH)
    room = _Trace(links, arrivals, np.uint64(0), contagion, known, paths, survey.may_reach_cap)
    reached, effects = np.zeros(n_banks, np.uint64), np.zeros(len(changes))
    arguments = sources, probability, changes, scratch_for(n_banks), effects
    is_done = _trace_defaults(network, survey.borrowers, reached, room, *arguments)
    return effects if is_done else None


@threaded
@kernel
def _trace_defaults(
    network: Network,
    borrowers: NDArray[np.uint32],
    reached: NDArray[np.uint64],
    room: _Trace,
    sources: Integers,
    probability: Floats,
    changes: np.ndarray,
    scratch: Scratch,
    effects: Floats,
) -> bool:
    by_lender, arrivals, _, contagion, known, paths, may_reach_cap = room
    for first in range(0, len(sources), _AT_ONCE):
        some = sources[first : first + _AT_ONCE]
        n_rounds = _find_arrivals(network.by_borrower, borrowers, some, arrivals, reached)
        if n_rounds == _MOST_ROUNDS:
            return False
        rounds = arrivals[:n_rounds]
        for place, source in enumerate(some):
            bit = np.uint64(1) << np.uint64(place)
            trace = _Trace(by_lender, rounds, bit, contagion, known, paths, may_reach_cap)
            contagion.first_hit.fill(0)
            known.fill(_NOTHING)
            _spread_two_rounds(network.by_borrower, trace, source)
            for number in range(len(changes)):
                loss = _loss(network, trace, source, changes[number], scratch)
                effects[number] += probability[source] * loss
    return True


@kernel
def _spread_two_rounds(impacts: Links, trace: _Trace, source: int) -> None:
    """Every path begins among these few banks, so knowing them shortens each trace."""
    (start, lenders, weight), (first_hit, passed, _) = impacts, trace.contagion
    _note(trace, np.uint32(source), 0, 1.0)
    for link in range(start[source], start[source + 1]):
        _note(trace, lenders[link], 1, weight[link])
    for link in range(start[source], start[source + 1]):
        for onward in range(start[lenders[link]], start[lenders[link] + 1]):
            bank = lenders[onward]
            if trace.known[bank] == _NOTHING:
                _note(trace, bank, 2, 0.0)
            if first_hit[bank] == 2:
                passed[bank] = min(1.0, passed[bank] + weight[onward] * weight[link])


@kernel
def _note(trace: _Trace, bank: np.uint32, hit: int, passed: float) -> None:
    trace.contagion.first_hit[bank], trace.contagion.passed[bank] = hit, passed
    trace.contagion.received[bank], trace.known[bank] = 0.0, _PASSED


@kernel
def _find_arrivals(
    impacts: Links,
    borrowers: NDArray[np.uint32],
    sources: Integers,
    arrivals: NDArray[np.uint64],
    reached: NDArray[np.uint64],
) -> int:
    """Fill in `arrivals`, and return the number of rounds."""
    arrivals[0].fill(0)
    reached.fill(0)
    for place, source in enumerate(sources):
        arrivals[0, source] = reached[source] = np.uint64(1) << np.uint64(place)
    n_hit = len(sources)
    for this_round in range(1, len(arrivals)):
        before, now = arrivals[this_round - 1], arrivals[this_round]
        now.fill(0)
        if n_hit > _MANY_HIT * len(now):
            for link in range(len(borrowers)):
                now[impacts.target[link]] |= before[borrowers[link]]
        else:
            for borrower in range(len(now)):
                if before[borrower]:
                    for link in range(impacts.start[borrower], impacts.start[borrower + 1]):
                        now[impacts.target[link]] |= before[borrower]
        n_hit = 0
        for bank in range(len(now)):
            now[bank] &= ~reached[bank]
            reached[bank] |= now[bank]
            n_hit += now[bank] != 0
        if not n_hit:
            return this_round
    return len(arrivals)


@kernel
def _loss(network: Network, trace: _Trace, source: int, row: np.void, scratch: Scratch) -> float:
    """Δ(V R) of one default. A revision is repeated until all that it reads is known."""
    change, (start, lenders, _) = change_in(row), network.by_borrower
    _trace_received(trace, np.uint32(change.lender))
    _trace_passed(trace, np.uint32(change.borrower))
    if change.is_two_way:
        _trace_received(trace, np.uint32(change.borrower))
    if not takes_new_route(trace.contagion, change):
        return loss_on_old_route(network.value, trace.contagion, source, change)
    while True:
        loss, n_revised = loss_on_new_route(network, trace.contagion, source, change, scratch)
        was_known = True
        for revised in scratch.revised[:n_revised]:
            for link in range(start[revised.bank], start[revised.bank + 1]):
                bank = lenders[link]
                # What a bank received matters only at the cap, or if it has to find a new route.
                if only_grows(change) and not trace.may_reach_cap[bank] and bank != source:
                    was_known &= trace.known[bank] >= _PASSED
                    _trace_passed(trace, bank)
                else:
                    was_known &= trace.known[bank] >= _RECEIVED
                    _trace_received(trace, bank)
        if was_known:
            return loss


@kernel
def _trace_received(trace: _Trace, bank: np.uint32) -> None:
    if trace.known[bank] >= _RECEIVED:
        return
    start, borrowers, weight = trace.by_lender
    _trace_passed(trace, bank)
    received = 1.0 if trace.contagion.first_hit[bank] == 0 else 0.0
    for link in range(start[bank], start[bank + 1]):
        _trace_passed(trace, borrowers[link])
        received += weight[link] * trace.contagion.passed[borrowers[link]]
    trace.contagion.received[bank], trace.known[bank] = received, _RECEIVED


@kernel
def _trace_passed(trace: _Trace, wanted: np.uint32) -> None:
    """List the links of the shortest paths to a bank backwards, and then add up along them."""
    (start, borrowers, weight), arrivals, bit, (first_hit, passed, _), known, paths, _ = trace
    bank, n_followed, n_listed = wanted, 0, 0
    if known[bank] != _NOTHING:
        return
    hit = _round_of(arrivals, bit, bank)
    while True:
        if known[bank] == _NOTHING:
            _note(trace, bank, hit, 0.0)
            if hit < NEVER:
                round_before = arrivals[hit - 1]
                for link in range(start[bank], start[bank + 1]):
                    # Always write, and keep only a link on a path: no branch to mispredict.
                    entry = paths[np.uint32(n_listed)]
                    entry.link, entry.lender = link, bank
                    n_listed += round_before[borrowers[link]] & bit != 0
        if n_followed == n_listed:
            break
        entry, n_followed = paths[np.uint32(n_followed)], n_followed + 1
        bank, hit = borrowers[entry.link], first_hit[entry.lender] - 1
    for place in range(n_listed):
        entry = paths[np.uint32(n_listed - 1 - place)]
        inflow = weight[entry.link] * passed[borrowers[entry.link]]
        passed[entry.lender] = min(1.0, passed[entry.lender] + inflow)


@kernel
def _round_of(arrivals: NDArray[np.uint64], bit: np.uint64, bank: np.uint32) -> int:
    for this_round in range(len(arrivals) - 1, -1, -1):  # most banks are far away
        if arrivals[np.uint32(this_round), bank] & bit:
            return this_round
    return NEVER
