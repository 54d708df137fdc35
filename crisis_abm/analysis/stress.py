"""Stress tests: the same shocks through each contagion model."""

import dataclasses
import itertools
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from crisis_abm.analysis import fire_sales, interbank
from crisis_abm.analysis.models import TITLES, LacksData, StressInputs
from crisis_abm.analysis.outcomes import Prepared, mean_outcomes, outcome_tables, with_ranks
from crisis_abm.analysis.progress import progress_bar
from crisis_abm.errors import InputError
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import MODELS, SWEEPS, check_choice, option
from crisis_abm.files.text import counted, listed
from crisis_abm.risk import contagion

System = TypeVar("System")

SWEEP_POINTS = np.linspace(0, 1, 41).round(3)
_WIDEST_IMPACT = 4  # its sweep ends at this multiple of the impact that is assumed


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class StressTest(Generic[System]):
    """The result of `stress`, as tables whose first index level is the model.

    `scenarios` has a row for each scenario, `banks` for each bank under each, and `sweep` for each
    point of a sweep. If each bank fails in turn, `banks` has one row for each bank.

    Fire sales add `assets`, with a row for each asset under each scenario. With loans as well,
    `channels` sets interbank contagion and fire sales, each alone, beside both together.
    """

    system: System  # the BankingSystem or Ensemble that was tested
    shock: str  # in words
    scenarios: pd.DataFrame
    banks: pd.DataFrame
    sweep: pd.DataFrame | None
    conventions: dict[str, dict[str, str]]  # of each model that was run
    skipped: dict[str, str]  # the others, with what they lack
    spectral_radius: float | None  # of L / C, if linear DebtRank was run
    warnings: tuple[str, ...]
    assets: pd.DataFrame | None = None
    channels: pd.DataFrame | None = None
    read: dict[str, str] = dataclasses.field(default_factory=dict)  # of holdings and markets

    def __repr__(self) -> str:
        return f"<StressTest: {self.shock}, under {', '.join(self.conventions)}>"

    def rankings(self) -> pd.DataFrame:
        """Return a table of each bank's rank under each model, by the mean harm that it does."""
        harm = self.banks[["harm_done", "harm_suffered"]].groupby(
            level=["model", "bank"], sort=False
        )
        ranks = with_ranks(harm.mean())["rank_done"].unstack("model", sort=False)
        return ranks.iloc[np.argsort(ranks.mean(axis=1).to_numpy(), kind="stable")]

    def agreement(self) -> pd.DataFrame:
        """Return a table of Spearman's correlation between the `rankings` of each two models."""
        ranks = self.rankings()
        matrix = ranks.corr("spearman")
        pairs = [(a, b, matrix.loc[a, b]) for a, b in itertools.combinations(ranks, 2)]
        return pd.DataFrame(pairs, columns=["model", "other_model", "rank_correlation"])


def stress_test(
    system: System,
    inputs: StressInputs,
    model: Any,
    sweep: str | None,
    notes: Notes,
    progress: bool,
) -> StressTest[System]:
    """Run `inputs` through one `model`, several, or with None all that the data allows.

    `system` is not read, only kept in the result for its reports.
    """
    sheets, scenarios, _, holdings = inputs
    _check_capital(inputs)
    models, skipped = {}, {}
    for name in _names(model, inputs):
        try:
            if sweep == "recovery":  # it needs more than the recovery that is asked for
                _prepare(name, inputs.with_terms(recovery=0.0), notes)
            models[name] = _prepare(name, inputs, notes)
        except LacksData as lack:
            if model is not None or (scenarios.asset_share.nnz and name != "clearing"):
                raise InputError(str(lack)) from None
            skipped[name] = str(lack)
    _check_options(list(models), inputs, sweep, notes)

    by_table: dict[str, dict[str, pd.DataFrame]] = {}
    for name, prepared in models.items():
        for kind, table in outcome_tables(prepared, progress_bar(TITLES[name], progress)).items():
            by_table.setdefault(kind, {})[name] = table
    tables = {kind: pd.concat(parts, names=["model"]) for kind, parts in by_table.items()}
    summary, swept = tables["scenarios"], _sweep(sweep, models, progress) if sweep else None
    _warn_of_doubts(models, [summary] if swept is None else [summary, swept], notes)
    radius = None
    if "linear-debtrank" in models:
        radius = contagion.spectral_radius(sheets.debts, sheets.capital)
        lent, _ = contagion.interbank_totals(sheets.debts)
        if len(bare := sheets.names[(lent > 0) & (sheets.capital <= 0)]):
            notes.warn(f"the spectral radius leaves out {listed(bare)}, which any loss fells")
    conventions = {name: prepared.conventions for name, prepared in models.items()}
    return StressTest(
        system,
        scenarios.description,
        summary,
        with_ranks(tables["banks"]),
        swept,
        conventions,
        skipped,
        radius,
        tuple(notes.warnings),
        tables.get("assets"),
        tables.get("channels"),
        {"holdings": holdings.read, "markets": holdings.markets.read} if holdings else {},
    )


