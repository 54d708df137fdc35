"""The credit market: each firm asks a few banks for a loan and takes the lowest offer."""

import numpy as np

from crisis_abm._jit import compiled, entry_point, kernel
from crisis_abm.ledger import DUST, Ledger, pay_in
from crisis_abm.markets.interbank import Market, borrow, price_funding
from crisis_abm.markets.ranking import cheapest_first
from crisis_abm.policies.combined import max_firm_loan
from crisis_abm.policies.regime import note_firm_loan
from crisis_abm.randomness import (
    Kind,
    draw_to_front,
    draw_to_front_by_weight,
    numbers_below,
    put_in_order,
    shuffle,
    stream,
    uniform,
)


def draw_applications(ledger: Ledger, by_size: bool) -> None:
    """Choose the n distinct banks that each firm would ask."""
    if by_size:
        _draw_by_size(ledger)
    else:
        _draw_evenly(ledger)


@entry_point
@compiled
def _draw_evenly(ledger: Ledger) -> None:
    banks, draws = numbers_below(len(ledger.banks)), stream(ledger.economy, Kind.APPLICATIONS)
    applications = ledger.applications
    n_firms, n_asked = applications.shape
    for firm in range(n_firms):
        for place in range(n_asked):
            bank = draw_to_front(banks, place, draws, firm * n_asked + place)
            applications[firm, place].bank = bank


@entry_point
@compiled
def _draw_by_size(ledger: Ledger) -> None:
    banks, sizes = numbers_below(len(ledger.banks)), ledger.banks["size"]
    draws = stream(ledger.economy, Kind.APPLICATIONS_BY_SIZE)
    applications = ledger.applications
    n_firms, n_asked = applications.shape
    for firm in range(n_firms):
        for place in range(n_asked):
            draw = uniform(draws, firm * n_asked + place)
            bank = draw_to_front_by_weight(banks, place, sizes, draw)
            applications[firm, place].bank = bank


@kernel
def _offer(
    market: Market,
    bank: int,
    own_rate: float,
    amount: float,
    rate_to_beat: float,
    legs: np.ndarray,
) -> tuple[float, int]:
    """A bank's rate with its refinancing passed on, and the number of legs that this needs.

    r̄ (1 + χ μ) + Σ (leg / loan) (r̄ ψ μ + tax rate). Infinite if the bank is closed, may not
    lend so much, cannot raise the cash, or cannot beat `rate_to_beat`.
    """
    if market.banks[bank].is_closed or amount > max_firm_loan(market.regime, bank):
        return np.inf, 0
    shortfall = amount - max(0.0, market.banks[bank].cash)
    if shortfall <= DUST or own_rate == np.inf:
        return own_rate, 0
    limit = (rate_to_beat - own_rate) * amount
    funding = price_funding(market, bank, shortfall, limit, legs)
    if funding.missing > DUST:
        return np.inf, 0
    return own_rate + funding.extra_cost / amount, funding.n_legs


@kernel
def _lend(ledger: Ledger, number: int, bank: int, amount: float, rate: float) -> None:
    firm, loan = ledger.firms[number], ledger.firm_loans[number, bank]
    loan.principal += amount
    loan.interest += amount * rate
    firm.debt += amount
    firm.interest_owed += amount * rate
    ledger.banks[bank].cash -= amount
    pay_in(ledger.banks, firm, amount)
    ledger.economy[0].firm_credit += amount
    ledger.economy[0].firm_interest += amount * rate


@kernel
def clear(ledger: Ledger, market: Market) -> None:
    """Serve the firms in random order. Only the chosen offer's interbank legs are executed."""
    parameters = ledger.parameters[0]
    legs, best_legs = market.scratch.legs[0], market.scratch.legs[1]
    order = market.scratch.banks[: parameters.credit_applications]

    shuffle(market.scratch.firms, stream(ledger.economy, Kind.CREDIT_QUEUE))
    for firm in market.scratch.firms:
        amount, asked = ledger.firms[firm].credit_request, ledger.applications[firm]
        if amount <= DUST:
            continue
        ledger.economy[0].credit_requested += amount
        # Banks with a low rate of their own go first, so that the others can give up early.
        put_in_order(order)
        cheapest_first(order, asked["rate"])
        best, best_rate, n_legs = asked[0], np.inf, 0
        for place in order:
            bank, own_rate = asked[place].bank, asked[place].rate
            rate, count = _offer(market, bank, own_rate, amount, best_rate, legs)
            if rate < best_rate:
                best, best_rate, n_legs = asked[place], rate, count
                legs, best_legs = best_legs, legs

        tested_rate = best_rate
        if not parameters.threshold_includes_tax:
            for leg in best_legs[:n_legs]:
                tested_rate -= leg.tax / amount
        if parameters.max_firm_rate < tested_rate < np.inf:
            amount *= parameters.credit_contraction
            best_rate, n_legs = _offer(
                market, best.bank, best.reduced_rate, amount, np.inf, best_legs
            )
        if best_rate == np.inf:
            ledger.economy[0].refused_loans += 1
        else:
            borrow(market, best.bank, best_legs, n_legs)
            _lend(ledger, firm, best.bank, amount, best_rate)
            note_firm_loan(market.regime, best.bank, amount)
