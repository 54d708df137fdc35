"""The paper's empirical figures, for the user's own banks."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from crisis_abm.analysis.system import BankingSystem
from crisis_abm.files.text import printable
from crisis_abm.plotting import DEBTRANK_COLOURMAP, MAX_BANKS_IN_RING, draw_network

CORE_BANKS = 20  # the paper shows this many of the Austrian banks on their own
_MAX_COLOURED_POINTS = 2000  # more would hide each other's colours
_INK = "#33516e"


def network_figure(system: BankingSystem, core_only: bool = False) -> Figure:
    """All the banks, or just those with the highest DebtRanks."""
    banks = system.banks()
    order = np.argsort(-banks["debtrank"].to_numpy(), kind="stable")
    order = order[:CORE_BANKS] if core_only else order
    banks = banks.iloc[order]
    figure = Figure(figsize=(7.5, 6.4))
    axes = figure.subplots()
    exposures = system.exposures()[order][:, order]
    scale = draw_network(axes, exposures, banks["capital"], banks["debtrank"], list(banks.index))
    figure.colorbar(scale, ax=axes, label="DebtRank", shrink=0.5, aspect=22)
    return figure


def rank_figure(system: BankingSystem) -> Figure:
    """DebtRank by rank, the most important bank on the left."""
    debtranks = system.banks()["debtrank"].sort_values(ascending=False, kind="stable")
    ranks = np.arange(1, len(debtranks) + 1)
    figure = Figure(figsize=(8.5, 3.6))
    axes = figure.subplots()
    if len(ranks) <= MAX_BANKS_IN_RING:
        colours = DEBTRANK_COLOURMAP(debtranks.to_numpy())
        axes.bar(ranks, debtranks, color=colours, edgecolor="#444444", linewidth=0.4)
        names = [printable(name, 22) for name in debtranks.index]
        slanted: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        crowded = max(map(len, names)) * len(names) > 90
        axes.set_xticks(ranks, names, parse_math=False, **(slanted if crowded else {}))
        axes.set_xlabel("Banks, by rank")
    else:
        axes.plot(ranks, debtranks, color=_INK)
        axes.fill_between(ranks, debtranks, color=_INK, alpha=0.15, linewidth=0)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlabel("Rank")
    axes.set(ylabel="DebtRank", ylim=(0, None))
    axes.grid(axis="y")
    return figure


def contribution_figure(liabilities: pd.DataFrame, debtranks: pd.Series) -> Figure:
    """Positive marginal contributions against size, on log scales."""
    figure = Figure(figsize=(8.5, 4.2))
    axes = figure.subplots()
    rising = liabilities[::-1]  # the largest contributions on top
    points = rising["amount"], rising["marginal_contribution"]
    if len(rising) > _MAX_COLOURED_POINTS:
        axes.scatter(*points, s=6, color=_INK, alpha=0.35, linewidths=0, rasterized=True)
    else:
        dots = axes.scatter(*points, s=22, c=debtranks.loc[rising["borrower"]], linewidths=0.3)
        dots.set(cmap=DEBTRANK_COLOURMAP, clim=(0, 1), edgecolor="#444444")
        figure.colorbar(dots, ax=axes, label="Borrower's DebtRank", shrink=0.8, aspect=22)
    axes.set(xscale="log", yscale="log", xlabel="Size of the liability")
    axes.set_ylabel("Marginal contribution to the expected loss")
    axes.grid()
    return figure
