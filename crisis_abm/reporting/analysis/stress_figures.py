"""The figures of stress tests, ensembles, layers and panels."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from crisis_abm.analysis.history import History
from crisis_abm.analysis.models import TITLES
from crisis_abm.reporting.analysis.risk_figures import INK, SLANTED
from crisis_abm.reporting.plotting import as_label, panels

_BANKS_SHOWN = 10
_WIDTH = 6.4  # inches
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999999"]
_PALE, _CONTAGION = "#b9c4cf", "#c8401f"


def bars(tables: Mapping[str, pd.DataFrame], measure: str, label: str) -> Figure:
    """One panel for each table, all with the same banks in the same order."""
    banks = _leading(pd.DataFrame({title: table[measure] for title, table in tables.items()}))
    figure, grid = _bank_panels(list(tables), banks)
    for axes, table in zip(grid, tables.values(), strict=True):
        shown, places = table.loc[banks], np.arange(len(banks))
        has_range = f"{measure}_low" in shown
        axes.barh(places, shown[measure], 0.7, color=_PALE if has_range else INK)
        if has_range:
            axes.hlines(places, shown[f"{measure}_low"], shown[f"{measure}_high"], color=INK)
        axes.set(xlabel=label, xlim=(0, None))
        if measure == "harm_suffered":
            axes.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    return figure


def loss_figure(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """Each bank's direct loss and its loss by contagion, with the round in which it fails."""
    losses = pd.DataFrame(
        {name: t["direct_loss"] + t["contagion_loss"] for name, t in tables.items()}
    )
    banks = _leading(losses)
    figure, grid = _bank_panels(list(tables), banks)
    for axes, table in zip(grid, tables.values(), strict=True):
        shown, places = table.loc[banks], np.arange(len(banks))
        direct = shown["direct_loss"]
        axes.barh(places, direct, 0.7, color=_PALE, label="Direct loss")
        ends = axes.barh(
            places, shown["contagion_loss"], 0.7, direct, color=_CONTAGION, label="By contagion"
        )
        rounds = ["" if np.isnan(n) else f"{n:.0f}" for n in shown["fails_in_round"]]
        axes.bar_label(ends, rounds, padding=3, fontsize=8)
        axes.set(xlabel="Loss", xlim=(0, 1.1 * losses.loc[banks].max(axis=None) or 1))
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def sweep_figure(sweep: pd.DataFrame) -> Figure:
    """Each model's loss by contagion and its defaults, along a sweep."""
    figure, grid = panels(1, 2, 3.1, _WIDTH)
    titles = {"contagion_loss": "Loss by contagion", "defaults": "Banks that fail"}
    greatest = {"contagion_loss": "greatest_loss", "defaults": "greatest_defaults"}
    swept, end = sweep.index.names[1], sweep.index.get_level_values(1).max()
    label = {"recovery": "Recovery", "impact": "Price impact"}.get(swept, "Share of the shock")
    for axes, (measure, title) in zip(grid, titles.items(), strict=True):
        styles = zip(itertools.cycle(_COLOURS), itertools.cycle(["-", "--", "-.", ":"]))
        for (name, text), (colour, dashes) in zip(TITLES.items(), styles, strict=False):
            if name in sweep.index:
                curve = sweep.loc[name]
                axes.plot(curve.index, curve[measure], dashes, color=colour, label=text)
                if f"{measure}_low" in curve:
                    band = curve[f"{measure}_low"], curve[f"{measure}_high"]
                    axes.fill_between(curve.index, *band, color=colour, alpha=0.15, linewidth=0)
                if greatest[measure] in curve and (upper := curve[greatest[measure]]).notna().any():
                    axes.plot(upper, ":", color="#222222", lw=1.2, label="Greatest equilibrium")
        axes.set(title=title, xlabel=label, xlim=(0, end), ylim=(0, None))
        if swept != "impact":
            axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.grid(axis="y")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def discount_figure(assets: pd.DataFrame) -> Figure:
    """The discounts of the first assets, before those of any greatest equilibrium."""
    shown = assets.iloc[:_BANKS_SHOWN]
    figure, [axes] = _bank_panels([""], shown.index)
    places = np.arange(len(shown))
    axes.barh(places, shown["discount"], 0.7, color=_CONTAGION, label="Least equilibrium", zorder=3)
    if "greatest_discount" in shown:
        axes.barh(places, shown["greatest_discount"], 0.7, color=_PALE, label="Greatest")
        figure.legend(loc="outside upper right", ncols=2)
    axes.set(xlabel="Discount", xlim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    return figure


def channel_figure(channels: pd.DataFrame) -> Figure:
    """The losses on loans and on holdings, with each channel alone and with both."""
    figure, [axes] = _bank_panels([""], channels.index.str.capitalize())
    places, on_loans = np.arange(len(channels)), channels["interbank_loss"]
    axes.barh(places, on_loans, 0.7, color=INK, label="On interbank loans")
    axes.barh(
        places, channels["fire_sale_loss"], 0.7, on_loans, color=_CONTAGION, label="On holdings"
    )
    axes.set(xlabel="Loss by contagion", xlim=(0, 1.05 * channels["contagion_loss"].max() or 1))
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def layer_figure(layers: pd.DataFrame, whole: pd.Series) -> Figure:
    """The layers' weighted DebtRanks end to end, against that of the whole network."""
    if layers.shape[1] > len(_COLOURS):
        largest = layers.sum().nlargest(len(_COLOURS) - 1).index
        layers = layers[largest].assign(
            **{"Other layers": layers.drop(columns=largest).sum(axis=1)}
        )
    banks = whole.index[:_BANKS_SHOWN]
    figure, [axes] = _bank_panels([""], banks)
    shown, places = layers.loc[banks], np.arange(len(banks))
    starts = shown.cumsum(axis=1) - shown
    marks: list[Any] = [
        axes.barh(places, shown[name], 0.7, starts[name], color=colour)
        for name, colour in zip(shown, _COLOURS, strict=False)
    ]
    dots = axes.scatter(
        whole[banks], places, color="#222222", marker="D", s=22, zorder=3, clip_on=False
    )
    names = [*(as_label(name, 22) for name in shown), "Whole network"]
    figure.legend([*marks, dots], names, loc="outside upper right", ncols=4)
    axes.set_xlabel("DebtRank")
    return figure


def _leading(values: pd.DataFrame) -> pd.Index:
    """The banks that stand highest over all the columns, each on its own scale."""
    height = (values / values.max().replace(0, 1)).mean(axis=1)
    return height.sort_values(ascending=False, kind="stable").index[:_BANKS_SHOWN]


def _bank_panels(titles: list[str], banks: pd.Index) -> tuple[Figure, list[Axes]]:
    n_columns = 2 if len(titles) == 4 else min(len(titles), 3)
    n_rows = -(-len(titles) // n_columns)
    height = n_rows * (0.9 + 0.19 * len(banks)) + 0.2
    figure, grid = panels(n_rows, n_columns, height, _WIDTH, sharey=True)
    for spare in grid[len(titles) :]:
        spare.remove()
    figure.set_layout_engine("constrained", hspace=0.08, wspace=0.06)
    for axes, title in zip(grid, titles, strict=False):
        axes.set_yticks(range(len(banks)), [as_label(name, 22) for name in banks])
        axes.set(title=title, ylim=(len(banks) - 0.4, -0.6))
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:,.10g}")
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")
    return figure, list(grid[: len(titles)])


def history_figure(history: History) -> Figure:
    """Four measures over the periods, which are spaced evenly."""
    measures = history.measures()
    titles = {
        "expected_systemic_loss": "Expected systemic loss",
        "lending": f"Interbank lending, {'gross' if history.gross else 'net'}",
        "highest_debtrank": "Highest DebtRank",
        "largest_cascade": "Banks in the largest cascade",
    }
    figure, grid = panels(2, 2, 4.8, _WIDTH, sharex=True)
    places = np.arange(len(measures))
    labelled = places[:: -(-len(places) // 8)]
    for axes, (measure, title) in zip(grid, titles.items(), strict=True):
        axes.plot(places, measures[measure], color=INK, marker="o" * (len(places) < 50), ms=4)
        axes.set(title=title, ylim=(0, 1.1 * measures[measure].max() or 1))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=measure == "largest_cascade"))
        axes.yaxis.set_major_formatter("{x:,.10g}")
        names = [as_label(name, 16) for name in measures.index[labelled]]
        axes.set_xticks(labelled, names, **SLANTED)
        axes.grid(axis="y")
    return figure
