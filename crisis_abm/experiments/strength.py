"""Follow each policy as it grows stronger, to compare policies at equal volume."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.experiments.league import MEASURES, Entrant, by_economy
from crisis_abm.experiments.paired import Statistic, combined
from crisis_abm.experiments.policies import has_policy, kind_of, policies_in
from crisis_abm.validation import Parameter, check_names

VOLUMES = (0.97, 0.9, 0.8)  # relative to no policy


class Curve(NamedTuple):
    """One kind of policy at several strengths, in one economy."""

    kind: str
    fixed: str  # the numbers that set it apart from other curves of its kind
    levels: list[Entrant]  # the weakest first
    swept: str = ""  # the name of the number that differs between them

    @property
    def name(self) -> str:
        """Its kind and the numbers that it holds fixed, such as "SRT + Exposure limit, zeta=1"."""
        return ", ".join(filter(None, [self.kind, self.fixed]))

    @property
    def is_sweep(self) -> bool:
        """Whether it has several levels, each with a number as its strength."""
        strengths = [_numbers(level).get(self.swept) for level in self.levels]
        return len(strengths) > 1 and all(isinstance(s, int | float) for s in strengths)

    def strength(self, level: Entrant) -> float:
        """The value that the swept number has in one of its levels."""
        return _numbers(level)[self.swept]

    def at_volume(self, volume: float, measure: str) -> Statistic:
        """The ratio to no policy where the volume first falls this far. Missing if it never does.

        Its logarithm is interpolated between the two levels on either side. No policy is not
        one of them, since the curve may bend sharply on its way from there.
        """
        for weak, strong in itertools.pairwise(self.levels):
            above, below = weak.ratio("volume"), strong.ratio("volume")
            before, after = weak.ratio(measure), strong.ratio(measure)
            if above.value >= volume > below.value and min(before.value, after.value) > 0:
                fall, growth = above.value - below.value, math.log(after.value / before.value)
                along = (above.value - volume) / fall
                value = before.value * math.exp(along * growth)
                return combined(
                    value,
                    (value * (1 - along) / before.value, before),
                    (value * along / after.value, after),
                    (value * growth * (1 - along) / fall, above),
                    (value * growth * along / fall, below),
                )
        return Statistic()


def curves_of(entrants: Sequence[Entrant]) -> list[Curve]:
    """Group one economy's entrants into curves, each along the number with the most values."""
    kinds: dict[str, list[Entrant]] = {}
    for entrant in entrants:
        if entrant.baseline and has_policy(entrant.scenario.settings):
            kinds.setdefault(kind_of(entrant.scenario.settings), []).append(entrant)
    return [curve for kind, members in kinds.items() for curve in _curves(kind, members)]


def _curves(kind: str, members: list[Entrant]) -> list[Curve]:
    numbers = {member: _numbers(member) for member in members}
    keys = dict.fromkeys(key for its in numbers.values() for key in its)
    counts = {key: len({repr(its.get(key)) for its in numbers.values()}) for key in keys}
    swept = max(counts, key=counts.__getitem__, default="")
    others = [key for key in keys if key != swept and counts[key] > 1]
    groups: dict[str, list[Entrant]] = {}
    for member, its in numbers.items():
        groups.setdefault(", ".join(f"{key}={its.get(key)}" for key in others), []).append(member)
    for levels in groups.values():
        if all(isinstance(numbers[level].get(swept), int | float) for level in levels):
            levels.sort(key=lambda level: numbers[level][swept])
        if levels[-1]["volume"].value > levels[0]["volume"].value:  # as for a limit
            levels.reverse()
    return [Curve(kind, fixed, levels, swept) for fixed, levels in groups.items()]


def _numbers(entrant: Entrant) -> dict[str, Any]:
    return {
        k: v for _, numbers in policies_in(entrant.scenario.settings) for k, v in numbers.items()
    }


def equal_volume_frame(
    entrants: Sequence[Entrant], volume: float, measure: str, against: str | None
) -> pd.DataFrame:
    """A row for each policy that was swept. `Results.at_equal_volume` describes it."""
    volume = Parameter("volume", 0.9, "", "", 0, 10).check(volume)
    check_names([measure], MEASURES, "measure")
    curves = {curve.name: curve for curve in curves_of(entrants) if len(curve.levels) > 1}
    if not curves or len(by_economy(entrants)) > 1:
        raise InputError(
            "at_equal_volume needs runs that stop at a crisis, all in one economy: a scenario "
            "without a policy, and a policy at two strengths or more"
        )
    ratios = {name: curve.at_volume(volume, measure) for name, curve in curves.items()}
    for name, curve in curves.items():
        if math.isnan(ratios[name].value):
            kept = ", ".join(f"{level.ratio('volume').value:.2f}" for level in curve.levels)
            raise InputError(
                f"{name} needs a strength on each side of a volume of {volume:g}, each with "
                f"{measure} above 0. Its strengths keep {kept} of the volume"
            )
    if against is not None:
        check_names([against], curves, "policy")
        rival = ratios.pop(against)
        ratios = {name: ratio / rival for name, ratio in ratios.items()}
    rows = [(name, *ratio.interval()[:3]) for name, ratio in ratios.items()]
    return pd.DataFrame(rows, columns=["policy", "ratio", "low", "high"])


def frontier(entrants: Sequence[Entrant], measure: str) -> list[Entrant]:
    """The entrants that no other beats on both volume and `measure`, the highest volume first."""
    known = [e for e in entrants if not math.isnan(e["volume"].value + e[measure].value)]
    best: list[Entrant] = []
    for entrant in sorted(known, key=lambda e: (-e["volume"].value, e[measure].value)):
        if not best or entrant[measure].value < best[-1][measure].value:
            best.append(entrant)
    return best
