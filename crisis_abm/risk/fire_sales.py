"""Fire sales: banks over a leverage limit sell, prices fall, and other banks must sell too.

It follows Breuer, Summer and Urošević's R package syslosseval. Given interbank debts, failures
pass on as in the cascade. Arrays have a row for each shock, and a column for each bank or asset.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crisis_abm.risk.links import Floats

MOST_ROUNDS = 5_000
_SETTLED = 1e-11  # no discount changes by a larger share of itself
_ROUNDING = 1e-12  # a bank that is exactly at a limit must not pass it by rounding


class Market(NamedTuple):
    """Banks that hold the same assets. Selling q of one lowers its price by `impact` × q^`power`.

    Amounts of an asset are valued at its price before the shock.
    """

    holdings: Floats  # [i, a] is what bank i holds of asset a
    capital: Floats
    total_assets: Floats
    max_leverage: float  # λ
    impact: Floats  # κ σ / √V with a power of ½, or κ / depth with a power of 1
    power: float
    lost_on_failure: sparse.csr_array | None = None  # [i, j] is what j loses if i fails


class Shock(NamedTuple):
    """What happens before anyone sells."""

    direct_loss: Floats  # including that from any fall in prices
    is_felled: NDArray[np.bool_]  # these banks fail whatever their losses
    price: Floats  # of each asset, which was 1


class Equilibrium(NamedTuple):
    """Sales, prices and failures that are consistent with each other."""

    discount: Floats  # δ, the share of its price after the shock that an asset loses
    share_sold: Floats  # θ
    fire_sale_loss: Floats  # on what a bank sold and on what it kept
    interbank_loss: Floats
    failed_in: Floats  # the round: 0 for the shock itself, and infinite for never
    is_settled: NDArray[np.bool_]


SellingRule = Callable[[Market, Floats, Floats], Floats]


def sell_to_limit(market: Market, loss: Floats, value_held: Floats) -> Floats:
    """Return the share of its holdings that brings a bank back to the limit, or else all of them.

    θ = (assets − λ × capital) / value held, all after the `loss`. The proceeds repay debt.
    """
    excess = market.total_assets - loss - market.max_leverage * (market.capital - loss)
    is_over = excess > _ROUNDING * market.total_assets
    return np.divide(excess, np.maximum(value_held, excess), np.zeros(loss.shape), where=is_over)


def equilibrium(
    market: Market, shock: Shock, rule: SellingRule = sell_to_limit, greatest: bool = False
) -> Equilibrium:
    """Return the least equilibrium, by rounds of selling that start from no sale and no failure.

    For the `greatest`, they start from everything sold and every bank failed. More selling never
    leads to less, so every other equilibrium lies between the two.
    """
    holdings, shape = market.holdings, shock.direct_loss.shape
    buffer = np.maximum(market.capital, 0) * (1 + _ROUNDING)
    value_held = shock.price @ holdings.T
    share_sold, has_failed = np.full(shape, float(greatest)), np.full(shape, greatest)
    discount = _discount(market, share_sold)
    sale_loss, interbank_loss, failed_in = np.zeros(shape), np.zeros(shape), np.full(shape, np.inf)

    rows = np.arange(shape[0])  # the shocks that have not settled yet
    for this_round in range(MOST_ROUNDS):
        sale_loss[rows] = (shock.price[rows] * discount[rows]) @ holdings.T
        if market.lost_on_failure is not None:
            interbank_loss[rows] = has_failed[rows] @ market.lost_on_failure
        loss = shock.direct_loss[rows] + sale_loss[rows] + interbank_loss[rows]
        fails = shock.is_felled[rows] | (loss > buffer)
        sells = np.where(fails, 1.0, rule(market, loss, value_held[rows] - sale_loss[rows]))
        following = _discount(market, sells)

        prices_move = (abs(following - discount[rows]) > _SETTLED * following).any(axis=1)
        goes_on = prices_move | (fails != has_failed[rows]).any(axis=1)
        share_sold[rows], has_failed[rows], discount[rows] = sells, fails, following
        failed_in[rows] = np.where(fails, np.minimum(failed_in[rows], this_round), np.inf)
        if not len(rows := rows[goes_on]):
            break
    is_settled = ~np.isin(np.arange(shape[0]), rows)
    share_sold *= holdings.any(axis=1)
    return Equilibrium(discount, share_sold, sale_loss, interbank_loss, failed_in, is_settled)


def harm_of_sales(market: Market, shock: Shock, outcome: Equilibrium) -> Floats:
    """Return what other banks lose on each bank's sales.

    The sellers of an asset share the blame for its discount in proportion to what they sold.
    """
    holdings, sold = market.holdings, outcome.share_sold @ market.holdings
    fall_per_unit = shock.price * outcome.discount / np.where(sold > 0, sold, np.inf)
    held_by_others = holdings.sum(axis=0) - holdings
    return outcome.share_sold * (fall_per_unit @ (holdings * held_by_others).T)


def _discount(market: Market, share_sold: Floats) -> Floats:
    return np.minimum(1.0, market.impact * (share_sold @ market.holdings) ** market.power)
