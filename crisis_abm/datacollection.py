"""What can be seen of a running model: the collected data, the interbank graph, and a summary."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any

import mesa
import networkx as nx
import numpy as np

from crisis_abm._jit import entry_point, kernel
from crisis_abm.errors import InputError
from crisis_abm.ledger import deposits_in_python
from crisis_abm.misuse import warn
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
_ONLY_STEP = {"step": "steps"}


@entry_point
@kernel
def _totals(
    economy: np.ndarray, firms: np.ndarray, banks: np.ndarray, n_workers: int
) -> tuple[float, ...]:
    """The columns from "volume" on, and the costs."""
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
        now.firm_credit,
        now.firm_interest,
        now.credit_requested,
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
        "deposits": deposits_in_python(ledger),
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

    def __init__(
        self,
        collect_risk: bool,
        collect_banks: bool,
        collect_costs: bool,
        agent_reporters: Any = None,
        agenttype_reporters: Any = None,
    ) -> None:
        by_type = {}
        for kind, reporters in _as_dict("agenttype_reporters", agenttype_reporters).items():
            if not (isinstance(kind, type) and issubclass(kind, mesa.Agent)):
                raise InputError(f"agenttype_reporters takes classes such as Bank, not {kind!r}")
            by_type[kind] = self._reporters(
                kind, _as_dict(f"{kind.__name__}'s reporters", reporters)
            )
        super().__init__(
            _ONLY_STEP,
            self._reporters(mesa.Agent, _as_dict("agent_reporters", agent_reporters)),
            by_type,
            tables={"banks": []} if collect_banks else None,
        )
        # The standard columns are filled in one go: a reporter for each takes a fifth of a step.
        self._standard = COLUMNS + COSTS if collect_costs else COLUMNS
        self.model_vars.update({name: [] for name in self._standard})
        if collect_risk:
            self.add_reporter("expected_systemic_loss", _expected_systemic_loss)

    def add_reporter(self, name: str, reporter: Any) -> None:
        """Collect another column, with any Mesa model reporter. Steps already run get None."""
        if name in self._standard:
            raise InputError(f"{name!r} is a standard column; give the reporter another name")
        missed = len(self.model_vars["step"])
        self._new_model_reporter(name, reporter)
        self.model_vars[name] += [None] * missed

    def add_reporters(self, reporters: Any) -> None:
        for name, reporter in _as_dict("model_reporters", reporters).items():
            self.add_reporter(name, reporter)

    def get_agent_vars_dataframe(self) -> Any:
        if not self.agent_reporters:
            raise UserWarning(  # as Mesa does
                "No agent reporters: use CrisisModel(agent_reporters={'equity': 'equity'})"
            )
        return super().get_agent_vars_dataframe()

    def collect(self, model: Any) -> None:
        ledger, crisis, columns = model.ledger, model.crisis, self.model_vars
        row = (crisis.losses, crisis.cascade_size) if crisis else (0.0, 0)
        totals = _totals(ledger.economy, ledger.firms, ledger.banks, model.parameters.n_workers)
        for name, value in zip(self._standard, row + totals):  # noqa: B905 (the costs are optional)
            columns[name].append(value)
        if self.model_reporters != _ONLY_STEP or self.agent_reporters or self.agenttype_reporters:
            for name in self.model_reporters:
                if name not in self.model_vars:  # the user put it into Mesa's dict directly
                    self.add_reporter(name, self.model_reporters[name])
            super().collect(model)
        else:  # all that Mesa would do, without its search and its copy
            columns["step"].append(model.steps)
            if hasattr(self, "_collection_steps"):
                self._collection_steps.append(model.time)
        if "banks" in self.tables:
            for name, values in bank_columns(model).items():
                self.tables["banks"].setdefault(name, []).extend(values)

    @staticmethod
    def _reporters(kind: type, reporters: Mapping[str, Any]) -> dict[str, Any]:
        return {n: _Attribute(kind, r) if isinstance(r, str) else r for n, r in reporters.items()}

    def _record_agenttype(self, model: Any, agent_type: type) -> Iterator[tuple[Any, ...]]:
        # Mesa would leave out the subclasses of Bank as soon as there is one plain Bank.
        reporters = self.agenttype_reporters[agent_type].values()
        for agent in model.agents.select(agent_type=agent_type):
            yield model.steps, agent.unique_id, *(copy.deepcopy(r(agent)) for r in reporters)


def _as_dict(name: str, reporters: Any) -> Mapping[Any, Any]:
    if reporters is not None and not isinstance(reporters, Mapping):
        raise InputError(
            f"{name} must be a dict, not {reporters!r}; for batch_run, put the dict in a list"
        )
    return reporters or {}


class _Attribute:
    """Reports an attribute, or None for an agent without it: a household has no equity."""

    def __init__(self, kind: type, name: str) -> None:
        self.kind, self.name, self._is_checked = kind, name, False

    def __call__(self, agent: mesa.Agent) -> Any:
        if not self._is_checked:
            self._is_checked = True
            agents = agent.model.agents.select(agent_type=self.kind)
            if not any(hasattr(other, self.name) for other in agents):
                warn(f"no {self.kind.__name__} has an attribute {self.name!r} to report")
        return getattr(agent, self.name, None)


class _KeepsTheLast(list[int]):
    """The steps collected. Mesa 3.5's `batch_run` takes every nth, and would miss the crisis."""

    def __getitem__(self, which: Any) -> Any:
        taken = super().__getitem__(which)
        is_every_nth = isinstance(which, slice) and which.start is None and which.stop is None
        is_short = is_every_nth and (which.step or 1) > 1 and (len(self) - 1) % which.step
        return [*taken, self[-1]] if self and is_short else taken


def record(model: Any) -> None:
    """Collect a finished step, with our collector or with one that a subclass put in its place."""
    collector = model.datacollector
    collector.collect(model)
    if not isinstance(collector, mesa.DataCollector):
        return
    # Mesa 3.3's batch_run takes the first row to be step 0, in the agents' records too.
    counts_from_zero = not hasattr(collector, "_collection_steps")
    if not counts_from_zero and type(collector._collection_steps) is list:
        collector._collection_steps = _KeepsTheLast(collector._collection_steps)
    rows = len(next(iter(collector.model_vars.values()), ()))
    if rows > model.steps + (not counts_from_zero):
        if not hasattr(collector, "_has_warned"):
            collector._has_warned = True
            warn(
                "the model collects each step itself; other calls of collect() add rows, "
                "with which batch_run in Mesa 3.3 misses the crisis"
            )
    elif counts_from_zero and collector.agent_reporters:
        collector._agent_records[model.steps - 1] = collector._agent_records.pop(model.steps)


def status(model: Any) -> str:
    """Where the run stands, in a few words."""
    if crisis := model.crisis:
        return (
            f"crisis at step {crisis.step}: {crisis.cascade_size} of {model.parameters.n_banks} "
            f"banks defaulted, losses {crisis.losses:,.1f}"
        )
    return f"step {model.steps} of {model.parameters.max_steps}, no crisis"


def summary(model: Any) -> str:
    """The arguments that differ from the defaults, and the state of the run."""
    values = vars(model.parameters)
    shown = {name: value for name, value in values.items() if value != PARAMETERS[name].default}
    rules = model._settings.in_force
    shown = {"tax": rules["tax"], **shown, **({"policy": rules.policy} if rules.policy else {})}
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
