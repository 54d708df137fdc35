"""What can be seen of a running model: the collected data and the interbank graph."""

from typing import Any

import mesa
import networkx as nx
import numpy as np

from crisis_abm.compiling import kernel
from crisis_abm.ledger import deposits_by_bank

COLUMNS = (
    "losses",
    "cascade_size",
    "volume",
    "employment",
    "output",
    "price_level",
    "firm_debt",
    "firm_defaults",
    "refused_loans",
    "bank_equity",
    "tax_paid",
)


@kernel
def _totals(
    economy: np.ndarray, firms: np.ndarray, banks: np.ndarray, n_workers: int
) -> tuple[float, ...]:
    """The columns from "volume" on."""
    firm_debt = bank_equity = 0.0
    for firm in firms:
        firm_debt += firm.debt
    for bank in banks:
        bank_equity += bank.equity
    now = economy[0]
    return (
        now.volume,
        now.employed / n_workers,
        now.output,
        now.average_price,
        firm_debt,
        now.firm_defaults,
        now.refused_loans,
        bank_equity,
        now.tax_paid,
    )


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
        super().__init__({"step": "steps"}, tables={"banks": []} if collect_banks else None)
        # The standard columns are filled in one go: a reporter for each takes a fifth of a step.
        self.model_vars.update({name: [] for name in COLUMNS})
        if collect_risk:
            self.add_reporter("expected_systemic_loss", _expected_systemic_loss)

    def add_reporter(self, name: str, reporter: Any) -> None:
        """Collect another column. Call it before the first step, with any Mesa model reporter."""
        self._new_model_reporter(name, reporter)

    def collect(self, model: Any) -> None:
        ledger, crisis = model.ledger, model.crisis
        row = (crisis.losses, crisis.cascade_size) if crisis else (0.0, 0)
        totals = _totals(ledger.economy, ledger.firms, ledger.banks, model.parameters.n_workers)
        for name, value in zip(COLUMNS, row + totals, strict=True):
            self.model_vars[name].append(value)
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
