"""A limit on what one bank may lend to another, after Basel's rule on large exposures."""

import numpy as np

from crisis_abm._jit import kernel
from crisis_abm.ledger import Record
from crisis_abm.risk.quotes.book import QuoteBook, exposure


@kernel
def max_interbank_loan(rules: Record, book: QuoteBook, borrower: int, lender: int) -> float:
    """What takes the exposure x to `exposure_limit` × C. A limit of 0 stands for none."""
    if rules.exposure_limit == 0:
        return np.inf
    return rules.exposure_limit * book.capital[lender] - exposure(book, borrower, lender)
