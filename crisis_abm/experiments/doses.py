"""How much of a policy is best, in runs that go on after a crisis."""

import itertools
import math

from crisis_abm.experiments.league import Entrant
from crisis_abm.experiments.paired import Statistic, combined
from crisis_abm.experiments.strength import Curve

SAFE_SHARE = 0.1  # of the unemployment that the economy has without a policy


def best_dose(curve: Curve) -> Entrant:
    """The level with the least unemployment."""
    return min(curve.levels, key=lambda level: level["unemployment"].value)


def safe_range(curve: Curve) -> list[float]:
    """The strengths around the best one that are all safe, in rising order. It can be empty."""
    levels, best = sorted(curve.levels, key=curve.strength), best_dose(curve)
    for is_safe, run in itertools.groupby(levels, _is_safe):
        if best in (neighbours := list(run)) and is_safe:
            return [curve.strength(level) for level in neighbours]
    return []


def _is_safe(level: Entrant) -> bool:
    return level.ratio("unemployment").value <= SAFE_SHARE


def break_even(curve: Curve) -> Statistic:
    """The least strength at which a tax collects as much as the public pays for failed banks.

    The logarithm of tax over cost is interpolated between the two levels on either side. Without
    such a pair, the result is missing.
    """
    for weak, strong in itertools.pairwise(sorted(curve.levels, key=curve.strength)):
        below, above = (level["tax_paid"] / level["public_money"] for level in (weak, strong))
        if 0 < below.value < 1 <= above.value:
            short, over = math.log(below.value), math.log(above.value)
            span = curve.strength(strong) - curve.strength(weak)
            slope = span / (over - short) ** 2
            return combined(
                curve.strength(weak) - span * short / (over - short),
                (-slope * over / below.value, below),
                (slope * short / above.value, above),
            )
    return Statistic()
