"""Stress tests: the same shocks through each contagion model."""

import dataclasses
import itertools
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from crisis_abm.analysis.models import TITLES, LacksData, Setup, StressInputs, Terms, set_up
from crisis_abm.analysis.outcomes import mean_outcomes, outcome_tables, with_ranks
from crisis_abm.analysis.progress import progress_bar
from crisis_abm.errors import InputError
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import MODELS, SWEEPS, check_choice, option
from crisis_abm.files.text import counted, listed
from crisis_abm.risk import contagion
from crisis_abm.risk.solver import most_rounds

System = TypeVar("System")

SWEEP_POINTS = np.linspace(0, 1, 41).round(3)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class StressTest(Generic[System]):
    """The result of `stress`, as tables whose first index level is the model.

    `scenarios` has a row for each scenario, `banks` for each bank under each, and `sweep` for each
    point of a sweep. If each bank fails in turn, `banks` has one row for each bank.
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
    sheets, scenarios, terms = inputs
    setups, skipped = {}, {}
    for name in _names(model):
        try:
            if sweep == "recovery":  # it needs more than the recovery that is asked for
                set_up(name, inputs.with_recovery(0.0), notes)
            setups[name] = set_up(name, inputs, notes)
        except LacksData as lack:
            if model is not None or (scenarios.asset_share.nnz and name != "clearing"):
                raise InputError(str(lack)) from None
            skipped[name] = str(lack)
    _check_options(list(setups), terms, sweep, notes)

    tables = {
        name: outcome_tables(setup, progress_bar(TITLES[name], progress))
        for name, setup in setups.items()
    }
    summary, banks = (
        pd.concat({name: pair[part] for name, pair in tables.items()}, names=["model"])
        for part in (0, 1)
    )
    swept = _sweep(sweep, setups, progress) if sweep else None
    _warn_of_doubts(setups, sheets.names, [summary] if swept is None else [summary, swept], notes)
    radius = None
    if "linear-debtrank" in setups:
        radius = contagion.spectral_radius(sheets.debts, sheets.capital)
        lent, _ = contagion.interbank_totals(sheets.debts)
        if len(bare := sheets.names[(lent > 0) & (sheets.capital <= 0)]):
            notes.warn(f"the spectral radius leaves out {listed(bare)}, which any loss fells")
    conventions = {name: setup.conventions for name, setup in setups.items()}
    return StressTest(
        system,
        scenarios.description,
        summary,
        with_ranks(banks),
        swept,
        conventions,
        skipped,
        radius,
        tuple(notes.warnings),
    )


def _warn_of_doubts(
    setups: dict[str, Setup], names: pd.Index, results: list[pd.DataFrame], notes: Notes
) -> None:
    unsettled = pd.concat(~table["is_settled"].droplevel(1) for table in results)
    for name, count in unsettled[unsettled].index.value_counts().items():
        notes.warn(
            f"{TITLES[name]} had not settled after {most_rounds(setups[name].model.debts):,} "
            f"rounds in {counted(count, 'case')}, marked in is_settled. Their losses are too low"
        )
    clearing = setups.get("clearing")
    if clearing and (is_short := clearing.model.valuation.threshold < 0).any():
        short = listed(names[is_short])
        notes.warn(
            f"under clearing, {short} would fail without any shock, and so does in every result"
        )


def _names(model: Any) -> list[str]:
    given = MODELS if model is None else [model] if isinstance(model, str) else model
    names = [str(name).replace("_", "-") for name in given]
    for name in names or [""]:
        check_choice("model", name, MODELS)
    return list(dict.fromkeys(names))


def _check_options(models: list[str], terms: Terms, sweep: str | None, notes: Notes) -> None:
    check_choice("sweep", sweep, SWEEPS)
    recovers = any(MODELS[name].recovers for name in models)
    if sweep == "recovery" and not recovers:
        raise InputError(
            f"{option('sweep', sweep)} needs the cascade or clearing: DebtRank has no recovery"
        )
    if terms.recovery is not None and not recovers:
        notes.warn(f"{option('recovery')} had no effect: it is for the cascade and clearing")
    for name in ("external_recovery", "interbank_recovery", "seniority"):
        if getattr(terms, name) is not None and "clearing" not in models:
            notes.warn(f"{option(name)} had no effect: it is for clearing")


def _sweep(what: str, setups: dict[str, Setup], progress: bool) -> pd.DataFrame:
    """The mean over the scenarios, at each share of their size or at each recovery rate."""
    rows = {}
    for name, setup in setups.items():
        if what == "recovery" and not MODELS[name].recovers:
            continue
        common_share = setup.inputs.scenarios.common_share
        for step in progress_bar(f"{TITLES[name]}, sweep", progress)(range(len(SWEEP_POINTS))):
            point = size = SWEEP_POINTS[step]
            if what == "recovery":
                setup, size = set_up(name, setup.inputs.with_recovery(point), Notes()), 1.0
            rows[name, point] = mean_outcomes(setup, size)
            if what == "shock" and common_share is not None:
                rows[name, point]["asset_shock"] = point * common_share
    swept = "shock_size" if what == "shock" else "recovery"
    return pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["model", swept]))
