"""The central bank's desk: what each lender would charge for one loan, tax included."""

from typing import Any

from crisis_abm.dashboard.settings import read
from crisis_abm.dashboard.views import networks
from crisis_abm.drawing.style import TAX_COLOURS
from crisis_abm.errors import InputError
from crisis_abm.model import CrisisModel
from crisis_abm.parameters import Parameter

AMOUNT = Parameter("amount", 5.0, "", "Size of the loan", 0.001, 1_000_000)


class Desk:
    def __init__(self) -> None:
        self.borrower: int | None = None
        self.amount: float = AMOUNT.default
        self._typed, self._error = f"{self.amount:g}", ""

    def enter_amount(self, text: str) -> None:
        self._typed, self._error = text, ""
        try:
            self.amount = read(AMOUNT, text)
        except InputError as error:
            self._error = f"{error}. The quotes are for {self.amount:g}."

    def show(self, model: CrisisModel) -> dict[str, Any]:
        if self.borrower is None or self.borrower >= len(model.banks):
            self.borrower = int(networks.standing_network(model)[0].debtranks().argmax())
        shown = {
            "tax": model.parameters.tax,
            "colour": TAX_COLOURS[model.parameters.tax],
            "borrower": self.borrower,
            "amount": {"text": self._typed, "error": self._error},
            "network": networks.drawing(model),
        }
        if model.crisis:
            return shown | {
                "closed": f"This economy's banks failed in step {model.crisis.step}, and its "
                "market is closed. Press Reset, or choose another tax."
            }
        offers = self._offers(model, self.borrower)
        able = [offer for offer in offers if offer["has_cash"]] or offers
        untaxed = min(able, key=lambda offer: offer["interest"])
        taxed = min(able, key=lambda offer: offer["total"])
        return shown | {
            "offers": offers,
            "benchmark": model.parameters.benchmark_rate,
            "without_tax": untaxed,
            "with_tax": taxed,
            "verdict": _verdict(untaxed, taxed, model.parameters.tax),
            "is_short": not taxed["has_cash"],
        }

    def _offers(self, model: CrisisModel, borrower: int) -> list[dict[str, Any]]:
        """Lenders with the cash first, and among them the lowest interest first."""
        network, offers = model.central_bank.network(), []
        for lender in model.banks:
            if lender.index != borrower:
                loan = borrower, lender.index, self.amount
                quote = model.central_bank.quote(*loan)
                offers.append(
                    {
                        "lender": lender.index,
                        "cash": lender.cash,
                        "has_cash": lender.cash >= self.amount,
                        "interest": quote.interest_rate,
                        "tax": quote.rate,
                        "total": quote.total_rate,
                        "added_risk": network.marginal_effect(*loan, model.parameters.net_quotes),
                    }
                )
        return sorted(offers, key=lambda offer: (not offer["has_cash"], offer["interest"]))


def _verdict(untaxed: dict[str, Any], taxed: dict[str, Any], tax: str) -> str:
    if tax == "none":
        return "The lowest interest wins, whatever the loan does to the system."
    if tax == "ftt":
        return "Every offer rises by the same rate, so the same lender wins and the risk stays."
    if taxed is not untaxed:
        return (
            f"The tax moves the loan from bank {untaxed['lender']} to bank {taxed['lender']}, "
            "where it does less harm."
        )
    if taxed["tax"] == 0:
        return "The cheapest loan is free of tax, so it goes ahead. Try another borrower."
    return "The cheapest lender still wins: no safer one saves enough tax. Try another borrower."
