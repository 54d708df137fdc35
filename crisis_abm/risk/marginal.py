"""What a change to the exposures between two banks does to the expected systemic loss.

Recomputing every DebtRank for every change would take minutes on a national banking system.
Instead each default is spread once, and each change revises only the banks downstream of it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crisis_abm.compiling import compiled, kernel
from crisis_abm.risk.debtrank import NEVER, Contagion, spread, undisturbed
from crisis_abm.risk.links import Floats, Integers, Links


class Changes(NamedTuple):
    """Separate changes, one to a row. Column s is bank `pair[:, s]` owing the other one."""

    pair: Integers
    old_impact: Floats
    new_impact: Floats
    value_gain: Floats  # of bank `pair[:, s]` itself


class Defaults(NamedTuple):
    """The `Contagion` of several defaults, one to a row."""

    bank: Integers
    first_hit: NDArray[np.int32]
    passed: Floats
    received: Floats


@compiled
def spread_defaults(impacts: Links, banks: Integers) -> Defaults:
    """Let each of `banks` default alone."""
    shape = (len(banks), len(impacts.start) - 1)
    first_hit, passed, received = np.empty(shape, np.int32), np.empty(shape), np.empty(shape)
    shock = np.zeros(shape[1])
    for row, bank in enumerate(banks):
        shock[bank] = 1.0
        spread(impacts, shock, Contagion(first_hit[row], passed[row], received[row]))
        shock[bank] = 0.0
    return Defaults(banks, first_hit, passed, received)


@compiled
def expected_loss_changes(
    impacts: Links,
    impacts_by_lender: Links,
    value: Floats,
    defaults: Defaults,
    probability: Floats,
    changes: Changes,
) -> tuple[Floats, int]:
    """Σ_i p_i (V⁺ R⁺_i − V R_i) for each change, over the banks i in `defaults`.

    Also returns the work done, as the number of links visited.
    """
    pair, old_impact, new_impact, value_gain = changes
    effects, work = np.zeros(len(pair)), 0
    revised = undisturbed(len(value))
    first_hit, passed, received = revised
    touched = np.empty(len(value), np.uint32)
    is_touched = np.zeros(len(value), np.bool_)
    waiting = np.empty((2, len(value)), np.uint32)
    is_waiting = np.zeros(len(value), np.bool_)

    for row, defaulter in enumerate(defaults.bank):
        for bank in range(len(value)):
            first_hit[bank] = defaults.first_hit[row, bank]
            passed[bank], received[bank] = defaults.passed[row, bank], defaults.received[row, bank]

        for change in range(len(pair)):
            # Only the link from the bank hit earlier to the one hit later can alter what any
            # bank passes on. The link back just adds to the distress that the first ends with.
            side = 0 if first_hit[pair[change, 0]] <= first_hit[pair[change, 1]] else 1
            early, late = pair[change, side], pair[change, 1 - side]
            if first_hit[early] == NEVER:
                continue
            touched[0], touched[1], n_touched = early, late, 2
            onward = new_impact[change, side] - old_impact[change, side]
            if onward != 0 and first_hit[early] < first_hit[late]:
                is_touched[early] = is_touched[late] = True
                n_touched, n_links = _revise_downstream(
                    impacts,
                    impacts_by_lender,
                    revised,
                    new_impact[change, side],
                    (touched, is_touched),
                    (waiting, is_waiting),
                )
                work += n_links
            back = new_impact[change, 1 - side] - old_impact[change, 1 - side]
            received[late] += onward * passed[early]
            received[early] += back * passed[late]

            extra_loss = 0.0
            for side in range(2):
                if pair[change, side] != defaulter:
                    extra_loss += min(1.0, received[pair[change, side]]) * value_gain[change, side]
            for index in range(n_touched):
                bank = touched[index]
                before = defaults.received[row, bank]
                if bank != defaulter:
                    extra_loss += (min(1.0, received[bank]) - min(1.0, before)) * value[bank]
                # Put the bank back as it was, ready for the next change.
                first_hit[bank] = defaults.first_hit[row, bank]
                passed[bank], received[bank] = defaults.passed[row, bank], before
                is_touched[bank] = False
            effects[change] += probability[defaulter] * extra_loss
    return effects, work


@kernel
def _revise_downstream(
    impacts: Links,
    impacts_by_lender: Links,
    contagion: Contagion,
    new_impact: float,
    touched_banks: tuple[NDArray[np.uint32], NDArray[np.bool_]],
    waiting_banks: tuple[NDArray[np.uint32], NDArray[np.bool_]],
) -> tuple[int, int]:
    """Revise `contagion`, round by round, for a new impact of one bank on another.

    The two are the first entries of `touched_banks`. Each bank that is revised joins them
    there. Returns their number, and that of the links visited. `waiting_banks` is room for two
    rounds' banks.
    """
    first_hit, passed, received = contagion
    touched, is_touched = touched_banks
    waiting, is_waiting = waiting_banks
    early, late, n_touched = touched[0], touched[1], 2
    this_round, n_links = first_hit[early] + 1, 0
    waiting[this_round % 2, 0], n_waiting = late, 1

    while n_waiting:
        now, following, n_following = this_round % 2, 1 - this_round % 2, 0
        for index in range(n_waiting):
            is_waiting[waiting[now, index]] = False
        for index in range(n_waiting):
            bank = waiting[now, index]
            if first_hit[bank] < this_round:
                continue

            # What do the bank's borrowers pass to it in this round?
            hit_now = bank == late and first_hit[early] == this_round - 1 and new_impact > 0
            inflow = new_impact * passed[early] if hit_now else 0.0
            hit_later = False
            n_links += impacts_by_lender.start[bank + 1] - impacts_by_lender.start[bank]
            for link in range(impacts_by_lender.start[bank], impacts_by_lender.start[bank + 1]):
                borrower = impacts_by_lender.target[link]
                if first_hit[borrower] != this_round - 1:
                    hit_later |= this_round <= first_hit[borrower] < NEVER
                elif bank != late or borrower != early:
                    hit_now = True
                    inflow += impacts_by_lender.weight[link] * passed[borrower]
            if hit_later and not hit_now and not is_waiting[bank]:
                waiting[following, n_following], is_waiting[bank] = bank, True
                n_following += 1

            new_round = this_round if hit_now else NEVER
            rise = min(1.0, inflow) - passed[bank]
            if rise == 0 and new_round == first_hit[bank]:
                continue
            first_hit[bank], passed[bank] = new_round, min(1.0, inflow)
            n_links += impacts.start[bank + 1] - impacts.start[bank]
            for link in range(impacts.start[bank], impacts.start[bank + 1]):
                lender = impacts.target[link]
                received[lender] += impacts.weight[link] * rise
                if not is_touched[lender]:
                    touched[n_touched], is_touched[lender] = lender, True
                    n_touched += 1
                if first_hit[lender] > this_round and not is_waiting[lender]:
                    waiting[following, n_following], is_waiting[lender] = lender, True
                    n_following += 1
        this_round, n_waiting = this_round + 1, n_following
    return n_touched, n_links
