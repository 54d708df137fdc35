"""Intervals for differences and ratios between scenarios that share their seeds.

A statistic keeps each seed's part in its sampling error. When two are compared, the parts are
combined seed by seed, so the luck that both had cancels. A seed that only one has counts alone.
"""

import dataclasses
import math

import numpy as np
import pandas as pd
from scipy import special

from crisis_abm.experiments.statistics import Estimate


@dataclasses.dataclass(frozen=True, eq=False)
class Statistic:
    """A value with each seed's part in its error. Subtract or divide two to compare them."""

    value: float = math.nan
    errors: pd.Series | None = None  # by seed; None if the runs cannot tell the error
    runs: int = 0  # that the value rests on

    def __sub__(self, other: "Statistic") -> "Statistic":
        return combined(self.value - other.value, (1, self), (-1, other))

    def __truediv__(self, other: "Statistic") -> "Statistic":
        if not other.value > 0:
            return Statistic()
        ratio = self.value / other.value
        return combined(ratio, (1 / other.value, self), (-ratio / other.value, other))

    def interval(self) -> Estimate:
        """The 95% interval of a level or a ratio, on a logarithmic scale as losses are skewed."""
        if not (self.value > 0 and self._margin < 10 * self.value):
            return Estimate(self.value, runs=self.runs)
        factor = math.exp(self._margin / self.value)
        return Estimate(self.value, self.value / factor, self.value * factor, self.runs)

    def symmetric_interval(self) -> Estimate:
        """The 95% interval of a difference, which reaches equally far on each side."""
        return Estimate(self.value, self.value - self._margin, self.value + self._margin, self.runs)

    @property
    def _margin(self) -> float:
        if self.errors is None or self.runs < 2:
            return math.nan
        return float(special.stdtrit(self.runs - 1, 0.975) * np.linalg.norm(self.errors))


def combined(value: float, *terms: tuple[float, Statistic]) -> Statistic:
    """A function of statistics, by the delta method. Each term is a slope and a statistic."""
    runs = min(statistic.runs for _, statistic in terms)
    errors = None
    for slope, statistic in terms:
        if statistic.errors is None:
            return Statistic(value, None, runs)
        part = slope * statistic.errors
        errors = part if errors is None else errors.add(part, fill_value=0)
    return Statistic(value, errors, runs)


def per(amounts: pd.Series, units: pd.Series) -> Statistic:
    """Σ amounts / Σ units, with the jackknife's errors. Missing if any run's amount is."""
    top, bottom = amounts.to_numpy(float), units.to_numpy(float)
    if np.isnan(top + bottom).any() or not bottom.any():
        return Statistic()
    value, runs = float(top.sum() / bottom.sum()), int(np.count_nonzero(bottom))
    if runs < 2:
        return Statistic(value, None, runs)
    errors = (top - value * bottom) / (bottom.sum() - bottom) * math.sqrt(1 - 1 / runs)
    return Statistic(value, pd.Series(errors, amounts.index), runs)


def mean_of_worst(amounts: pd.Series, share: float) -> Statistic:
    """The mean of the largest `share` of the amounts, also known as expected shortfall."""
    values = amounts.to_numpy(float)
    if np.isnan(values).any():
        return Statistic()
    threshold = np.quantile(values, 1 - share, method="inverted_cdf")
    excess = np.maximum(values - threshold, 0) / share
    errors = pd.Series((excess - excess.mean()) / len(values), amounts.index)
    return Statistic(float(threshold + excess.mean()), errors, math.ceil(share * len(values)))
