"""The live charts. Positions are in per cent of a chart's width and height."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from crisis_abm.dashboard.comparison import Comparison
from crisis_abm.model import CrisisModel

VOLUME_WINDOW = 20  # steps to average over: one step's volume is mostly noise
SETTLED_STEP = VOLUME_WINDOW + 3
MAX_POINTS = 250  # about one for each pixel

CHARTS = {
    "expected_systemic_loss": ("Expected systemic loss", ""),
    "volume": ("Interbank volume", f"{VOLUME_WINDOW}-step mean"),
    "bank_equity": ("Bank equity", "all banks"),
    "employment": ("Employment", "% of workers"),
}


def round_ticks(low: float, high: float, most: int, whole: bool = False) -> np.ndarray:
    """Round numbers that cover `low` to `high` in at most about `most` intervals."""
    locator = MaxNLocator(most, steps=[1, 2, 2.5, 5, 10], integer=whole)
    return np.asarray(locator.tick_values(low, high if high > low else low + 1))


def axis(ticks: np.ndarray, low: float, high: float) -> list[dict[str, Any]]:
    return [
        {"at": 100 * (tick - low) / (high - low), "label": f"{tick:z,g}".replace("-", "−")}
        for tick in ticks
        if low <= tick <= high
    ]


def live_charts(comparison: Comparison) -> list[dict[str, Any]]:
    horizon = comparison.models["none"].parameters.max_steps
    last_step = min(horizon, 100 * (comparison.step // 100 + 1))
    steps_axis = axis(round_ticks(0, last_step, 4, whole=True), 0, last_step)
    charts = []
    for column, (title, note) in CHARTS.items():
        series = {tax: _series(model, column) for tax, model in comparison.models.items()}
        # Firms borrow all their first wages, a burst that would flatten the rest of the chart.
        skipped = SETTLED_STEP if column == "volume" and comparison.step > SETTLED_STEP + 1 else 0
        values = np.concatenate([line[skipped:] for line in series.values()])
        floor, ceiling = (80, 100) if column == "employment" else (0, 0)
        ticks = round_ticks(values.min(initial=floor), values.max(initial=ceiling), 4)
        lines = [
            _line(tax, line, last_step, ticks) | {"crashed": bool(comparison.models[tax].crisis)}
            for tax, line in series.items()
            if len(line)
        ]
        y_axis = axis(ticks, ticks[0], ticks[-1])
        charts.append({"title": title, "note": note, "x": steps_axis, "y": y_axis, "lines": lines})
    return charts


def _series(model: CrisisModel, column: str) -> np.ndarray:
    values = np.array(model.datacollector.model_vars[column], dtype=float)
    if column == "volume":
        sums = np.cumsum(values)
        sums[VOLUME_WINDOW:] -= sums[:-VOLUME_WINDOW].copy()
        return np.maximum(sums, 0) / np.minimum(np.arange(1, len(sums) + 1), VOLUME_WINDOW)
    if column == "expected_systemic_loss" and model.crisis:
        return values[:-1]  # once it has happened, a loss is no longer expected
    return 100 * values if column == "employment" else values


def _line(tax: str, values: np.ndarray, last_step: int, ticks: np.ndarray) -> dict[str, Any]:
    # The last two points stay, so that a crisis is a drop and not a slope.
    stride, last = -(-last_step // MAX_POINTS), len(values) - 1
    kept = np.unique([*range(0, last, stride), max(last - 1, 0), last])
    across = 100 * (kept + 1) / last_step
    down = 100 * (ticks[-1] - values[kept]) / (ticks[-1] - ticks[0])
    return {"tax": tax, "points": np.column_stack([across, down]).round(1).ravel().tolist()}
