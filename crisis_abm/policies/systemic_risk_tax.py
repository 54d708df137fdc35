"""The systemic risk tax of Poledna and Thurner (2016). Its use on gross exposures is ours."""

from crisis_abm._jit import kernel
from crisis_abm.ledger import Record
from crisis_abm.risk.quotes.book import QuoteBook, added_risk


@kernel
def charge(
    rules: Record, book: QuoteBook, borrower: int, lender: int, amount: float, enough: float
) -> float:
    """ζ max(0, Δ EL), or infinity once that is certain to be above `enough`."""
    if rules.zeta == 0:
        return 0.0
    enough_risk = enough / rules.zeta
    return rules.zeta * added_risk(book, borrower, lender, amount, rules.net_quotes, enough_risk)
