"""The central bank applies the policies, quotes interbank loans, and holds the bailout fund."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from crisis_abm._mesa.slips import guard_parameters
from crisis_abm.errors import InputError
from crisis_abm.ledger import DUST, Ledger
from crisis_abm.parameters import Parameters
from crisis_abm.policies import combined
from crisis_abm.policies.custom import Methods
from crisis_abm.risk import ExposureNetwork
from crisis_abm.validation import Parameter

Result = TypeVar("Result")

_AMOUNT = Parameter("amount", 1.0, "l", "Size of a proposed loan", DUST, 1_000_000_000_000)


@dataclasses.dataclass(frozen=True)
class Quote:
    """The cost of a proposed interbank loan."""

    tax: float  #: The tax, as an amount of money
    rate: float  #: The tax as a share of the loan
    interest_rate: float  #: What the lender asks of this borrower in this step
    max_amount: float = math.inf  #: The most that the policies let it lend, if it has the cash

    @property
    def total_rate(self) -> float:
        """Interest and tax together, as a share of the loan."""
        return self.interest_rate + self.rate


@guard_parameters
class CentralBank:
    """Sees every interbank loan and every bank's equity, and so can price systemic risk."""

    def __init__(self, ledger: Ledger, parameters: Parameters, custom_policies: Sequence[Any]):
        self._adopt(ledger, parameters, custom_policies)

    def _adopt(self, ledger: Ledger, parameters: Parameters, custom: Sequence[Any]) -> None:
        """Hold new loans to these policies. A loan already made keeps the tax of its quote."""
        self._ledger, self._parameters, self._custom = ledger, parameters, custom
        self._methods = Methods(custom)
        self._regime = combined.regime_for(ledger, parameters, self._methods)
        self._overdraft_regime = self._regime._replace(is_overdraft=True)

    def __getstate__(self) -> dict[str, Any]:
        """A copy works these out again, as they share arrays and hold addresses."""
        derived = "_methods", "_regime", "_overdraft_regime"
        return {name: value for name, value in vars(self).items() if name not in derived}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._adopt(self._ledger, self._parameters, self._custom)

    @property
    def fund(self) -> float:
        """The bailout fund: the tax paid in, less what was paid out."""
        return float(self._ledger.economy["fund"][0])

    @property
    def tax_collected(self) -> float:
        """All the tax paid so far."""
        return float(self._ledger.economy["tax_collected"][0])

    def network(self) -> ExposureNetwork:
        """The interbank network as it stands, net or as `net_risk` says, for the risk measures."""
        banks, owed = self._ledger.banks, self._ledger.interbank_loans["principal"]
        net = self._parameters.net_risk
        return ExposureNetwork(owed, banks["equity"], banks["default_probability"], net=net)

    def quote(self, borrower: int, lender: int, amount: float) -> Quote:
        """The terms of a loan between two banks, given by number. Asking changes nothing."""
        last_bank = len(self._ledger.banks) - 1
        borrower = Parameter("borrower", 0, "i", "", 0, last_bank).check(borrower)
        lender = Parameter("lender", 0, "j", "", 0, last_bank).check(lender)
        amount = _AMOUNT.check(amount)
        if borrower == lender:
            raise InputError(f"borrower and lender must differ, but both are bank {lender}")
        tax, most = self.run_market(combined.terms, borrower, lender, amount)
        interest_rate = self._ledger.interbank_loans["offered_rate"][borrower, lender]
        most = 0.0 if self._ledger.banks["is_closed"][lender] else most
        return Quote(tax, tax / amount, float(interest_rate), max(0.0, most))

    def run_market(
        self, market: Callable[..., Result], *arguments: Any, is_overdraft: bool = False
    ) -> Result:
        """Call `market(ledger, regime, *arguments)` under the policies, and return its result."""
        regime = self._overdraft_regime if is_overdraft else self._regime
        if not self._methods.asked:
            return market(self._ledger, regime, *arguments)
        return self._methods.answering(regime, market, self._ledger, regime, *arguments)
