"""The interbank market: a bank short of cash borrows at the lowest rate, tax included."""

from typing import Any, NamedTuple

import numpy as np

from crisis_abm._jit import by_address, kernel
from crisis_abm.ledger import DUST, Ledger, Record
from crisis_abm.markets.ranking import cheapest_first
from crisis_abm.policies.combined import estimated_tax, lowest_tax_rate, max_interbank_loan, tax_due
from crisis_abm.policies.regime import Regime, note_liability
from crisis_abm.randomness import Kind, put_in_order, shuffle, stream

# One lender's part of a loan.
LEG = np.dtype([("lender", np.int64), ("amount", float), ("rate", float), ("tax", float)])
_ROUNDING = 1e-9  # more than any rounding error in a rate


@by_address
class Scratch(NamedTuple):
    """Room for both lending markets to work in, which is quicker than making it each step."""

    lenders: np.ndarray  # [borrower]: all banks, in order of the rate that they ask of it
    is_ranked: np.ndarray  # whether a borrower's row is sorted yet
    has_lent: np.ndarray  # who already has a leg in the loan being priced
    legs: np.ndarray  # two rows: the loan being priced, and the best so far
    by_specificity: np.ndarray
    banks: np.ndarray  # banks in some order
    firms: np.ndarray


class Market(NamedTuple):
    """What the search for a lender looks at, while a market is open."""

    banks: np.ndarray
    loans: np.ndarray  # [borrower, lender]
    economy: np.ndarray
    benchmark_rate: float
    lowest_tax_rate: float
    regime: Regime
    scratch: Scratch


class Funding(NamedTuple):
    """What it would take for a bank to raise a shortfall."""

    n_legs: int
    missing: float  # what could not be raised
    extra_cost: float  # tax, and interest above the benchmark rate


def scratch_for(n_banks: int, n_firms: int) -> Scratch:
    """Empty room for an economy of this size."""
    return Scratch(
        lenders=np.zeros((n_banks, n_banks), np.uint32),
        is_ranked=np.zeros(n_banks, np.bool_),
        has_lent=np.zeros(n_banks, np.bool_),
        legs=np.zeros((2, n_banks), LEG),
        by_specificity=np.zeros(n_banks, np.uint32),
        banks=np.zeros(n_banks, np.uint32),
        firms=np.zeros(n_firms, np.uint32),
    )


@kernel
def open_market(ledger: Ledger, regime: Regime, scratch: Scratch) -> Market:
    """The market at this step's rates, with no lender ranked yet."""
    put_in_order(scratch.by_specificity)
    cheapest_first(scratch.by_specificity, ledger.banks["interbank_specificity"])
    for bank in range(len(ledger.banks)):
        scratch.is_ranked[bank] = False
        scratch.has_lent[bank] = False  # an error in a user's policy may have left it set
    loans, benchmark = ledger.interbank_loans, ledger.parameters[0].benchmark_rate
    floor = lowest_tax_rate(regime)
    return Market(ledger.banks, loans, ledger.economy, benchmark, floor, regime, scratch)


@kernel
def _rank_lenders(market: Market, borrower: int) -> None:
    """The order of their random premiums, ψ, leaves little to sort, and breaks ties."""
    lenders = market.scratch.lenders[borrower]
    for place, lender in enumerate(market.scratch.by_specificity):
        lenders[place] = lender
    cheapest_first(lenders, market.loans[borrower]["offered_rate"])
    market.scratch.is_ranked[borrower] = True


@kernel
def _can_lend(market: Market, borrower: int, lender: int, wanted: float) -> float:
    """How much of `wanted` a bank has to spare, and may lend. Each gives one leg of a loan."""
    bank = market.banks[lender]
    if lender == borrower or bank.cash <= DUST or bank.is_closed or market.scratch.has_lent[lender]:
        return 0.0
    amount = min(wanted, bank.cash)
    return min(amount, max_interbank_loan(market.regime, borrower, lender, amount))


