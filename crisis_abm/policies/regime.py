"""The policies in force, and what the built-in ones see of the banks while a market is open."""

from typing import Any, NamedTuple

import numpy as np

from crisis_abm._jit import by_address, compile_method, kernel
from crisis_abm.ledger import Ledger
from crisis_abm.risk.quotes.book import QuoteBook, added_risk, exposure, forget, set_liability

# A bank's books, with the loans made so far in the step.
BANK = np.dtype(
    [
        ("equity", float),
        ("firm_loans", float),
        ("interbank_loans", float),
        ("interbank_debts", float),
        ("surcharge", float),  # what it needs on top of the capital ratio
    ]
)


@by_address
class Regime(NamedTuple):
    """The policies in force, in the form that compiled code reads."""

    parameters: np.ndarray  # a single row
    flat_rate: np.ndarray  # a single number: the sum of the flat taxes
    built_in: np.ndarray  # the other built-in policies in force, by place in the catalogue
    custom: np.ndarray  # a row for each method of a user's policy
    has_caps: bool
    has_slow_quotes: bool  # so slow that the market first asks for estimates
    is_overdraft: bool  # whether the market is that of stage 7
    book: QuoteBook  # this and `banks` are empty if no policy is left to look at them
    banks: np.ndarray


class Loan(NamedTuple):
    """An interbank loan that a built-in policy is asked about. Banks go by number."""

    borrower: int
    lender: int
    amount: float
    exposure: float  # x, of the lender before this loan. If net, it is negative for a net debtor.
    is_overdraft: bool
    banks: Any  # a row of `BANK` for each
    tax_to_beat: float  # with a higher tax than this, the lender loses to another
    regime: Regime

    def added_risk_up_to(self, most: float) -> float:
        """The rise in expected systemic loss, max(0, Δ EL), or infinity if it is above `most`."""
        book, net_quotes = self.regime.book, self.regime.parameters[0].net_quotes
        return added_risk(book, self.borrower, self.lender, self.amount, net_quotes, most)


compile_method(Loan, "added_risk_up_to")


@kernel
def describe_loan(
    regime: Regime, borrower: int, lender: int, amount: float, tax_to_beat: float
) -> Loan:
    """The loan as a built-in policy sees it."""
    owed, banks = exposure(regime.book, borrower, lender), regime.banks
    return Loan(borrower, lender, amount, owed, regime.is_overdraft, banks, tax_to_beat, regime)


@kernel
def read_ledger(regime: Regime, ledger: Ledger) -> None:
    """Copy the banks' books, as a market opens."""
    book, banks = regime.book, regime.banks
    forget(book)
    for number, bank in enumerate(banks):
        bank.equity = book.capital[number] = ledger.banks[number].equity
        book.default_probability[number] = ledger.banks[number].default_probability
        bank.firm_loans = bank.interbank_loans = bank.surcharge = 0.0
    for borrower in range(len(banks)):
        debts = 0.0
        for lender, loan in enumerate(ledger.interbank_loans[borrower]):
            book.liabilities[borrower, lender] = loan.principal
            banks[lender].interbank_loans += loan.principal
            debts += loan.principal
        banks[borrower].interbank_debts = debts
    for firm in range(len(ledger.firms)):
        for lender in range(len(banks)):
            banks[lender].firm_loans += ledger.firm_loans[firm, lender].principal


@kernel
def note_liability(regime: Regime, borrower: int, lender: int, liability: float) -> None:
    """Have later quotes assume that the borrower owes the lender this much."""
    if len(regime.banks) and liability != regime.book.liabilities[borrower, lender]:
        change = liability - regime.book.liabilities[borrower, lender]
        regime.banks[lender].interbank_loans += change
        regime.banks[borrower].interbank_debts += change
        set_liability(regime.book, borrower, lender, liability)


@kernel
def note_firm_loan(regime: Regime, bank: int, amount: float) -> None:
    """Have later caps count a new loan from this bank to a firm."""
    if len(regime.banks):
        regime.banks[bank].firm_loans += amount
