"""What a policy does to risk and what it costs, set against no policy on the same seeds."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from crisis_abm.experiments.paired import Statistic, mean_of_worst, per
from crisis_abm.experiments.plan import Scenario
from crisis_abm.experiments.policies import economy_of, has_policy
from crisis_abm.experiments.statistics import Estimate

WORST_SHARE = 0.05
HORIZON = 1000  # steps, in a league of runs that go on
UNITS = {"step": "_per_step", "crisis": ""}  # of losses, and how the measure's name ends


class Measure(NamedTuple):
    """One column of the league: its headings, its number format, and how it is computed."""

    group: str
    label: str
    style: str  # a format specification
    of: Callable[[pd.DataFrame], Statistic]  # from runs that are indexed by seed


def _per(amount: str, unit: str) -> Callable[[pd.DataFrame], Statistic]:
    return lambda runs: per(runs[amount], runs[unit])


def _crisis_rate(runs: pd.DataFrame) -> Statistic:
    """A run that ends without a crisis adds its steps too."""
    return per(1000 * runs["n_crises"], runs["steps"])


def _volume(runs: pd.DataFrame) -> Statistic:
    """The paper's: the mean over the runs that pass step 100."""
    return per(runs["volume"].fillna(0), runs["volume"].notna())


def _under(law: str) -> dict[str, Measure]:
    group, losses = f"{law.capitalize()} losses", f"{law}_losses"
    return {
        f"{losses}_per_step": Measure(group, "Per step", ".3f", _per(losses, "steps")),
        losses: Measure(group, "Per crisis", ".1f", _per(losses, "n_crises")),
        f"{losses}_worst": Measure(
            group, "Worst 5%", ".0f", lambda runs: mean_of_worst(runs[losses], WORST_SHARE)
        ),
        f"{law}_cascade_size": Measure(
            group, "Banks that fall", ".2f", _per(f"{law}_cascade_size", "n_crises")
        ),
    }


MEASURES = {
    "crisis_rate": Measure("Crises", "Per 1,000", ".2f", _crisis_rate),
    **_under("net"),
    **_under("gross"),
    "volume": Measure("", "Volume", ".1f", _volume),
    "volume_all_runs": Measure("", "Volume, all runs", ".1f", _per("total_volume", "steps")),
    "firm_rate": Measure("", "Firms' rate", ".3%", _per("firm_interest", "firm_credit")),
    "firm_credit": Measure("", "Firms' credit", ".1f", _per("firm_credit", "steps")),
    "credit_granted": Measure("", "Granted", ".1%", _per("firm_credit", "credit_requested")),
    "tax": Measure("", "Tax", ".3f", _per("tax_paid", "steps")),
}


def _per_thousand_steps(*amounts: str) -> Callable[[pd.DataFrame], Statistic]:
    return lambda runs: per(1000 * runs[list(amounts)].sum(axis=1, skipna=False), runs["steps"])


def _unemployment(runs: pd.DataFrame) -> Statistic:
    return per((1 - runs["employment"]) * runs["steps"], runs["steps"])


_PUBLIC = "paid_by_fund", "paid_by_households"
# For runs that go on after a crisis. Money and crises are per 1,000 steps.
AFTERMATH = {
    "unemployment": Measure("Jobs", "Unemployment", ".2%", _unemployment),
    "recession": Measure("Jobs", "In recession", ".1%", _per("recession_steps", "steps")),
    "public_money": Measure("Who pays", "Public", ",.0f", _per_thousand_steps(*_PUBLIC)),
    "bank_losses": Measure("Who pays", "Banks", ",.0f", _per_thousand_steps("losses")),
    "depositor_losses": Measure(
        "Who pays", "Depositors", ",.0f", _per_thousand_steps("paid_by_depositors")
    ),
    "tax_paid": Measure("", "Tax paid", ",.0f", _per_thousand_steps("tax_paid")),
    "cost": Measure(
        "", "Paid in all", ",.0f", _per_thousand_steps(*_PUBLIC, "losses", "paid_by_depositors")
    ),
    "crises": Measure("", "Crises", ".1f", _crisis_rate),
    "bank_failures": Measure("", "Bank failures", ".1f", _per_thousand_steps("cascade_size")),
    **{name: MEASURES[name] for name in ("volume_all_runs", "firm_credit")},
}
ALL_MEASURES = MEASURES | AFTERMATH
# These are under each scenario's own law, so results in format 1 have them too.
_AS_RUN = {name: _per(name, "n_crises") for name in ("losses", "cascade_size")}
NOTE = (
    "Crises are per 1,000 steps. Runs that end without one count, with their steps and no losses, "
    "also for the mean of the worst 5% of runs. Volume, credit and tax "
    "are per step. Volume is over the runs past step 100, as in the paper, unless it says all "
    "runs. Granted is the share of the credit that firms asked for. Intervals are 95%, and those "
    "of ratios use the shared seeds."
)


