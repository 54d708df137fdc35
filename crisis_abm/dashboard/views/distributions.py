"""The paper's three distributions, from the Monte Carlo runs that have come in."""

from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.dashboard.monte_carlo import COLUMNS, MonteCarlo
from crisis_abm.dashboard.views.charts import axis, round_ticks
from crisis_abm.experiments.runs import SNAPSHOT_STEP
from crisis_abm.files.text import counted
from crisis_abm.parameters import TAXES

MEASURES = {
    "losses": ("Losses to banks", "in the runs with a default"),
    "cascade_size": ("Cascade size", "banks that fell, in the runs with a default"),
    "volume": ("Interbank volume", f"per step, in the runs that got past step {SNAPSHOT_STEP}"),
}
N_BINS = 24


def results(study: MonteCarlo | None) -> dict[str, Any]:
    all_runs = pd.DataFrame(study.rows() if study else [], columns=["tax", *COLUMNS])
    errors = all_runs["error"].dropna()
    runs = all_runs.drop(errors.index)
    crises = runs[runs["crisis"].astype(bool)]
    failure = study.failure if study else ""
    if len(errors):
        failure += f" Left out: {counted(len(errors), 'run')} that ended in {errors.iloc[0]}"
    n_banks = study.parameters["n_banks"] if study else 0
    return {
        "done": len(all_runs) // len(TAXES),
        "failure": failure,
        "defaults": {
            tax: f"{ended.mean():.0%} of runs had a default"
            for tax, ended in runs.groupby("tax")["crisis"]
        },
        "measures": [
            _histograms(name, runs.dropna(subset=name) if name == "volume" else crises, n_banks)
            for name in MEASURES
        ],
    }


def _histograms(name: str, runs: pd.DataFrame, n_banks: int) -> dict[str, Any]:
    """One histogram for each tax, on the same axes."""
    title, note = MEASURES[name]
    if runs.empty:
        return {"title": title, "note": note, "x": [], "taxes": {}}
    values = runs[name].astype(float)
    if name == "cascade_size":
        edges = np.arange(n_banks + 1) + 0.5
        ticks = np.union1d([1], round_ticks(0, n_banks, 5, whole=True))
    else:
        ticks = round_ticks(values.min() if name == "volume" else 0, values.max(), 5)
        edges = np.linspace(ticks[0], max(ticks[-1], values.max()), N_BINS + 1)
    by_tax = dict(list(values.groupby(runs["tax"])))
    counts = {tax: np.histogram(sample, edges)[0] for tax, sample in by_tax.items()}
    tallest = max(counts[tax].max() / len(by_tax[tax]) for tax in by_tax)
    return {
        "title": title,
        "note": note,
        "x": axis(ticks, edges[0], edges[-1]),
        "tallest": f"{tallest:.0%}",
        "taxes": {
            tax: {
                "counts": counts[tax].tolist(),
                "heights": (100 * counts[tax] / len(sample) / tallest).tolist(),
                "mean_at": 100 * (sample.mean() - edges[0]) / (edges[-1] - edges[0]),
                "mean": f"{sample.mean():,.1f}",
                "error": f"± {sample.sem():,.1f}" if len(sample) > 1 else "",
                "largest": "" if name == "volume" else f"{sample.max():,.0f}",
            }
            for tax, sample in by_tax.items()
        },
    }
