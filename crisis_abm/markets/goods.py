"""The goods market: each household visits a few firms and buys from the cheapest."""

import numpy as np

from crisis_abm._jit import compiled, entry_point, kernel
from crisis_abm.ledger import Ledger, pay_in, pay_out
from crisis_abm.randomness import Kind, numbers_below, pick, random_order, stream, swap_to_front


@entry_point
@compiled
def clear(ledger: Ledger) -> None:
    """Households spend their budgets, and firms get their takings."""
    if ledger.parameters[0].shop_visits == 2:
        _shop(ledger, 2)  # the paper's number gets its own code, without the short loops
    else:
        _shop(ledger, ledger.parameters[0].shop_visits)


@compiled
def _shop(ledger: Ledger, n_visits: int) -> None:
    """Households shop in random order, and move on when a firm is sold out."""
    prices, stock = np.empty(len(ledger.firms)), np.empty(len(ledger.firms))
    for number, firm in enumerate(ledger.firms):
        prices[number], stock[number] = firm.price, firm.output * firm.price  # stock, in money

    queue = random_order(len(ledger.households), stream(ledger.economy, Kind.SHOPPING_QUEUE))
    shops = _choose_shops(ledger, prices, n_visits)
    for turn, number in enumerate(queue):
        household = ledger.households[number]
        budget = left = min(household.budget, household.deposit)
        for visit in range(n_visits):
            shop = shops[visit, turn]
            spent = min(left, stock[shop])
            stock[shop] -= spent
            left -= spent
        pay_out(ledger.banks, household, budget - left)
    _count_takings(ledger, stock)


@compiled
def _choose_shops(ledger: Ledger, prices: np.ndarray, n_visits: int) -> np.ndarray:
    """The z distinct firms for each turn in the queue, cheapest first, as [visit, turn]."""
    n_turns = len(ledger.households)
    shops, seen = np.empty((n_visits, n_turns), np.uint32), np.empty((n_visits, n_turns))
    firms, draws = numbers_below(len(prices)), stream(ledger.economy, Kind.SHOPS)
    # This is `draw_to_front`, with all the draws made first, several at a time.
    for visit in range(n_visits):
        for turn in range(n_turns):
            skipped = pick(len(firms) - visit, draws, turn * n_visits + visit)
            shops[visit, turn] = np.uint64(visit) + skipped
    for turn in range(n_turns):
        for visit in range(n_visits):
            shops[visit, turn] = shop = swap_to_front(firms, visit, shops[visit, turn])
            seen[visit, turn] = prices[shop]
    for early in range(n_visits):
        for late in range(early + 1, n_visits):
            _cheaper_first(shops[early], seen[early], shops[late], seen[late])
    return shops


@kernel
def _cheaper_first(
    early: np.ndarray, early_price: np.ndarray, late: np.ndarray, late_price: np.ndarray
) -> None:
    """Two visits of every turn. Sorting all the short lists side by side is far quicker."""
    for turn in range(len(early)):
        first, second, prices = early[turn], late[turn], (early_price[turn], late_price[turn])
        is_wrong = prices[1] < prices[0]
        early[turn], late[turn] = second if is_wrong else first, first if is_wrong else second
        early_price[turn], late_price[turn] = min(prices), max(prices)


@kernel
def _count_takings(ledger: Ledger, stock: np.ndarray) -> None:
    """Pay the firms, and take the average price, weighted by goods sold."""
    revenue = sold = 0.0
    for number, firm in enumerate(ledger.firms):
        firm.revenue = firm.output * firm.price - stock[number]
        firm.unsold = stock[number] / firm.price
        pay_in(ledger.banks, firm, firm.revenue)
        revenue += firm.revenue
        sold += firm.revenue / firm.price
    if sold > 0:
        ledger.economy[0].average_price = revenue / sold
