"""The paper's empirical figures, for the user's own banks."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from crisis_abm.analysis.system import BankingSystem
from crisis_abm.reporting.plotting import (
    DEBTRANK_COLOURMAP,
    MAX_BANKS_IN_RING,
    as_label,
    draw_network,
    panels,
)

CORE_BANKS = 20  # the paper shows this many of the Austrian banks on their own
_MAX_COLOURED_POINTS = 2000  # more would hide each other's colours
INK = "#33516e"
SLANTED: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}


class _Shades:
    """Colours by rank among these banks, whose DebtRanks may all be tiny, or all alike."""

    def __init__(self, debtranks: pd.Series) -> None:
        self._levels = np.unique(debtranks.round(12))
        self._steps = np.linspace(0, 1, len(self._levels))
        if len(self._levels) == 1:  # nothing to tell apart
            self._steps = self._levels

    def of(self, debtranks: pd.Series) -> np.ndarray:
        """The place of each DebtRank on the colour scale, from 0 to 1."""
        return np.interp(debtranks, self._levels, self._steps)

    def add_legend(self, figure: Figure, axes: Axes, title: str, shrink: float) -> None:
        """Put a colour bar beside `axes`, with DebtRanks at its ticks."""
        scale = ScalarMappable(Normalize(0, 1), DEBTRANK_COLOURMAP)
        label = f"{title}, coloured by rank"
        bar = figure.colorbar(scale, ax=axes, label=label, shrink=shrink, aspect=22)
        shown = np.unique(np.linspace(0, len(self._levels) - 1, 5).round().astype(int))
        levels = self._levels[shown]
        digits = next(
            (n for n in range(2, 9) if len({f"{x:.{n}g}" for x in levels}) == len(levels)), 9
        )
        texts = [np.format_float_positional(x, digits, fractional=False, trim="-") for x in levels]
        bar.set_ticks(self._steps[shown].tolist(), labels=texts)


def network_figure(system: BankingSystem, core_only: bool = False) -> Figure:
    """All the banks, or just those with the highest DebtRanks."""
    banks = system.banks()
    order = np.argsort(-banks["debtrank"].to_numpy(), kind="stable")
    order = order[:CORE_BANKS] if core_only else order
    banks = banks.iloc[order]
    figure, [axes] = panels(1, 1, height=6.4, width=7.5)
    exposures = system.exposures()[order][:, order]
    shades, capital = _Shades(banks["debtrank"]), banks["capital"].fillna(0)
    draw_network(axes, exposures, capital, shades.of(banks["debtrank"]), list(banks.index))
    shades.add_legend(figure, axes, "DebtRank", shrink=0.6)
    return figure


def rank_figure(system: BankingSystem) -> Figure:
    """DebtRank by rank, the most important bank on the left."""
    debtranks = system.banks()["debtrank"].sort_values(ascending=False, kind="stable")
    ranks = np.arange(1, len(debtranks) + 1)
    figure, [axes] = panels(1, 1, height=3.6, width=8.5)
    if len(ranks) <= MAX_BANKS_IN_RING:
        colours = DEBTRANK_COLOURMAP(_Shades(debtranks).of(debtranks))
        axes.bar(ranks, debtranks, color=colours, edgecolor="#444444", linewidth=0.4)
        names = [as_label(name, 22) for name in debtranks.index]
        crowded = max(map(len, names)) * len(names) > 90
        axes.set_xticks(ranks, names, **(SLANTED if crowded else {}))
        axes.set_xlabel("Banks, by rank")
    else:
        axes.plot(ranks, debtranks, color=INK)
        axes.fill_between(ranks, debtranks, color=INK, alpha=0.15, linewidth=0)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlabel("Rank")
    axes.set(ylabel="DebtRank", ylim=(0, None))
    axes.grid(axis="y")
    return figure


def contribution_figure(liabilities: pd.DataFrame, debtranks: pd.Series) -> Figure:
    """Positive marginal contributions against size, on log scales."""
    figure, [axes] = panels(1, 1, height=4.2, width=8.5)
    rising = liabilities[::-1]  # the largest contributions on top
    points = rising["amount"], rising["marginal_contribution"]
    if len(rising) > _MAX_COLOURED_POINTS:
        axes.scatter(*points, s=6, color=INK, alpha=0.35, linewidths=0, rasterized=True)
    else:
        shades = _Shades(debtranks)
        colours = DEBTRANK_COLOURMAP(shades.of(debtranks.loc[rising["borrower"]]))
        axes.scatter(*points, s=22, c=colours, linewidths=0.3, edgecolor="#444444")
        shades.add_legend(figure, axes, "Borrower's DebtRank", shrink=1)
    axes.set(xscale="log", yscale="log", xlabel="Size of the liability")
    axes.set_ylabel("Marginal contribution to the expected loss")
    axes.grid()
    return figure
