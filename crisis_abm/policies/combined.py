"""All the policies together: their taxes add up, and the lowest of their caps binds."""

import functools

import numpy as np

from crisis_abm._jit import entry_point, kernel
from crisis_abm.ledger import Ledger
from crisis_abm.parameters import TAX_RATES, Parameters
from crisis_abm.policies import (
    capital_requirement,
    concentration_charge,
    custom,
    exposure_limit,
    surcharge,
    systemic_risk_tax,
    tobin_tax,
)
from crisis_abm.policies.regime import LENDING, Regime, read_ledger
from crisis_abm.risk.quotes.book import empty_book

CAPS = ("exposure_limit", "capital_ratio", "surcharge_scale")
MANY_BANKS = 100  # from here on, estimates of the SRT save more time than they take

_unused_book = functools.cache(empty_book)  # nothing writes in it, so all runs can share one


def regime_for(ledger: Ledger, parameters: Parameters, methods: custom.Methods) -> Regime:
    rules = ledger.rules.copy()
    for rate in _idle_rates(parameters):
        rules[rate] = 0
    has_caps = any(rules[0][name] for name in CAPS) or methods.has_caps
    keeps_book = bool(has_caps or rules[0]["zeta"] or rules[0]["kappa"] or len(methods.table))
    n_banks = parameters.n_banks if keeps_book else 0
    book = (empty_book if keeps_book else _unused_book)(n_banks, parameters.net_risk)
    lending = np.zeros(n_banks, LENDING)
    # A user's policy is spared the extra questions, as it may count them or draw on them.
    is_slow = bool(n_banks >= MANY_BANKS and rules[0]["zeta"] and not len(methods.table))
    return Regime(rules, methods.table, has_caps, is_slow, False, keeps_book, book, lending)


def unused(parameters: Parameters, has_own_policy: bool) -> dict[str, str]:
    """The parameters that no policy in force reads, each with the one that makes it so."""
    idle = dict.fromkeys(_idle_rates(parameters), "tax")
    if "zeta" in idle and not has_own_policy:
        idle["net_quotes"] = "tax"
    elif not parameters.net_risk:
        idle["net_quotes"] = "net_risk"
    return idle


def _idle_rates(parameters: Parameters) -> list[str]:
    return [rate for tax, rate in TAX_RATES.items() if tax not in parameters.tax.split("+")]


@kernel
def take_stock(regime: Regime, ledger: Ledger) -> None:
    """Look at the banks, before a market opens."""
    if not regime.keeps_book:
        return
    read_ledger(regime, ledger)
    for bank in regime.lending:
        bank.required_ratio = regime.rules[0].capital_ratio
    if regime.rules[0].surcharge_scale > 0:
        surcharge.raise_required_ratios(regime)


@kernel
def lowest_tax_rate(regime: Regime) -> float:
    """No loan is taxed at a lower rate. The market's search relies on it."""
    return tobin_tax.charge(regime.rules[0], 1.0)


@kernel
def tax_due(regime: Regime, borrower: int, lender: int, amount: float, enough: float) -> float:
    """The tax on a loan, or infinity once it is certain to be above `enough`.

    With `ROUGHLY` for `enough`, the SRT's part is only an estimate.
    """
    rules, book = regime.rules[0], regime.book
    tax = tobin_tax.charge(rules, amount)
    tax += concentration_charge.charge(rules, book, borrower, lender, amount)
    tax += custom.charge(regime.own, borrower, lender, amount)
    # Last, because it is the slowest, and can stop early when the others have left little room.
    return tax + systemic_risk_tax.charge(rules, book, borrower, lender, amount, enough - tax)


@kernel
def max_interbank_loan(regime: Regime, borrower: int, lender: int, amount: float) -> float:
    """The most that may be lent to a bank that asks for `amount`. Below 0 means nothing."""
    if not regime.has_caps:
        return np.inf
    return min(
        exposure_limit.max_interbank_loan(regime.rules[0], regime.book, borrower, lender),
        capital_requirement.max_interbank_loan(regime, lender),
        custom.cap(regime.own, custom.MAX_INTERBANK_LOAN, borrower, lender, amount),
    )


@kernel
def max_firm_loan(regime: Regime, bank: int) -> float:
    """The most that a bank may lend to the next firm."""
    if not regime.has_caps:
        return np.inf
    return min(
        capital_requirement.max_firm_loan(regime, bank),
        custom.cap(regime.own, custom.MAX_FIRM_LOAN, bank, bank, 0.0),
    )


@entry_point
@kernel
def terms(
    ledger: Ledger, regime: Regime, borrower: int, lender: int, amount: float
) -> tuple[float, float]:
    """The tax and the cap on one loan, while no market is open."""
    take_stock(regime, ledger)
    tax = tax_due(regime, borrower, lender, amount, np.inf)
    return tax, max_interbank_loan(regime, borrower, lender, amount)
