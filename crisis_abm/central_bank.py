"""The central bank quotes the tax on interbank loans and holds the bailout fund."""

import dataclasses
import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from crisis_abm import taxes
from crisis_abm.compiling import fixed_types, kernel
from crisis_abm.errors import InputError
from crisis_abm.ledger import DUST, Ledger
from crisis_abm.parameters import Parameter, Parameters
from crisis_abm.risk import ExposureNetwork
from crisis_abm.risk.quote_book import QuoteBook, empty_book, recompute

Result = TypeVar("Result")

_AMOUNT = Parameter("amount", 1.0, "l", "Size of a proposed loan", DUST, 1_000_000_000_000)


@dataclasses.dataclass(frozen=True)
class Quote:
    """The cost of a proposed interbank loan."""

    tax: float  # an amount of money
    rate: float  # the tax as a share of the loan
    interest_rate: float  # what the lender asks of this borrower in this step

    @property
    def total_rate(self) -> float:
        return self.interest_rate + self.rate


class CentralBank:
    """Sees every interbank loan and every bank's capital, and so can price systemic risk."""

    def __init__(self, ledger: Ledger, parameters: Parameters, custom_tax: taxes.Tax | None):
        self._adopt(ledger, parameters, custom_tax)

    def _adopt(self, ledger: Ledger, parameters: Parameters, custom_tax: taxes.Tax | None) -> None:
        """Tax new loans by these rules. A loan already made keeps the tax that it was quoted."""
        self._ledger = ledger
        self._custom_tax = custom_tax
        self._schedule = taxes.schedule_for(parameters, custom_tax is not None)
        self._book = empty_book(parameters.n_banks if self._schedule.needs_book else 0)

    @property
    def fund(self) -> float:
        """All the tax paid so far."""
        return float(self._ledger.economy["fund"][0])

    def network(self) -> ExposureNetwork:
        """The net interbank network as it stands, for DebtRank and the other risk measures."""
        banks, loans = self._ledger.banks, self._ledger.interbank_loans
        return ExposureNetwork(loans["principal"], banks["equity"], banks["default_probability"])

    def quote(self, borrower: int, lender: int, amount: float) -> Quote:
        """The tax on a loan between two banks, given by number. Asking changes nothing."""
        last_bank = len(self._ledger.banks) - 1
        borrower = Parameter("borrower", 0, "i", "", 0, last_bank).check(borrower)
        lender = Parameter("lender", 0, "j", "", 0, last_bank).check(lender)
        amount = _AMOUNT.check(amount)
        if borrower == lender:
            raise InputError(f"borrower and lender must differ, but both are bank {lender}")
        tax = self._oversee(
            lambda _, schedule, book: taxes.tax_due(
                schedule, book, borrower, lender, amount, math.inf
            )
        )
        interest_rate = self._ledger.interbank_loans["offered_rate"][borrower, lender]
        return Quote(tax, tax / amount, float(interest_rate))

    def _oversee(self, market: Callable[[Ledger, taxes.Schedule, QuoteBook], Result]) -> Result:
        """Run a market with what it needs to get quotes: the tax, and an up-to-date book."""
        if self._schedule.needs_book:
            _open_book(self._ledger.banks, self._ledger.interbank_loans, self._book)
        token = taxes.in_force.set((self._custom_tax, self._book, self._schedule.net_again))
        try:
            return market(self._ledger, self._schedule, self._book)
        finally:
            taxes.in_force.reset(token)


@fixed_types
@kernel
def _open_book(banks: np.ndarray, loans: np.ndarray, book: QuoteBook) -> None:
    for borrower, bank in enumerate(banks):
        book.capital[borrower] = bank.equity
        book.default_probability[borrower] = bank.default_probability
        for lender, loan in enumerate(loans[borrower]):
            book.liabilities[borrower, lender] = loan.principal
    recompute(book)
