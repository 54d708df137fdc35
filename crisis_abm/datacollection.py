"""What can be seen of a running model: the collected data, the interbank graph, and a summary."""

from typing import Any

import networkx as nx
import numpy as np

from crisis_abm._jit import entry_point, kernel
from crisis_abm._mesa.collector import CheckedCollector
from crisis_abm.errors import InputError
from crisis_abm.ledger import Ledger, deposits_in_python
from crisis_abm.parameters import PARAMETERS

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
COSTS = ("firm_credit", "firm_interest", "credit_requested")
PAYERS = ("paid_by_fund", "paid_by_households", "paid_by_banks", "paid_by_depositors", "unfunded")


@entry_point
@kernel
def _totals(ledger: Ledger) -> tuple[float, ...]:
    """The columns from "volume" on, and the costs."""
    firm_debt = bank_equity = 0.0
    for firm in ledger.firms:
        firm_debt += firm.debt
    for bank in ledger.banks:
        bank_equity += bank.equity
    now = ledger.economy[0]
    return (
        now.volume,
        now.employed / ledger.parameters[0].n_workers,
        now.output,
        now.average_price,
        firm_debt,
        now.firm_defaults,
        now.refused_loans,
        bank_equity,
        now.tax_paid,
        now.firm_credit,
        now.firm_interest,
        now.credit_requested,
    )


@entry_point
@kernel
def _closed_banks(ledger: Ledger) -> int:
    count = 0
    for bank in ledger.banks:
        count += bank.is_closed
    return count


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
        "deposits": deposits_in_python(ledger),
        "interbank_debts": liabilities.sum(axis=1),
        "equity": banks["equity"],
        "debtrank": model.central_bank.network().debtranks(),
        "default_probability": banks["default_probability"],
        "defaulted": banks["defaulted"],
    }
    return {name: column.tolist() for name, column in columns.items()}


class Collector(CheckedCollector):
    """One row for each finished step, and on request a table "banks" with one for each bank.

    There is no row for step 0: with one, `batch_run` in Mesa 3.3 would drop the crisis.
    """

    def __init__(
        self,
        collect_risk: bool,
        collect_banks: bool,
        collect_costs: bool,
        agent_reporters: Any = None,
        agenttype_reporters: Any = None,
    ) -> None:
        super().__init__(
            agent_reporters, agenttype_reporters, {"banks": []} if collect_banks else None
        )
        # The standard columns are filled in one go: a reporter for each takes a fifth of a step.
        self._standard = COLUMNS + COSTS if collect_costs else COLUMNS
        self.model_vars.update({name: [] for name in self._standard})
        self._has_aftermath = False
        if collect_risk:
            self.add_reporter("expected_systemic_loss", _expected_systemic_loss)

    def collect(self, model: Any) -> None:
        """Add the row of the step that has just finished."""
        columns, latest = self.model_vars, model.crisis
        crises, row = [], (0.0, 0)
        if latest and latest.step == model.steps:  # with `default_before_repayment`, up to two
            crises = [crisis for crisis in model._crises[-2:-1] if crisis.step == latest.step]
            crises.append(latest)
            row = sum(c.losses for c in crises), sum(c.cascade_size for c in crises)
        if (
            self._has_aftermath
            or model.parameters.resolution != "stop"
            or (latest and not latest.ends_run)
        ):
            self._collect_aftermath(model, crises)
        for name, value in zip(self._standard, row + _totals(model.ledger)):  # noqa: B905 (the costs are optional)
            columns[name].append(value)
        for name in self.model_reporters:
            if name not in columns:  # the user put it into Mesa's dict directly
                self.add_reporter(name, self.model_reporters[name])
        super().collect(model)
        if "banks" in self.tables:
            for name, values in bank_columns(model).items():
                self.tables["banks"].setdefault(name, []).extend(values)

    def _collect_aftermath(self, model: Any, crises: list[Any]) -> None:
        """A run that stops, as in the paper, has none of these columns."""
        columns = self.model_vars
        if not self._has_aftermath:
            self._add_aftermath()
        for name in PAYERS:
            columns[name].append(sum(getattr(crisis, name) for crisis in crises) if crises else 0.0)
        columns["closed_banks"].append(_closed_banks(model.ledger))

    def _add_aftermath(self) -> None:
        n_rows = len(self.model_vars["step"])
        for name in *PAYERS, "closed_banks":
            if name in self.model_reporters:
                raise InputError(f"{name!r} is a standard column; give the reporter another name")
            self.model_vars[name] = [0.0 if name in PAYERS else 0] * n_rows
        self._has_aftermath = True


def status(model: Any) -> str:
    """Where the run stands, in a few words."""
    if (crisis := model.crisis) and crisis.ends_run:
        return (
            f"crisis at step {crisis.step}: {crisis.cascade_size} of {model.parameters.n_banks} "
            f"banks defaulted, losses {crisis.losses:,.1f}"
        )
    count = len(model._crises)
    crises = f"{count:,} crises" if count > 1 else f"{count or 'no'} crisis"
    return f"step {model.steps} of {model.parameters.max_steps}, {crises}"


def summary(model: Any) -> str:
    """The arguments that differ from the defaults, and the state of the run."""
    values = vars(model.parameters)
    shown = {name: value for name, value in values.items() if value != PARAMETERS[name].default}
    chosen = model._settings.in_force
    shown = {name: chosen[name] for name in shown}
    shown = {"tax": chosen["tax"], **shown, **({"policy": chosen.policy} if chosen.policy else {})}
    arguments = "".join(f"{name}={value!r}, " for name, value in shown.items())
    ledger = model.ledger
    return (
        f"<{type(model).__name__}({arguments}run_seed={model.run_seed}): {status(model)}\n"
        f" {values['n_banks']:,} banks with equity {ledger.banks['equity'].sum():,.1f} and "
        f"interbank loans {ledger.interbank_loans['principal'].sum():,.1f}; "
        f"{values['n_firms']:,} firms employ {ledger.economy['employed'][0]:,} "
        f"of {values['n_workers']:,} workers>"
    )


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
