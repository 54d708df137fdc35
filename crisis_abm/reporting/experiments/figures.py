"""The paper's figures, for any handful of scenarios."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from crisis_abm.reporting.experiments.samples import Sample
from crisis_abm.reporting.experiments.styles import error_bars
from crisis_abm.reporting.plotting import as_label, draw_network, panels

POINTS_DRAWN = 3000  # of each scenario, in a scatter plot


def _add_legend(figure: Figure, samples: Sequence[Sample]) -> Figure:
    lines = [Line2D([], [], color=sample.colour, linewidth=3) for sample in samples]
    labels = [as_label(sample.name) for sample in samples]
    columns = min(len(samples), max(1, 100 // (8 + max(map(len, labels)))))
    figure.legend(lines, labels, loc="outside upper center", ncols=columns)
    return figure


def _histograms(
    axes: Axes, samples: Sequence[Sample], values: Sequence[Any], bins: Any = 40
) -> None:
    """The share of each sample's values in each of the same bins."""
    if not any(map(len, values)):
        axes.text(0.5, 0.5, "no runs to show", ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    edges = np.histogram_bin_edges(np.concatenate(values), bins)
    for sample, its_values in zip(samples, values, strict=True):
        if len(its_values):
            shares = np.histogram(its_values, edges)[0] / len(its_values)
            axes.stairs(shares, edges, color=sample.colour, fill=True, alpha=0.08)
            axes.stairs(shares, edges, color=sample.colour, linewidth=1.3)


def _show_tails(axes: Axes) -> None:
    axes.set_yscale("log")
    axes.set_ylim(min(0.01, axes.get_ylim()[0]), 1)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="y", which="minor", labelleft=False)


def _draw_distributions(axes: Sequence[Axes], samples: Sequence[Sample]) -> None:
    crises = [sample.runs[sample.runs["crisis"]] for sample in samples]
    n_banks = max(sample.settings["n_banks"] for sample in samples)
    _histograms(axes[0], samples, [runs["losses"] for runs in crises], 24)
    sizes = np.linspace(0.5, n_banks + 0.5, min(n_banks, 50) + 1)
    _histograms(axes[1], samples, [runs["cascade_size"] for runs in crises], sizes)
    _histograms(axes[2], samples, [sample.runs["volume"].dropna() for sample in samples])
    axes[0].set(title="(a) Losses", xlabel="Interbank losses in a crisis")
    axes[1].set(title="(b) Cascades", xlabel="Banks that default")
    axes[2].set(title="(c) Volume", xlabel="Interbank loans per step", ylabel="Share of runs")
    for panel in axes[:2]:
        panel.set_ylabel("Share of crises")
        if any(map(len, crises)):
            _show_tails(panel)
            panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def _draw_debtranks(axes: Axes, samples: Sequence[Sample]) -> None:
    for sample in (sample for sample in samples if len(sample.ranked_debtranks)):
        debtranks = sample.ranked_debtranks
        ranks = 1 + np.arange(debtranks.shape[1])
        low, high = np.quantile(debtranks, [0.25, 0.75], axis=0)
        axes.fill_between(ranks, low, high, color=sample.colour, alpha=0.15, linewidth=0)
        axes.plot(ranks, debtranks.mean(axis=0), "o-", color=sample.colour, markersize=3)
    axes.set(xlabel="Banks, the most important first", ylabel="DebtRank", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def distributions(samples: Sequence[Sample]) -> Figure:
    """Histograms of each sample's losses, cascade sizes and volume."""
    figure, axes = panels(1, 3, 2.7)
    _draw_distributions(axes, samples)
    return _add_legend(figure, samples)


def distributions_and_debtranks(samples: Sequence[Sample]) -> Figure:
    """The histograms of `distributions`, with DebtRank by rank as a fourth panel."""
    figure, axes = panels(2, 2, 4.9)
    _draw_distributions(axes, samples)
    _draw_debtranks(axes[3], samples)
    axes[3].set_title("(d) DebtRank by rank")
    return _add_legend(figure, samples)


def debtranks(samples: Sequence[Sample]) -> Figure:
    """Each sample's DebtRanks by rank, beside its expected systemic loss."""
    figure, (left, right) = panels(1, 2, 3.0, width_ratios=[2.0, 1])
    _draw_debtranks(left, samples)
    left.set_title("(a) DebtRank by rank")
    for place, sample in enumerate(samples):
        loss = sample.measures["expected_systemic_loss"]
        bar = right.bar(place, loss.estimate, yerr=error_bars([loss]), color=sample.colour)
        right.bar_label(bar, fmt="{:#.3g}", padding=2)
    right.set(title="(b) Expected systemic loss", xticks=[], ymargin=0.12)
    return _add_legend(figure, samples)


def networks(samples: Sequence[Sample]) -> Figure:
    """Of each scenario, the network whose mean DebtRank is the median."""
    chosen = [
        sorted(sample.networks, key=lambda n: n.debtrank.mean())[len(sample.networks) // 2]
        for sample in samples
    ]
    rows = (len(samples) + 2) // 3
    figure, axes = panels(rows, min(3, len(samples)), 0.2 + 2.4 * rows)
    scales = {
        "largest_liability": max(network.net.max() for network in chosen),
        "largest_capital": max(network.capital.max() for network in chosen),
    }
    for panel in axes:
        panel.set_axis_off()
    for panel, sample, network in zip(axes, samples, chosen, strict=False):
        colours = draw_network(panel, network.net, network.capital, network.debtrank, **scales)
        panel.set_title(as_label(sample.name), loc="center", wrap=True)
    figure.colorbar(colours, ax=list(axes), label="DebtRank", shrink=0.75 / rows, pad=0.02)
    return figure


def marginal_contributions(samples: Sequence[Sample]) -> Figure:
    """What each liability adds to the expected loss, against its size, on log scales."""
    figure, (axes,) = panels(1, 1, 3.8)
    for sample in samples:
        points = sample.contributions.query("contribution > 0 and share > 1e-5")
        if len(points):
            drawn = points.sample(min(len(points), POINTS_DRAWN), random_state=0)
            style = {"s": 4, "alpha": 0.25, "linewidths": 0, "rasterized": True}
            axes.scatter(drawn["share"], drawn["contribution"], color=sample.colour, **style)
            bands = points.groupby((4 * np.log10(points["share"])).round())
            bands = bands.median()[bands.size() >= 20]
            axes.plot(bands["share"], bands["contribution"], color=sample.colour, linewidth=2)
    axes.set(xscale="log", yscale="log", xlim=(1e-5, None))
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 1e-6 * axes.get_ylim()[1]))
    axes.set_xlabel("Size of a liability, as a share of all liabilities")
    axes.set_ylabel("Marginal contribution to expected systemic loss")
    axes.grid()
    return _add_legend(figure, samples)


def topology(samples: Sequence[Sample]) -> Figure:
    """Histograms of each sample's weighted degrees and clustering."""
    figure, axes = panels(1, 3, 2.7)
    shown = [
        ("in_degree", "(a) In-degree", "Net interbank assets", "banks"),
        ("out_degree", "(b) Out-degree", "Net interbank debts", "banks"),
        ("weighted_clustering", "(c) Clustering", "Mean weighted clustering", "networks"),
    ]
    for panel, (key, title, label, share) in zip(axes, shown, strict=True):
        _histograms(panel, samples, [sample.topology[key].ravel() for sample in samples], 30)
        panel.set(title=title, xlabel=label, ylabel=f"Share of {share}")
        if share == "banks":
            _show_tails(panel)
    return _add_legend(figure, samples)
