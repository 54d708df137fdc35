"""What can be seen of a running model: the collected data and the interbank graph."""

from typing import Any

import mesa
import networkx as nx
import numpy as np

from crisis_abm.ledger import deposits_by_bank


def _total(model: Any, name: str) -> Any:
    return model.ledger.economy[name].item()


REPORTERS = {
    "step": lambda model: model.steps,
    "losses": lambda model: model.crisis.losses if model.crisis else 0.0,
    "cascade_size": lambda model: model.crisis.cascade_size if model.crisis else 0,
    "volume": lambda model: _total(model, "volume"),
    "employment": lambda model: _total(model, "employed") / model.parameters.n_workers,
    "output": lambda model: _total(model, "output"),
    "price_level": lambda model: model.price_level,
    "firm_debt": lambda model: float(model.ledger.firms["debt"].sum()),
    "firm_defaults": lambda model: _total(model, "firm_defaults"),
    "refused_loans": lambda model: _total(model, "refused_loans"),
    "bank_equity": lambda model: float(model.ledger.banks["equity"].sum()),
    "tax_paid": lambda model: _total(model, "tax_paid"),
}


def _expected_systemic_loss(model: Any) -> float:
    return model.central_bank.network().expected_systemic_loss()


def bank_columns(model: Any) -> dict[str, list[Any]]:
    """Each bank's balance sheet and risk, by column."""
    ledger = model.ledger
    banks, liabilities = ledger.banks, ledger.interbank_loans["principal"]
    columns = {
        "step": np.full(len(banks), model.steps),
        "bank": np.arange(len(banks)),
        "cash": banks["cash"],
        "firm_loans": ledger.firm_loans["principal"].sum(axis=0),
        "interbank_loans": liabilities.sum(axis=0) - banks["written_off"],
        "deposits": deposits_by_bank(ledger),
        "interbank_debts": liabilities.sum(axis=1),
        "equity": banks["equity"],
        "debtrank": model.central_bank.network().debtranks(),
        "default_probability": banks["default_probability"],
        "defaulted": banks["defaulted"],
    }
    return {name: column.tolist() for name, column in columns.items()}


class Collector(mesa.DataCollector):
    """One row for each finished step, and on request a table "banks" with one for each bank.

    There is no row for step 0: with one, `batch_run` in Mesa 3.3 would drop the crisis.
    """

    def __init__(self, collect_risk: bool, collect_banks: bool) -> None:
        risk = {"expected_systemic_loss": _expected_systemic_loss} if collect_risk else {}
        super().__init__(REPORTERS | risk, tables={"banks": []} if collect_banks else None)

    def collect(self, model: Any) -> None:
        super().collect(model)
        if "banks" in self.tables:
            for name, values in bank_columns(model).items():
                self.tables["banks"].setdefault(name, []).extend(values)


def interbank_graph(model: Any) -> nx.DiGraph:
    """The interbank network now. An edge runs from borrower to lender, with the gross principal."""
    graph = nx.DiGraph(direction="borrower_to_lender")
    columns = bank_columns(model)
    for bank in columns["bank"]:
        shown = {n: columns[n][bank] for n in ("debtrank", "default_probability", "defaulted")}
        graph.add_node(bank, capital=columns["equity"][bank], **shown)
    liabilities = model.ledger.interbank_loans["principal"]
    for borrower, lender in np.argwhere(liabilities > 0).tolist():
        graph.add_edge(borrower, lender, weight=float(liabilities[borrower, lender]))
    return graph
