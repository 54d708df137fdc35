"""The goods market: each household visits a few firms and buys from the cheapest."""

import numpy as np

from crisis_abm.compiling import compiled, kernel
from crisis_abm.ledger import Ledger, Record, pay
from crisis_abm.markets.ranking import cheapest_first
from crisis_abm.randomness import draw_to_front, random_order


@compiled
def clear(ledger: Ledger, rules: Record, draws: np.ndarray) -> None:
    """Households shop in random order, and move on when a firm is sold out."""
    firms, banks = ledger.firms, ledger.banks
    shops, prices = np.arange(len(firms)), firms["price"]
    for turn, number in enumerate(random_order(draws[0])):
        household = ledger.households[number]
        budget = min(household.budget, household.deposit)
        for visit in range(rules.shop_visits):
            draw_to_front(shops, visit, draws[1 + visit, turn])
        cheapest_first(shops, rules.shop_visits, prices)
        for visit in range(rules.shop_visits):
            firm = firms[shops[visit]]
            value_in_stock = firm.unsold * firm.price
            spent = min(budget, value_in_stock, household.deposit)
            firm.unsold = (value_in_stock - spent) / firm.price
            firm.revenue += spent
            pay(banks, household, firm, spent)
            budget -= spent
    _take_average_price(ledger)


@kernel
def _take_average_price(ledger: Ledger) -> None:
    """The average weighted by goods sold. Without any sale, the last one stands."""
    revenue = sold = 0.0
    for firm in ledger.firms:
        revenue += firm.revenue
        sold += firm.revenue / firm.price
    if sold > 0:
        ledger.economy[0].average_price = revenue / sold