def _prepare(name: str, inputs: StressInputs, notes: Notes) -> Prepared:
    return (fire_sales if MODELS[name].on_holdings else interbank).prepare(name, inputs, notes)


def _check_capital(inputs: StressInputs) -> None:
    sheets, scenarios = inputs.sheets, inputs.scenarios
    in_money = np.union1d(scenarios.amount.indices, scenarios.asset_share.indices).astype(int)
    if len(lacking := sheets.names[in_money][sheets.figures["capital"].iloc[in_money].isna()]):
        raise InputError(
            f"a shock in money to {listed(lacking)} needs their capital, which is missing"
        )


def _warn_of_doubts(models: dict[str, Prepared], results: list[pd.DataFrame], notes: Notes) -> None:
    unsettled = pd.concat(~table["is_settled"].droplevel(1) for table in results)
    for name, count in unsettled[unsettled].index.value_counts().items():
        greatest = ", or too high in the greatest equilibrium" * MODELS[name].on_holdings
        notes.warn(
            f"{TITLES[name]} had not settled after {models[name].most_rounds:,} rounds in "
            f"{counted(count, 'case')}, marked in is_settled. Their losses are too low{greatest}"
        )
    for prepared in models.values():
        for caution in prepared.cautions:
            notes.warn(caution)


def _names(model: Any, inputs: StressInputs) -> list[str]:
    if model is None:
        has_holdings = inputs.holdings is not None
        is_interbank = inputs.has_loans or not has_holdings
        model = [n for n in MODELS if (has_holdings if MODELS[n].on_holdings else is_interbank)]
    names = [str(name).replace("_", "-") for name in ([model] if isinstance(model, str) else model)]
    for name in names or [""]:
        check_choice("model", name, MODELS)
    return list(dict.fromkeys(names))


def _has_term(name: str, term: str, inputs: StressInputs) -> bool:
    """Whether the model called `name` depends on the "shock", the "recovery" or the "impact"."""
    model = MODELS[name]
    if term == "recovery":
        return model.recovers and (inputs.has_loans or not model.on_holdings)
    return term == "shock" or model.on_holdings


def _check_options(
    models: list[str], inputs: StressInputs, sweep: str | None, notes: Notes
) -> None:
    check_choice("sweep", sweep, SWEEPS)
    terms = inputs.terms
    recovers, sells = (
        any(_has_term(name, term, inputs) for name in models) for term in ("recovery", "impact")
    )
    if sweep == "recovery" and not recovers:
        lack = "interbank loans" if sells else "the cascade or clearing: DebtRank has no recovery"
        raise InputError(f"{option('sweep', sweep)} needs {lack}")
    if sweep == "impact" and not sells:
        raise InputError(
            f"{option('sweep', sweep)} needs fire sales, with {option('holdings')} and "
            f"{option('markets')}"
        )
    if sweep == "impact" and not inputs.impact:
        raise InputError(
            f"{option('sweep', sweep)} runs from 0 to {_WIDEST_IMPACT} times {option('impact')}, "
            "which must be above 0"
        )

    idle = {}
    if terms.recovery is not None and not recovers:
        idle["recovery"] = "interbank loans" if sells else "the cascade and clearing"
    for names, user, is_used in [
        (
            ("external_recovery", "interbank_recovery", "seniority"),
            "clearing",
            "clearing" in models,
        ),
        (("max_leverage", "impact", "impact_form"), "fire sales", sells),
    ]:
        idle |= {name: user for name in names if getattr(terms, name) is not None and not is_used}
    if inputs.holdings and not sells and inputs.scenarios.price_fall is None:
        idle["holdings"] = "fire sales and falls in price"
    for name, user in idle.items():
        notes.warn(f"{option(name)} had no effect: it is for {user}")
    if inputs.holdings and not inputs.has_loans:
        for name in (name for name in models if not MODELS[name].on_holdings):
            notes.warn(f"there are no loans, so there is no contagion under {TITLES[name]}")


def _sweep(what: str, models: dict[str, Prepared], progress: bool) -> pd.DataFrame:
    """The mean over the scenarios, at each share of their size, recovery rate or price impact."""
    rows = {}
    for name, prepared in models.items():
        inputs = prepared.inputs
        if not _has_term(name, what, inputs):
            continue
        points, common_share = SWEEP_POINTS, inputs.scenarios.common_share
        if what == "impact":
            points = np.array([float(f"{x:.12g}") for x in points * _WIDEST_IMPACT * inputs.impact])
        for step in progress_bar(f"{TITLES[name]}, sweep", progress)(range(len(points))):
            point = size = points[step]
            if what != "shock":
                prepared, size = _prepare(name, inputs.with_terms(**{what: point}), Notes()), 1.0
            rows[name, point] = mean_outcomes(prepared, size)
            if what == "shock" and common_share is not None:
                rows[name, point]["asset_shock"] = point * common_share
    swept = "shock_size" if what == "shock" else what
    return pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["model", swept]))
