"""Which policy wins in each sampled economy, and which parameters decide it."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from crisis_abm.experiments.league import Entrant, by_economy
from crisis_abm.experiments.plan import Experiment
from crisis_abm.experiments.ranges import midpoint
from crisis_abm.experiments.runs import LAWS

FLOORS = (0.9, 0.75)  # the share of lending that a policy must keep
EARLY = 50  # steps
RULE = (
    "A policy qualifies if it keeps at least the floor's share of both the interbank volume and "
    "the firms' credit that its economy has without a policy, over all runs. Of those that "
    "qualify, the one with the least losses per step is lowest. It wins if the 95% interval of its "
    "lead over every other excludes zero. Otherwise it ties with those that it cannot be told "
    "from. An economy collapses if, without a policy, it has a crisis more often than every "
    f"{EARLY} steps, or employs under half of its workers. Shares are of all economies, with those "
    "that collapse or have no crisis."
)
STATES = {
    "ordinary": "Ordinary economies",
    "collapses": "Economies that collapse",
    "no crisis": "Economies without a crisis",
}
OUTCOMES = ("qualifies", "lowest", "wins", "ties")


class Contest:
    """The economies that have runs of every scenario, one of them without a policy.

    Attributes:
        economies: Each one's sampled parameters, and its state.
        outcomes: A row for each economy, floor, law and policy, with the `OUTCOMES`.
    """

    def __init__(self, plan: Experiment, entrants: Sequence[Entrant]) -> None:
        self.sampled, self._sampling_faults = plan.sampled, plan.sampling_faults()
        self.policies = list(dict.fromkeys(s.name_in_economy for s in plan.scenarios))
        self.goes_on = all(entrant.goes_on for entrant in entrants)
        self.n_planned = len({scenario.economy for scenario in plan.scenarios})
        self._groups = {
            group[0].scenario.economy: (group[0].baseline, group)
            for group in by_economy(entrants)
            if len(group) == len(self.policies) and group[0].baseline
        }
        self.economies = pd.DataFrame(
            [
                [*(baseline.scenario.settings[name] for name in plan.sampled), _state(baseline)]
                for baseline, _ in self._groups.values()
            ],
            index=list(self._groups),
            columns=[*plan.sampled, "state"],
        )
        self.outcomes = pd.DataFrame(
            [
                (economy, floor, law, entrant.scenario.name_in_economy, *outcome)
                for economy, (baseline, group) in self._groups.items()
                for floor in FLOORS
                for law in LAWS
                for entrant, outcome in judge(
                    group, baseline, f"{law}_losses_per_step", floor
                ).items()
            ],
            columns=["economy", "floor", "law", "policy", *OUTCOMES],
        )

    @property
    def gap(self) -> str | None:
        """What a reader must be told if the sample is faulty, or some economies are not judged."""
        incomplete = (
            f"Only {len(self.economies):,} of {self.n_planned:,} economies are judged. That needs "
            "runs of every scenario, one of them without a policy, and scenarios that differ in "
            "nothing but the policy. "
        ) * (len(self.economies) < self.n_planned)
        not_by_jobs = (
            "These runs go on after a crisis. Winners are still found by losses: those that the "
            "paper's cascade would cause in each crisis. For jobs, see the median ratios. "
        ) * self.goes_on
        return (incomplete + not_by_jobs + self._sampling_faults).rstrip() or None

    def states(self) -> dict[str, int]:
        """The number of judged economies in each of the `STATES`."""
        return {state: int((self.economies["state"] == state).sum()) for state in STATES}

    def shares(self) -> pd.DataFrame:
        """The share of economies with each of the `OUTCOMES`, by floor, law and policy."""
        return self.outcomes.groupby(["floor", "law", "policy"], sort=False)[list(OUTCOMES)].mean()

    def median_ratios(self, measures: Sequence[str]) -> pd.DataFrame:
        """Each policy's median ratio to no policy, with a column for each of `measures`.

        An economy is left out if the measure is 0 there without a policy.
        """
        rows = [
            (entrant.scenario.name_in_economy, *(entrant.ratio(name).value for name in measures))
            for _, group in self._groups.values()
            for entrant in group
        ]
        return (
            pd.DataFrame(rows, columns=["policy", *measures]).groupby("policy", sort=False).median()
        )

    def head_to_head(self, measure: str) -> pd.DataFrame:
        """The share of economies in which the row's policy has less of it than the column's."""
        values = np.array([[e[measure].value for e in group] for _, group in self._groups.values()])
        is_less = values[:, :, None] < values[:, None, :]
        return pd.DataFrame(is_less.mean(axis=0), self.policies, self.policies)

    def deciders(self) -> pd.DataFrame:
        """How often a policy is lowest in the lower and in the upper half of each range.

        "clear" marks what Fisher's test finds, with 5% of false discoveries among them all.
        """
        from scipy import stats  # slow to import, and only this needs it

        rows = []
        for (floor, law, policy), its in self.outcomes.groupby(
            ["floor", "law", "policy"], sort=False
        ):
            lowest = its.set_index("economy")["lowest"]
            for name in self.sampled:
                split = midpoint(self.economies[name])
                is_upper = self.economies[name] >= split
                if not is_upper.all() and lowest.any():
                    halves = lowest[~is_upper], lowest[is_upper]
                    chance = stats.fisher_exact([[h.sum(), (~h).sum()] for h in halves]).pvalue
                    rows.append(
                        (floor, law, policy, name, split, *(h.mean() for h in halves), chance)
                    )
        columns = ["floor", "law", "policy", "parameter", "split", "below", "above", "clear"]
        found = pd.DataFrame(rows, columns=columns, dtype=object).astype(
            {"below": float, "above": float}
        )
        found["clear"] = stats.false_discovery_control(found["clear"].astype(float)) < 0.05
        return found


def judge(
    group: Sequence[Entrant], baseline: Entrant, measure: str, floor: float
) -> dict[Entrant, tuple[bool, ...]]:
    """Each entrant's `OUTCOMES` in one economy, where the least of `measure` wins.

    To qualify, an entrant must keep the share `floor` of the lending that `baseline` has.
    """
    costs = "volume_all_runs", "firm_credit"
    qualified = [e for e in group if all(e[c].value >= floor * baseline[c].value for c in costs)]
    leader = min(qualified, key=lambda entrant: entrant[measure].value)
    lowest = [e for e in qualified if math.isclose(e[measure].value, leader[measure].value)]
    level = [
        e for e in qualified if not (e[measure] - leader[measure]).symmetric_interval().low > 0
    ]
    return {
        e: (e in qualified, lowest == [e], level == [e], e in level and len(level) > 1)
        for e in group
    }


def _state(baseline: Entrant) -> str:
    runs = baseline.runs
    if runs["steps"].sum() < EARLY * runs["n_crises"].sum() or runs["employment"].mean() < 0.5:
        return "collapses"
    return "ordinary" if runs["crisis"].any() else "no crisis"
