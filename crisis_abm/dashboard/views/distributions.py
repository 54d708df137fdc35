"""Three distributions from the runs that have come in: the paper's, or of jobs and money."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.dashboard.views.setup import aftermath, headings, law
from crisis_abm.experiments.runs import SNAPSHOT_STEP
from crisis_abm.files.text import counted
from crisis_abm.reporting.plotting import round_ticks

MEASURES = {
    "losses": ("Losses to banks", "in the runs with a default"),
    "cascade_size": ("Cascade size", "banks that fell, in the runs with a default"),
    "volume": ("Interbank volume", f"per step, in the runs that got past step {SNAPSHOT_STEP}"),
    "unemployment": ("Unemployment", "% of workers, mean over a run"),
    "public_money": ("Public money", "from the fund and households, in a run"),
    "private_losses": ("Private losses", "of banks and depositors, in a run"),
}
IF_RUNS_GO_ON = ("unemployment", "public_money", "private_losses")
STANDINGS = {"loss_at_step": "Expected loss", "volume_at_step": "Volume"}
OUTCOMES = ("seed", "steps", "crisis", "losses", "cascade_size", "volume", "employment")
COLUMNS = ("tax", *OUTCOMES, *STANDINGS, *IF_RUNS_GO_ON, "recession", "unfunded", "error")
N_BINS = 24
MAX_DOTS = 300


def about(economies: Mapping[str, Economy], n_seeds: int, step: int) -> dict[str, Any]:
    """Return what the runs were started with, for the view's heading."""
    first = next(iter(economies.values()))
    return {
        "economies": headings(economies),
        "law": law(dict(first.parameters)),
        "aftermath": aftermath(first),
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
    if len(errors):
        failure += f" Left out: {counted(len(errors), 'run')} that ended in {errors.iloc[0]}"
    first = next(iter(economies.values()))
    n_banks = dict(first.parameters)["n_banks"]
    if n_short := int((runs["unfunded"] > 0).sum()):
        failure += f" In {counted(n_short, 'run')}, failed banks got less than they lacked."
    if first.goes_on:
        samples, standings = dict.fromkeys(IF_RUNS_GO_ON, runs), list(IF_RUNS_GO_ON[:2])
        column, words = "recession", "{:.1f}% of steps in recession"
    else:
        crises = runs[runs["crisis"].astype(bool)]
        samples = {"losses": crises, "cascade_size": crises, "volume": runs.dropna(subset="volume")}
        column, words, standings = "crisis", "{:.0%} of runs had a default", list(STANDINGS)
    return {
        "done": len(all_runs) // len(economies),
        "failure": failure,
        "defaults": {tax: words.format(rows.mean()) for tax, rows in runs.groupby("tax")[column]},
        "measures": [_histograms(name, samples[name], n_banks, first.seed) for name in samples],
        "standings": [_standing(name, runs, list(economies), first.seed) for name in standings],
    }


def _standing(name: str, runs: pd.DataFrame, labels: list[str], seed: int) -> dict[str, Any]:
    """Each seed's change against the first panel, and where `seed` stands among them."""
    table = runs.pivot(index="seed", columns="tax", values=name).reindex(columns=labels)
    base = table.pop(labels[0]).astype(float)
    if name in STANDINGS:
        title, form = STANDINGS[name], "{:+z.0f}%"
        changes = 100 * (table.astype(float).div(base.where(base > 0), axis=0) - 1)
    else:  # a difference: a ratio to a run without a crisis would mean nothing
        title, form = (
            MEASURES[name][0],
            "{:+z.2f}" if name == "unemployment" else "{:+z,.0f}",
        )
        changes = table.astype(float).sub(base, axis=0)
    shown: dict[str, Any] = {"title": title, "x": [], "taxes": {}}
    if changes.isna().all(axis=None):
        return shown
    ticks = round_ticks(min(0, changes.min(axis=None)), max(0, changes.max(axis=None)), 5)

    def place(change: Any) -> Any:
        return np.round(100 * (change - ticks[0]) / (ticks[-1] - ticks[0]), 1).tolist()

    def signed(change: float) -> str:
        return form.format(change).replace("-", "−")

    for label, column in changes.items():
        sample, own = column.dropna(), column.get(seed, np.nan)
        if len(sample):
            shown["taxes"][label] = {
                "dots": place(sample.to_numpy()[:MAX_DOTS]),
                "n_seeds": len(sample),
                "mean": signed(sample.mean()),
                "mean_at": place(sample.mean()),
                "own": None
                if np.isnan(own)
                else {"change": signed(own), "at": place(own), "above": int((sample < own).sum())},
            }
    return shown | {"x": _axis(ticks, ticks[0], ticks[-1])}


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

    digits, unit = (2, "%") if name == "unemployment" else (1, "")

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
                "mean": f"{sample.mean():,.{digits}f}{unit}",
                "error": f"± {sample.sem():,.{digits}f}" if len(sample) > 1 else "",
                "largest": "" if name == "volume" else f"{sample.max():,.{digits - 1}f}{unit}",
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
