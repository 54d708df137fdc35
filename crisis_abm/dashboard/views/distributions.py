"""The paper's three distributions, from the Monte Carlo runs that have come in."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.dashboard.views.setup import headings, law
from crisis_abm.experiments.runs import SNAPSHOT_STEP
from crisis_abm.files.text import counted
from crisis_abm.reporting.plotting import round_ticks

MEASURES = {
    "losses": ("Losses to banks", "in the runs with a default"),
    "cascade_size": ("Cascade size", "banks that fell, in the runs with a default"),
    "volume": ("Interbank volume", f"per step, in the runs that got past step {SNAPSHOT_STEP}"),
}
STANDINGS = {"loss_at_step": "Expected loss", "volume_at_step": "Volume"}
OUTCOMES = ("seed", "steps", "crisis", "losses", "cascade_size", "volume", "employment")
COLUMNS = ("tax", *OUTCOMES, *STANDINGS, "error")  # of a run's row
N_BINS = 24
MAX_DOTS = 300


def about(economies: Mapping[str, Economy], n_seeds: int, step: int) -> dict[str, Any]:
    """Return what the runs were started with, for the view's heading."""
    first = next(iter(economies.values()))
    return {
        "economies": headings(economies),
        "law": law(dict(first.parameters)),
        "seed": str(first.seed),
        "first_seed": str(first.seed),
        "total": n_seeds,
        "step": step,
    }


def results(
    rows: list[dict[str, Any]], economies: Mapping[str, Economy], failure: str = ""
) -> dict[str, Any]:
    """Return the histograms of the runs in `rows`, and where the tab's seed stands among them.

    Runs that ended in an error are left out, and a note of that is added to `failure`.
    """
    all_runs = pd.DataFrame(rows, columns=COLUMNS)
    errors = all_runs["error"].dropna()
    runs = all_runs.drop(errors.index)
    crises = runs[runs["crisis"].astype(bool)]
    if len(errors):
        failure += f" Left out: {counted(len(errors), 'run')} that ended in {errors.iloc[0]}"
    first = next(iter(economies.values()))
    n_banks = dict(first.parameters)["n_banks"]
    return {
        "done": len(all_runs) // len(economies),
        "failure": failure,
        "defaults": {
            tax: f"{ended.mean():.0%} of runs had a default"
            for tax, ended in runs.groupby("tax")["crisis"]
        },
        "measures": [
            _histograms(
                name, runs.dropna(subset=name) if name == "volume" else crises, n_banks, first.seed
            )
            for name in MEASURES
        ],
        "standings": [_standing(name, runs, list(economies), first.seed) for name in STANDINGS],
    }


def _standing(name: str, runs: pd.DataFrame, labels: list[str], seed: int) -> dict[str, Any]:
    """Each seed's change against the first panel, and where `seed` stands among them."""
    table = runs.pivot(index="seed", columns="tax", values=name).reindex(columns=labels)
    base = table.pop(labels[0]).astype(float)
    changes = 100 * (table.astype(float).div(base.where(base > 0), axis=0) - 1)
    shown: dict[str, Any] = {"title": STANDINGS[name], "x": [], "taxes": {}}
    if changes.isna().all(axis=None):
        return shown
    ticks = round_ticks(min(0, changes.min(axis=None)), max(0, changes.max(axis=None)), 5)

    def place(change: Any) -> Any:
        return np.round(100 * (change - ticks[0]) / (ticks[-1] - ticks[0]), 1).tolist()

    for label, column in changes.items():
        sample, own = column.dropna(), column.get(seed, np.nan)
        if len(sample):
            shown["taxes"][label] = {
                "dots": place(sample.to_numpy()[:MAX_DOTS]),
                "n_seeds": len(sample),
                "mean": _signed(sample.mean()),
                "mean_at": place(sample.mean()),
                "own": None
                if np.isnan(own)
                else {"change": _signed(own), "at": place(own), "above": int((sample < own).sum())},
            }
    return shown | {"x": _axis(ticks, ticks[0], ticks[-1])}


def _signed(change: float) -> str:
    return f"{change:+z.0f}%".replace("-", "−")


def _histograms(name: str, runs: pd.DataFrame, n_banks: int, seed: int) -> dict[str, Any]:
    """One histogram for each policy, on the same axes."""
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
    own = values[runs["seed"] == seed].groupby(runs["tax"]).first()

    def place(value: float) -> float:
        return 100 * (value - edges[0]) / (edges[-1] - edges[0])

    return {
        "title": title,
        "note": note,
        "x": _axis(ticks, edges[0], edges[-1]),
        "tallest": f"{tallest:.0%}",
        "taxes": {
            tax: {
                "counts": counts[tax].tolist(),
                "heights": (100 * counts[tax] / len(sample) / tallest).tolist(),
                "mean_at": place(sample.mean()),
                "own_at": place(own[tax]) if tax in own else None,
                "mean": f"{sample.mean():,.1f}",
                "error": f"± {sample.sem():,.1f}" if len(sample) > 1 else "",
                "largest": "" if name == "volume" else f"{sample.max():,.0f}",
            }
            for tax, sample in by_tax.items()
        },
    }


def _axis(ticks: np.ndarray, low: float, high: float) -> list[dict[str, Any]]:
    """Positions are in per cent of the width."""
    return [
        {"at": 100 * (tick - low) / (high - low), "label": f"{tick:z,g}".replace("-", "−")}
        for tick in ticks
        if low <= tick <= high
    ]
