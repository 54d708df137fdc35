"""The central bank's desk: what each lender would charge for one loan, tax included."""

from typing import Any

from crisis_abm.dashboard.controls.fields import read
from crisis_abm.dashboard.views.aftermath import closed_until, has_failed
from crisis_abm.dashboard.views.frames import standing_network
from crisis_abm.errors import InputError
from crisis_abm.ledger import DUST
from crisis_abm.model import CrisisModel
from crisis_abm.validation import Parameter

AMOUNT = Parameter("amount", 5.0, "", "Size of the loan", 0.001, 1_000_000)


def desk(model: CrisisModel, borrower: int | None, typed: str) -> dict[str, Any]:
    """Return each lender's offer for a loan of the `typed` amount, and who wins it.

    Without a `borrower`, the loan goes to the bank with the highest DebtRank.
    """
    if borrower is None:
        borrower = int(standing_network(model).debtranks().argmax())
    try:
        amount, error = read(AMOUNT, typed), ""
    except InputError as fault:
        amount, error = AMOUNT.default, f"{fault}. The quotes are for {AMOUNT.default:g}."
    shown = {"borrower": borrower, "error": error}
    if has_failed(model):
        return shown | {
            "closed": f"This economy's banks failed in step {model.steps}, and its "
            "market is closed. Go back on the timeline, or choose another economy."
        }
    offers = _offers(model, borrower, amount)
    lending = offers
    if any(offer["is_closed"] for offer in offers):
        lending = [offer for offer in offers if not offer["is_closed"] and offer["cash"] > DUST]
    if not lending:
        return shown | {"closed": "Nobody can lend: every other bank is closed or has no cash."}
    able = [offer for offer in lending if offer["has_cash"]] or lending
    allowed = [offer for offer in able if offer["is_allowed"]] or able
    untaxed = min(able, key=lambda offer: offer["interest"])
    taxed = min(allowed, key=lambda offer: offer["total"])
    return shown | {
        "offers": offers,
        "benchmark": model.parameters.benchmark_rate,
        "looks_at": "net" if model.parameters.net_risk else "gross",
        "without_tax": untaxed,
        "with_tax": taxed,
        "is_short": not taxed["has_cash"],
    }


def _offers(model: CrisisModel, borrower: int, amount: float) -> list[dict[str, Any]]:
    """Open lenders with the cash first, and among them the lowest interest first."""
    lenders = [bank for bank in model.banks if bank.index != borrower]
    added_risks = model.central_bank.network().marginal_effects(
        borrower, [lender.index for lender in lenders], amount, model.parameters.net_quotes
    )
    offers, closed = [], closed_until(model)
    for lender, added_risk in zip(lenders, added_risks.tolist(), strict=True):
        quote = model.central_bank.quote(borrower, lender.index, amount)
        offers.append(
            {
                "lender": lender.index,
                "cash": lender.cash,
                "is_closed": lender.index in closed,
                "has_cash": lender.cash >= amount,
                "is_allowed": quote.max_amount >= amount,
                "interest": quote.interest_rate,
                "tax": quote.rate,
                "total": quote.total_rate,
                "added_risk": added_risk,
            }
        )
    return sorted(offers, key=lambda o: (o["is_closed"], not o["has_cash"], o["interest"]))
