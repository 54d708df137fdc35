"""A charge on lending much to one bank. It is ours, and needs no knowledge of the network."""

from crisis_abm._jit import kernel
from crisis_abm.ledger import DUST, Record
from crisis_abm.risk.quotes.book import QuoteBook, exposure


@kernel
def charge(rules: Record, book: QuoteBook, borrower: int, lender: int, amount: float) -> float:
    """κ (x′² − x²) / C, with x and x′ the lender's exposure before and after the loan."""
    if rules.kappa == 0:
        return 0.0
    owed = exposure(book, borrower, lender)
    before, after = max(0.0, owed), max(0.0, owed + amount)
    return rules.kappa * (after * after - before * before) / max(book.capital[lender], DUST)