@kernel
def _choose_lender(market: Market, borrower: int, wanted: float, leg: Record) -> bool:
    """Write into `leg` the offer with the lowest total of interest and tax. The first wins a tie.

    Returns whether any bank will lend.
    """
    best_rate = _rate_to_beat(market, borrower, wanted) if market.regime.has_slow_quotes else np.inf
    is_found = False
    for place in range(len(market.banks)):
        lender: Any = np.int64(market.scratch.lenders[borrower, place])  # one type for all banks
        rate = market.loans[borrower, lender].offered_rate
        if rate + market.lowest_tax_rate >= best_rate:
            break  # it loses even at the lowest tax, and the rest ask more still
        amount = _can_lend(market, borrower, lender, wanted)
        if amount > DUST:
            # With a higher tax than this the lender has lost, and its quote need not be finished.
            enough = (best_rate - rate) * amount
            tax = tax_due(market.regime, borrower, lender, amount, enough)
            if rate + tax / amount < best_rate:
                best_rate, is_found = rate + tax / amount, True
                leg.lender, leg.amount, leg.rate, leg.tax = lender, amount, rate, tax
    return is_found


@kernel
def _rate_to_beat(market: Market, borrower: int, wanted: float) -> float:
    """Just over the total rate of the lender that is cheapest by an estimate of the tax.

    This short cut changes no choice. Only lenders that can match that rate need a full quote.
    """
    lowest_estimate, likely, likely_amount = np.inf, borrower, 0.0
    for place in range(len(market.banks)):
        lender: Any = np.int64(market.scratch.lenders[borrower, place])
        rate = market.loans[borrower, lender].offered_rate
        if rate + market.lowest_tax_rate >= lowest_estimate:
            break
        amount = _can_lend(market, borrower, lender, wanted)
        if amount > DUST:
            estimate = rate + estimated_tax(market.regime, borrower, lender, amount) / amount
            if estimate < lowest_estimate:
                lowest_estimate, likely, likely_amount = estimate, lender, amount
    if likely == borrower:
        return np.inf
    tax = tax_due(market.regime, borrower, likely, likely_amount, np.inf)
    rate = market.loans[borrower, likely].offered_rate + tax / likely_amount
    return rate + _ROUNDING * (1 + rate)  # an equal ahead of it must still win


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
    if not market.scratch.is_ranked[borrower]:
        _rank_lenders(market, borrower)
    lowest_rate = market.loans[borrower, market.scratch.lenders[borrower, 0]].offered_rate
    lowest_spread = lowest_rate - market.benchmark_rate + market.lowest_tax_rate
    n_legs, missing, extra_cost = 0, shortfall, 0.0
    while missing > DUST and extra_cost + missing * lowest_spread <= limit:
        if n_legs > 0:  # each leg is quoted on the network as the legs before it leave it
            _tell_central_bank(market, borrower, legs[n_legs - 1].lender, legs[n_legs - 1].amount)
        leg = legs[n_legs]
        if not _choose_lender(market, borrower, missing, leg):
            break
        market.scratch.has_lent[leg.lender] = True
        missing -= leg.amount
        extra_cost += leg.amount * (leg.rate - market.benchmark_rate) + leg.tax
        n_legs += 1
    for place in range(n_legs):
        market.scratch.has_lent[legs[place].lender] = False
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


@kernel
def cover_overdrafts(market: Market) -> None:
    """Banks with negative cash, in random order, borrow as much of it as they can."""
    legs, queue = market.scratch.legs[0], market.scratch.banks
    shuffle(queue, stream(market.economy, Kind.OVERDRAFT_QUEUE))
    for bank in queue:
        borrower: Any = np.int64(bank)  # one type for banks, or all is compiled twice
        if market.banks[borrower].cash < -DUST:
            funding = price_funding(market, borrower, -market.banks[borrower].cash, np.inf, legs)
            borrow(market, borrower, legs, funding.n_legs)
