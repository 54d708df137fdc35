"""The interbank market: a bank short of cash borrows at the lowest rate, tax included."""

from typing import NamedTuple

import numpy as np

from crisis_abm.compiling import compiled, fixed_types, kernel
from crisis_abm.ledger import DUST, Ledger, Record
from crisis_abm.markets.ranking import cheapest_first
from crisis_abm.policies.combined import lowest_tax_rate, max_interbank_loan, tax_due
from crisis_abm.policies.regime import Regime, note_liability
from crisis_abm.randomness import Kind, random_order, stream

# One lender's part of a loan.
LEG = np.dtype([("lender", np.int64), ("amount", float), ("rate", float), ("tax", float)])


class Market(NamedTuple):
    banks: np.ndarray
    loans: np.ndarray  # [borrower, lender]
    economy: np.ndarray
    benchmark_rate: float
    lowest_tax_rate: float
    regime: Regime
    lenders: np.ndarray  # [borrower]: all banks, in order of the rate that they ask of it
    has_lent: np.ndarray  # scratch: who already has a leg in the loan being priced


class Funding(NamedTuple):
    n_legs: int
    missing: float  # what could not be raised
    extra_cost: float  # tax, and interest above the benchmark rate


@compiled
def open_market(ledger: Ledger, regime: Regime) -> Market:
    n_banks = len(ledger.banks)
    lenders = np.empty((n_banks, n_banks), np.int64)
    # Starting from the order of ψ leaves little to sort, and breaks ties at random.
    ranking = np.arange(n_banks)
    cheapest_first(ranking, n_banks, ledger.banks["interbank_specificity"])
    for borrower in range(n_banks):
        for place in range(n_banks):
            lenders[borrower, place] = ranking[place]
        cheapest_first(lenders[borrower], n_banks, ledger.interbank_loans[borrower]["offered_rate"])
    has_lent = np.zeros(n_banks, np.bool_)
    loans, benchmark = ledger.interbank_loans, ledger.rules[0].benchmark_rate
    floor = lowest_tax_rate(regime)
    return Market(ledger.banks, loans, ledger.economy, benchmark, floor, regime, lenders, has_lent)


@kernel
def _choose_lender(market: Market, borrower: int, wanted: float, leg: Record) -> bool:
    """Fill in `leg` with the lowest total rate for `wanted`, or for all that a lender may give."""
    best_rate = np.inf
    for place in range(len(market.banks)):
        lender = market.lenders[borrower, place]
        cash, rate = market.banks[lender].cash, market.loans[borrower, lender].offered_rate
        if rate + market.lowest_tax_rate >= best_rate:
            break  # the rest ask more still, and a tax is never negative
        if lender == borrower or cash <= DUST or market.has_lent[lender]:
            continue
        amount = min(wanted, cash)
        amount = min(amount, max_interbank_loan(market.regime, borrower, lender, amount))
        if amount <= DUST:
            continue
        enough = (best_rate - rate) * amount
        tax = tax_due(market.regime, borrower, lender, amount, enough)
        if rate + tax / amount < best_rate:
            best_rate = rate + tax / amount
            leg.lender, leg.amount, leg.rate, leg.tax = lender, amount, rate, tax
    return best_rate < np.inf


@kernel
def _tell_central_bank(market: Market, borrower: int, lender: int, proposed: float) -> None:
    """Have later quotes assume the ledger's loans between the two banks, plus `proposed`."""
    liability = market.loans[borrower, lender].principal + proposed
    note_liability(market.regime, borrower, lender, liability)


@kernel
def price_funding(
    market: Market, borrower: int, shortfall: float, limit: float, legs: np.ndarray
) -> Funding:
    """Find the legs that would raise `shortfall`, without borrowing yet.

    Gives up, with some of it missing, once the extra cost is certain to exceed `limit`.
    """
    lowest_rate = market.loans[borrower, market.lenders[borrower, 0]].offered_rate
    lowest_spread = lowest_rate - market.benchmark_rate + market.lowest_tax_rate
    n_legs, missing, extra_cost = 0, shortfall, 0.0
    while missing > DUST and extra_cost + missing * lowest_spread <= limit:
        if n_legs > 0:  # each leg is quoted on the network as the legs before it leave it
            _tell_central_bank(market, borrower, legs[n_legs - 1].lender, legs[n_legs - 1].amount)
        leg = legs[n_legs]
        if not _choose_lender(market, borrower, missing, leg):
            break
        market.has_lent[leg.lender] = True
        missing -= leg.amount
        extra_cost += leg.amount * (leg.rate - market.benchmark_rate) + leg.tax
        n_legs += 1
    for place in range(n_legs):
        market.has_lent[legs[place].lender] = False
        _tell_central_bank(market, borrower, legs[place].lender, 0.0)
    return Funding(n_legs, missing, extra_cost)


@kernel
def borrow(market: Market, borrower: int, legs: np.ndarray, n_legs: int) -> None:
    """Make the loans. Interest and tax are fixed now, and paid with the principal."""
    for place in range(n_legs):
        leg = legs[place]
        loan = market.loans[borrower, leg.lender]
        loan.principal += leg.amount
        loan.interest += leg.amount * leg.rate
        loan.tax += leg.tax
        market.banks[leg.lender].cash -= leg.amount
        market.banks[borrower].cash += leg.amount
        market.economy[0].volume += leg.amount
        _tell_central_bank(market, borrower, leg.lender, 0.0)


@fixed_types
@compiled
def cover_overdrafts(ledger: Ledger, regime: Regime) -> None:
    """Banks with negative cash, in random order, borrow as much of it as they can."""
    market = open_market(ledger, regime)
    legs = np.empty(len(ledger.banks), LEG)
    queue = random_order(len(ledger.banks), stream(ledger.economy, Kind.OVERDRAFT_QUEUE))
    for borrower in queue.astype(np.int64):  # one type for banks, or all is compiled twice
        shortfall = -ledger.banks[borrower].cash
        funding = price_funding(market, borrower, shortfall, np.inf, legs)
        borrow(market, borrower, legs, funding.n_legs)
