"""The one solver that runs every contagion model, round by round, from no contagion upwards.

Losses only ever grow, so it ends at the smallest losses that are consistent: the least solution
of linear DebtRank, and the greatest clearing vector.

It stops once no write-down rises by 1e-11 of itself, or by less where it converges slowly. After
`most_rounds` it gives up, and the result says so. When the rises shrink by one factor each round,
it adds up that geometric series in one go, but never in the first 18 rounds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crisis_abm._jit import compiled
from crisis_abm.risk.links import Floats, Links

NO_FAILURE = np.inf
MOST_LANES = 112  # shocks that run side by side, so that the processor moves them as vectors
_PLAIN_ROUNDS = 18  # none of these is skipped, so a failure in one of them has its true round
_ROUNDING = 4e-15  # a rise is a difference of two write-downs, and has their rounding errors
_SETTLED = 1e-11  # a bank passes on no rise that is a smaller share of its write-down


class Valuation(NamedTuple):
    """The share of each bank's debts that its creditors write down, given its losses.

    It is 0 until the bank's losses pass `threshold`, and then, between 0 and 1,
    `base` + `per_direct_loss` × direct loss + `per_contagion_loss` × loss by contagion.
    """

    threshold: Floats
    base: Floats
    per_direct_loss: Floats
    per_contagion_loss: Floats
    fails_above: Floats  # the losses at which the bank counts as failed
    only_once: bool = False  # a write-down stays as it was first made


class Settlement(NamedTuple):
    """Where contagion ended, as arrays with a row for each shock and a column for each bank."""

    contagion_loss: Floats
    written_down: Floats  # the share of the bank's interbank debts
    failed_in: Floats  # the round, 0 for the shock itself
    is_settled: NDArray[np.bool_]  # for each shock; if not, the losses are too low


def most_rounds(debts: Links) -> int:
    """Return after how many rounds to give up on a network: a few seconds' worth, or 5,000."""
    return max(5_000, 100_000_000 // (len(debts.start) + len(debts.weight) + 20))


@compiled
def settle(
    debts: Links,
    valuation: Valuation,
    direct_loss: Floats,
    is_felled: NDArray[np.bool_],
    rounds: int,
) -> Settlement:
    """Spread each row of `direct_loss` for at most `rounds` rounds, and return where it ends.

    The banks in `is_felled` fail whatever their losses.
    """
    n_shocks, n_banks = direct_loss.shape
    result = np.empty((3, n_shocks, n_banks))
    is_settled = np.ones(n_shocks, np.bool_)
    n_lanes = min(n_shocks, MOST_LANES)
    shape = (n_banks, n_lanes)
    direct, threshold, contagion = np.empty(shape), np.empty(shape), np.empty(shape)
    written_down, failed_in = np.empty(shape), np.empty(shape)
    rise, earlier_rise = np.empty(shape), np.empty(shape)
    has_news, passing = np.empty(n_banks, np.bool_), np.empty(n_banks, np.uint32)

    for first in range(0, n_shocks, n_lanes):
        for bank in range(n_banks):
            has_news[bank] = valuation.threshold[bank] < 0
            for lane in range(n_lanes):
                shock = min(first + lane, n_shocks - 1)
                felled = is_felled[shock, bank]
                direct[bank, lane] = direct_loss[shock, bank]
                threshold[bank, lane] = -1.0 if felled else valuation.threshold[bank]
                failed_in[bank, lane] = 0.0 if felled else NO_FAILURE
                contagion[bank, lane] = written_down[bank, lane] = 0.0
                has_news[bank] |= felled or direct[bank, lane] > 0

        n_passing, settled = 0, _SETTLED
        for this_round in range(rounds):
            n_passing = 0
            for bank in range(n_banks):
                if not has_news[bank]:
                    continue
                has_news[bank] = passes_any = False
                base, fails_above = valuation.base[bank], valuation.fails_above[bank]
                per_direct = valuation.per_direct_loss[bank]
                per_contagion = valuation.per_contagion_loss[bank]
                for lane in range(n_lanes):
                    own, caught = direct[bank, lane], contagion[bank, lane]
                    so_far = written_down[bank, lane]
                    share = min(1.0, base + per_direct * own + per_contagion * caught)
                    passes = (own + caught > threshold[bank, lane]) & (
                        share - so_far > settled * so_far
                    )
                    passes &= (so_far == 0) | (not valuation.only_once)
                    rise[bank, lane] = share - so_far if passes else 0.0
                    written_down[bank, lane] = share if passes else so_far
                    failure = this_round if own + caught > fails_above else NO_FAILURE
                    failed_in[bank, lane] = min(failed_in[bank, lane], failure)
                    passes_any |= passes
                passing[n_passing] = bank
                n_passing += passes_any
            if not n_passing:
                break
            if this_round >= _PLAIN_ROUNDS and this_round % 6 == 0:
                earlier_rise.fill(0.0)
                for bank in passing[:n_passing]:
                    for lane in range(n_lanes):
                        earlier_rise[bank, lane] = rise[bank, lane]
            elif this_round > _PLAIN_ROUNDS and this_round % 6 == 1:
                slowest = _skip_ahead(
                    passing[:n_passing], valuation.base, earlier_rise, rise, written_down
                )
                # The slower the rises shrink, the more a small one still adds up to.
                settled = min(settled, max(_ROUNDING / 4, 20 * _SETTLED * (1 - slowest)))
            if this_round % 240 < 239:
                _pass_on(debts, passing[:n_passing], rise, contagion, has_news)
            else:  # add up afresh, before the rounding errors of so many rises count
                contagion.fill(0.0)
                _pass_on(
                    debts, np.arange(n_banks).astype(np.uint32), written_down, contagion, has_news
                )

        for lane in range(min(n_lanes, n_shocks - first)):
            for bank in range(n_banks):
                result[0, first + lane, bank] = contagion[bank, lane]
                result[1, first + lane, bank] = written_down[bank, lane]
                result[2, first + lane, bank] = failed_in[bank, lane]
            for borrower in passing[:n_passing]:
                is_settled[first + lane] &= rise[borrower, lane] == 0
    return Settlement(result[0], result[1], result[2], is_settled)


@compiled
def _pass_on(
    debts: Links,
    borrowers: NDArray[np.uint32],
    share: Floats,
    losses: Floats,
    has_news: NDArray[np.bool_],
) -> None:
    """Add this share of each borrower's debts to its lenders' losses."""
    for borrower in borrowers:
        for link in range(debts.start[borrower], debts.start[borrower + 1]):
            lender, amount = debts.target[link], debts.weight[link]
            has_news[lender] = True
            for lane in range(share.shape[1]):
                losses[lender, lane] += amount * share[borrower, lane]


@compiled
def _skip_ahead(
    passing: NDArray[np.uint32],
    base: Floats,
    earlier_rise: Floats,
    rise: Floats,
    written_down: Floats,
) -> float:
    """Where all of a shock's rises change by one factor a round, add up that geometric series.

    It takes the smallest factor that rounding allows, and stops at the first full write-down, so
    as not to overshoot. Returns the largest factor below 1 that it met.
    """
    n_lanes = rise.shape[1]
    low, high, room = np.full(n_lanes, np.inf), np.zeros(n_lanes), np.full(n_lanes, np.inf)
    n_stopped = np.zeros(n_lanes)
    for bank in range(len(rise)):
        for lane in range(n_lanes):
            n_stopped[lane] += earlier_rise[bank, lane] > 0
    for bank in passing:
        for lane in range(n_lanes):
            if rise[bank, lane] > 0:
                now, before = rise[bank, lane], earlier_rise[bank, lane]
                noise = _ROUNDING * (written_down[bank, lane] + abs(base[bank]))
                low[lane] = min(low[lane], (now - noise) / (before + noise))
                high[lane] = max(high[lane], now / before)
                room[lane] = min(room[lane], (1 - written_down[bank, lane]) / rise[bank, lane])
                n_stopped[lane] -= 1
    slowest = 0.0
    for lane in range(n_lanes):
        is_geometric = 0 <= high[lane] - low[lane] < max(0.02 * abs(1 - high[lane]), 1e-6)
        is_worth_it = (is_geometric and low[lane] > 0) or 0.99 < low[lane] < np.inf
        if is_worth_it and high[lane] < np.inf and n_stopped[lane] == 0:
            slowest = max(slowest, low[lane] * (low[lane] < 1))
            # The rest of the series, as a multiple of this round's rise.
            rest = min(room[lane], low[lane] / max(1 - low[lane], 0.0))
            for bank in passing:
                written_down[bank, lane] += rest * rise[bank, lane]
                rise[bank, lane] *= 1 + rest
    return slowest
