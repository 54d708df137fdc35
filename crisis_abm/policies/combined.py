"""All the policies together: their taxes add up, and the lowest of their caps binds."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from crisis_abm._jit import entry_point, kernel, kernel_with_helpers
from crisis_abm.ledger import Ledger, Record
from crisis_abm.policies import custom
from crisis_abm.policies.built_in import Values
from crisis_abm.policies.catalogue import POLICIES, chosen
from crisis_abm.policies.regime import BANK, Regime, describe_loan, read_ledger
from crisis_abm.risk.quotes.book import empty_book
from crisis_abm.risk.quotes.loan_effect import ESTIMATE_ONLY

MANY_BANKS = 100  # from here on, estimates of the SRT save more time than they take

# Those that price risk come last: they are slow, and stop early if the others left little room.
_IN_ORDER = sorted(POLICIES.values(), key=lambda policy: policy.prices_risk)
_unused_book = functools.cache(empty_book)  # nothing writes in it, so all runs can share one


def regime_for(ledger: Ledger, parameters: Values, methods: custom.Methods) -> Regime:
    """The built-in policies that `parameters` switch on, together with the user's `methods`."""
    in_force = [p for p in chosen(vars(parameters)) if getattr(parameters, p.strength.name)]
    in_force += [p.builds_on for p in in_force if p.builds_on and p.builds_on not in in_force]
    asked = [p for p in in_force if p.charge or p.is_cap or p.prepare]
    n_banks = parameters.n_banks if asked or methods.asked else 0
    # A user's policy is spared the extra questions, as it may count them or draw on them.
    is_slow = n_banks >= MANY_BANKS and any(p.prices_risk for p in asked) and not methods.asked
    return Regime(
        parameters=ledger.parameters,
        flat_rate=np.array([sum(p.flat_rate(parameters) for p in in_force if p.flat_rate)], float),
        built_in=np.array(sorted(map(_IN_ORDER.index, asked)), np.int64),
        custom=methods.table,
        has_caps=methods.has_caps or any(p.is_cap for p in asked),
        has_slow_quotes=is_slow,
        is_overdraft=False,
        book=(empty_book if n_banks else _unused_book)(n_banks, parameters.net_risk),
        banks=np.zeros(n_banks, BANK),
    )


def _asking(rule: str, otherwise: float | None) -> Callable[[int, Record, Any], Any]:
    """A kernel that asks the policy at a given place for its `rule`, if it has one.

    Compiled code cannot loop over functions, so this builds a chain of ifs, one for each policy.
    """

    def link(own_place: int, own_rule: Any, ask_others: Any) -> Any:
        def ask(place: int, parameters: Record, subject: Any) -> Any:
            if place == own_place:
                return own_rule(parameters, subject)
            return ask_others(place, parameters, subject)

        ask.__qualname__ = f"{rule}_{own_place}"  # machine code is linked by name
        return kernel(ask)

    def no_rule(place: int, parameters: Record, subject: Any) -> Any:
        return otherwise

    no_rule.__qualname__ = f"no_{rule}"
    chain = kernel(no_rule)
    for place, policy in enumerate(_IN_ORDER):
        if function := getattr(policy, rule):
            chain = link(place, kernel_with_helpers(function), chain)
    return chain


_prepare = _asking("prepare", otherwise=None)
_charge = _asking("charge", otherwise=0.0)
_max_interbank_loan = _asking("max_interbank_loan", otherwise=np.inf)
_max_firm_loan = _asking("max_firm_loan", otherwise=np.inf)


@kernel
def take_stock(regime: Regime, ledger: Ledger) -> None:
    """Look at the banks, before a market opens."""
    if len(regime.banks):
        read_ledger(regime, ledger)
    for place in regime.built_in:
        _prepare(place, regime.parameters[0], regime.banks)


@kernel
def lowest_tax_rate(regime: Regime) -> float:
    """No loan is taxed at a lower rate. The market's search relies on it."""
    return regime.flat_rate[0]


@kernel
def tax_due(regime: Regime, borrower: int, lender: int, amount: float, enough: float) -> float:
    """The tax on a loan, or infinity once it is certain to be above `enough`."""
    tax = lowest_tax_rate(regime) * amount + custom.charge(regime.custom, borrower, lender, amount)
    for place in regime.built_in:
        loan = describe_loan(regime, borrower, lender, amount, enough - tax)
        tax += _charge(place, regime.parameters[0], loan)
    return tax


@kernel
def estimated_tax(regime: Regime, borrower: int, lender: int, amount: float) -> float:
    """The tax on a loan, with a quick estimate in place of the exact added risk."""
    return tax_due(regime, borrower, lender, amount, ESTIMATE_ONLY)


@kernel
def max_interbank_loan(regime: Regime, borrower: int, lender: int, amount: float) -> float:
    """The most that may be lent to a bank that asks for `amount`. Below 0 means nothing."""
    if not regime.has_caps:
        return np.inf
    most = custom.cap(regime.custom, custom.MAX_INTERBANK_LOAN, borrower, lender, amount)
    for place in regime.built_in:
        loan = describe_loan(regime, borrower, lender, amount, np.inf)
        most = min(most, _max_interbank_loan(place, regime.parameters[0], loan))
    return most


@kernel
def max_firm_loan(regime: Regime, bank: int) -> float:
    """The most that a bank may lend to the next firm."""
    if not regime.has_caps:
        return np.inf
    most = custom.cap(regime.custom, custom.MAX_FIRM_LOAN, bank, bank, 0.0)
    for place in regime.built_in:
        most = min(most, _max_firm_loan(place, regime.parameters[0], regime.banks[bank]))
    return most


@entry_point
@kernel
def terms(
    ledger: Ledger, regime: Regime, borrower: int, lender: int, amount: float
) -> tuple[float, float]:
    """The tax and the cap on one loan, while no market is open."""
    take_stock(regime, ledger)
    tax = tax_due(regime, borrower, lender, amount, np.inf)
    return tax, max_interbank_loan(regime, borrower, lender, amount)
