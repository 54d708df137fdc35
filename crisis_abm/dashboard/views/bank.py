"""One bank's balance sheet, creditors and debtors."""

from typing import Any

import numpy as np

from crisis_abm.dashboard.views.networks import net_liabilities, standing_network
from crisis_abm.model import CrisisModel
from crisis_abm.observation import bank_columns

ASSETS = {"cash": "Cash", "firm_loans": "Loans to firms", "interbank_loans": "Loans to banks"}
LIABILITIES = {"deposits": "Deposits", "interbank_debts": "Debts to banks", "equity": "Equity"}


def details(model: CrisisModel, bank: int) -> dict[str, Any]:
    row = {name: column[bank] for name, column in bank_columns(model).items()}
    network, capital = standing_network(model)
    owed, debtranks = net_liabilities(model), network.debtranks()

    def side(items: dict[str, str]) -> list[list[str]]:
        amounts = {label: row[name] for name, label in items.items()}
        amounts["Total"] = sum(amounts.values())
        return [[label, f"{amount:z,.1f}".replace("-", "−")] for label, amount in amounts.items()]

    def counterparties(amounts: np.ndarray, lender_capital: np.ndarray) -> list[dict[str, Any]]:
        return [
            {
                "bank": other,
                "amount": f"{amounts[other]:,.1f}",
                "is_fatal": bool(amounts[other] > lender_capital[other]),
            }
            for other in np.argsort(-amounts).tolist()
            if amounts[other] > 0
        ]

    return {
        "bank": bank,
        "debtrank": f"{debtranks[bank]:.2f}",
        "rank": int((debtranks > debtranks[bank]).sum()) + 1,
        "defaulted": row["defaulted"],
        "can_fail": model.crisis is None,
        "assets": side(ASSETS),
        "liabilities": side(LIABILITIES),
        "creditors": counterparties(owed[bank], capital),
        "debtors": counterparties(owed[:, bank], np.full(len(capital), capital[bank])),
    }