class Entrant:
    """One scenario's runs, and those of the scenario that it is set against, if there is one."""

    def __init__(self, scenario: Scenario, runs: pd.DataFrame) -> None:
        self.scenario, self.name, self.runs = scenario, scenario.name, runs.set_index("seed")
        self.baseline: Entrant | None = None
        self._measured: dict[str, Statistic] = {}

    def __getitem__(self, measure: str) -> Statistic:
        if measure not in self._measured:
            of = _AS_RUN.get(measure) or ALL_MEASURES[measure].of
            self._measured[measure] = of(self.runs)
        return self._measured[measure]

    @property
    def goes_on(self) -> bool:
        """Whether its runs go on after a crisis, and so are judged by `AFTERMATH`."""
        return self.scenario.settings["resolution"] != "stop"

    def ratio(self, measure: str) -> Statistic:
        """This scenario's `measure` divided by its baseline's. Missing without a baseline."""
        return self[measure] / self.baseline[measure] if self.baseline else Statistic()

    def difference(self, measure: str) -> Statistic:
        """This scenario's `measure` less its baseline's. Missing without a baseline."""
        return self[measure] - self.baseline[measure] if self.baseline else Statistic()


def entrants_of(
    scenarios: Iterable[Scenario], runs: pd.DataFrame, baseline: str | None = None
) -> list[Entrant]:
    """An entrant for each scenario that has rows in `runs`.

    Each is set against the scenario called `baseline`, or else against its own economy without a
    policy.
    """
    by_name = dict(list(runs.groupby("scenario", sort=False)))
    entrants = [Entrant(s, by_name[s.name]) for s in scenarios if s.name in by_name]
    for group in [entrants] if baseline else by_economy(entrants):
        if baseline:
            found = [entrant for entrant in group if entrant.name == baseline]
        else:
            found = [entrant for entrant in group if not has_policy(entrant.scenario.settings)]
        for entrant in group:
            entrant.baseline = found[0] if found else None
    return entrants


def by_economy(entrants: Iterable[Entrant]) -> list[list[Entrant]]:
    """Group the entrants whose scenarios differ in nothing but the policy."""
    groups: dict[tuple[int | None, str], list[Entrant]] = {}
    for entrant in entrants:
        scenario = entrant.scenario
        key = scenario.economy, repr(economy_of(scenario.settings))
        groups.setdefault(key, []).append(entrant)
    return list(groups.values())


def rationing_pairs(entrants: Iterable[Entrant]) -> list[tuple[Entrant, Entrant]]:
    """Each entrant that has a twin whose tax rations no credit, with that twin."""
    by_settings = {(e.scenario.economy, repr(e.scenario.settings)): e for e in entrants}
    pairs = []
    for entrant in by_settings.values():
        settings = entrant.scenario.settings | {"threshold_includes_tax": False}
        twin = by_settings.get((entrant.scenario.economy, repr(settings)))
        if twin and twin is not entrant and entrant.baseline not in (None, entrant):
            pairs.append((entrant, twin))
    return pairs


def without_twins(entrants: Sequence[Entrant]) -> list[Entrant]:
    """Leave out the twins of `rationing_pairs`, which are there to explain and not to compete."""
    twins = [twin for _, twin in rationing_pairs(entrants)]
    return [entrant for entrant in entrants if entrant not in twins]


def effect_left(entrant: Entrant, twin: Entrant, measure: str) -> Statistic:
    """The share of the fall in `measure` that remains when the tax rations no credit.

    It is missing unless the entrant clearly lowers the measure in the first place.
    """
    if entrant.baseline is None or not entrant.difference(measure).symmetric_interval().high < 0:
        return Statistic()
    untaxed = entrant.baseline[measure]
    return (untaxed - twin[measure]) / (untaxed - entrant[measure])


def as_frame(entrants: Iterable[Entrant]) -> pd.DataFrame:
    """A row for each entrant and measure, with its level, ratio and difference, and intervals."""
    rows = [
        (
            entrant.name,
            measure,
            *entrant[measure].interval(),
            entrant.baseline.name if entrant.baseline else None,
            *entrant.ratio(measure).interval()[:3],
            *entrant.difference(measure).symmetric_interval()[:3],
        )
        for entrant in entrants
        for measure in (AFTERMATH if entrant.goes_on else MEASURES)
    ]
    compared = [f"{how}{end}" for how in ("ratio", "difference") for end in ("", "_low", "_high")]
    columns = ["scenario", "measure", *Estimate._fields, "baseline", *compared]
    return pd.DataFrame(rows, columns=columns)


def rationing_frame(entrants: Iterable[Entrant]) -> pd.DataFrame:
    """A row for each of `rationing_pairs` and each measure of harm, with the effect left."""
    rows = [
        (entrant.name, measure, *effect_left(entrant, twin, measure).symmetric_interval())
        for entrant, twin in rationing_pairs(entrants)
        for measure in (AFTERMATH if entrant.goes_on else MEASURES)
        if ALL_MEASURES[measure].group
    ]
    return pd.DataFrame(rows, columns=["scenario", "measure", *Estimate._fields])


def missing_measures(runs: pd.DataFrame) -> str | None:
    """What a reader must be told if some runs are older than the measures."""
    old = runs["format_version"] < 2
    if not old.any():
        return None
    return (
        f"{old.sum():,} of {len(old):,} runs were stored in format 1, without the cascade under "
        "each law or the costs to firms. Those measures are n/a for their scenarios; run the "
        "experiment in a new folder to get them."
    )
