"""The paper's measures over many runs, with 95% confidence intervals."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special  # scipy.stats would add a second to every command


class Estimate(NamedTuple):
    """A value, its 95% interval, and the number of runs behind it. What is unknown is NaN."""

    estimate: float = math.nan
    low: float = math.nan
    high: float = math.nan
    runs: int = 0


class Measure(NamedTuple):
    """How one row of the summary is labelled and formatted."""

    label: str
    style: str  # a format specification


MEASURES = {
    "default_share": Measure("Runs with a default", ".1%"),
    "losses": Measure("Losses", ".1f"),
    "cascade_size": Measure("Cascade size", ".2f"),
    "largest_cascade": Measure("Largest cascade", ".0f"),
    "large_cascade_share": Measure("Runs where half the banks fall", ".1%"),
    "past_100_share": Measure("Runs past step 100", ".1%"),
    "volume": Measure("Volume per step", ".1f"),
    "volume_first_100": Measure("Volume per step, first 100", ".1f"),
    "expected_systemic_loss": Measure("Expected systemic loss", ".1f"),
}
NOTE = (
    "Means, with 95% confidence intervals. Losses and cascades are over the runs with a default. "
    "Volume is over the runs past step 100, and expected systemic loss is taken at that step."
)


def mean(values: ArrayLike) -> Estimate:
    """The mean of `values`, with Student's interval. Missing values are left out."""
    sample = pd.Series(values, dtype=float).dropna()
    if len(sample) < 2:
        return Estimate(sample.mean(), runs=len(sample))
    margin = special.stdtrit(len(sample) - 1, 0.975) * sample.sem()
    return Estimate(
        sample.mean(), max(0.0, sample.mean() - margin), sample.mean() + margin, len(sample)
    )


def share(happened: ArrayLike) -> Estimate:
    """The share of `happened` that is true, with Wilson's interval, which suits rare events."""
    count, total = int(np.sum(happened)), int(np.size(happened))
    z = special.ndtri(0.975)
    middle, margin = count + z**2 / 2, z * math.sqrt(count * (total - count) / total + z**2 / 4)
    low = (middle - margin) / (total + z**2) if count else 0.0
    high = (middle + margin) / (total + z**2) if count < total else 1.0
    return Estimate(count / total, low, high, total)


def measure(runs: pd.DataFrame) -> dict[str, Estimate]:
    """Estimate each of the `MEASURES` from one scenario's runs."""
    crises = runs[runs["crisis"]]
    return {
        "default_share": share(runs["crisis"]),
        "losses": mean(crises["losses"]),
        "cascade_size": mean(crises["cascade_size"]),
        "largest_cascade": Estimate(float(runs["cascade_size"].max()), runs=len(runs)),
        "large_cascade_share": share(2 * runs["cascade_size"] >= runs["n_banks"]),
        "past_100_share": share(runs["volume"].notna()),
        "volume": mean(runs["volume"]),
        "volume_first_100": mean(runs["volume_first_100"]),
        "expected_systemic_loss": mean(runs["expected_systemic_loss"]),
    }


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each scenario in `runs` and each measure, with its estimate and interval."""
    rows = [
        (scenario, name, *estimate)
        for scenario, its_runs in runs.groupby("scenario", sort=False)
        for name, estimate in measure(its_runs).items()
    ]
    return pd.DataFrame(rows, columns=["scenario", "measure", *Estimate._fields])


def show(value: Estimate, style: str) -> str:
    """An estimate as text in the format `style`, such as "6.70 (6.15 to 7.25)"."""
    if math.isnan(value.estimate):
        return "n/a"
    if math.isnan(value.low):
        return f"{value.estimate:{style}}"
    return f"{value.estimate:{style}} ({value.low:{style}} to {value.high:{style}})"


def summary_table(runs: pd.DataFrame) -> pd.DataFrame:
    """The summary as text: one row for each measure, one column for each scenario."""
    columns = {
        scenario: {"Runs": f"{len(its_runs):,}"}
        | {MEASURES[k].label: show(v, MEASURES[k].style) for k, v in measure(its_runs).items()}
        for scenario, its_runs in runs.groupby("scenario", sort=False)
    }
    return pd.DataFrame(columns)
