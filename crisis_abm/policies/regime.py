"""The policies in force, and what they can see of the banks while a market is open."""

from typing import NamedTuple

import numpy as np

from crisis_abm._jit import by_address, kernel
from crisis_abm.ledger import Ledger
from crisis_abm.risk.quotes.book import QuoteBook, forget, set_liability

# What a bank has lent so far, and the capital that it must hold against that.
LENDING = np.dtype([("to_firms", float), ("to_banks", float), ("required_ratio", float)])


@by_address
class Regime(NamedTuple):
    rules: np.ndarray  # a single row: the parameters, with 0 for each tax that is not in force
    own: np.ndarray  # a row for each method of a user's policy
    has_caps: bool
    has_slow_quotes: bool  # so slow that the market first asks for estimates
    is_overdraft: bool  # whether the market is that of stage 7
    keeps_book: bool  # if not, no policy looks at the two below, and they are empty
    book: QuoteBook
    lending: np.ndarray


@kernel
def read_ledger(regime: Regime, ledger: Ledger) -> None:
    book, lending = regime.book, regime.lending
    forget(book)
    for number, bank in enumerate(ledger.banks):
        book.capital[number] = bank.equity
        book.default_probability[number] = bank.default_probability
        lending[number].to_firms = lending[number].to_banks = 0.0
    for borrower in range(len(lending)):
        for lender, loan in enumerate(ledger.interbank_loans[borrower]):
            book.liabilities[borrower, lender] = loan.principal
            lending[lender].to_banks += loan.principal
    if not (regime.has_caps or len(regime.own)):
        return  # our taxes look at interbank loans alone
    for firm in range(len(ledger.firms)):
        for lender, credit in enumerate(ledger.firm_loans[firm]):
            lending[lender].to_firms += credit.principal


@kernel
def note_liability(regime: Regime, borrower: int, lender: int, liability: float) -> None:
    """Have later quotes assume that the borrower owes the lender this much."""
    book = regime.book
    if regime.keeps_book and liability != book.liabilities[borrower, lender]:
        regime.lending[lender].to_banks += liability - book.liabilities[borrower, lender]
        set_liability(book, borrower, lender, liability)


@kernel
def note_firm_loan(regime: Regime, bank: int, amount: float) -> None:
    if regime.keeps_book:
        regime.lending[bank].to_firms += amount
