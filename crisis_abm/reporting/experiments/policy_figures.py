"""Figures that compare policies: the league, risk against volume, and wins across economies."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter

from crisis_abm.experiments.contest import FLOORS, Contest
from crisis_abm.experiments.league import UNITS, Entrant
from crisis_abm.experiments.policies import NO_POLICY, kind_of
from crisis_abm.experiments.runs import LAWS
from crisis_abm.experiments.strength import Curve
from crisis_abm.reporting.experiments.styles import draw_interval, styles_of
from crisis_abm.reporting.plotting import as_label, label_rows, panels
from crisis_abm.reporting.style import TAX_COLOURS

LEAGUE_PANELS = {
    "crisis_rate": "Crises\nper step",
    "net_losses_per_step": "Net losses\nper step",
    "gross_losses_per_step": "Gross losses\nper step",
    "volume": "Interbank\nvolume",
    "firm_rate": "Rate that\nfirms pay",
}


def league(entrants: Sequence[Entrant]) -> Figure:
    """A row for each policy, relative to no policy."""
    figure, axes = panels(1, len(LEAGUE_PANELS), 1.1 + 0.26 * len(entrants), sharey=True)
    kinds = [kind_of(entrant.scenario.settings) for entrant in entrants]
    styles = styles_of(kinds)
    for panel, (measure, title) in zip(axes, LEAGUE_PANELS.items(), strict=True):
        panel.axvline(1, color=TAX_COLOURS["none"], linewidth=1)
        ratios = [entrant.ratio(measure).interval() for entrant in entrants]
        for row, (ratio, kind) in enumerate(zip(ratios, kinds, strict=True)):
            draw_interval(panel, ratio, row, styles[kind])
        if np.isnan([ratio.estimate for ratio in ratios]).all():
            panel.text(0.45, 0.5, "n/a", ha="center", transform=panel.transAxes)
        if measure.endswith(("per_step", "crisis_rate")):
            panel.set_xlim(0, min(3, 1.05 * panel.get_xlim()[1]))
        panel.set_title(title, fontsize=9)
        panel.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        panel.xaxis.set_major_formatter("{x:g}")
        panel.grid(axis="y")
    label_rows(axes, [entrant.name for entrant in entrants], pad=6)
    figure.supxlabel("Relative to no policy, with 95% intervals", fontsize=9)
    return figure


def risk_against_volume(curves: Sequence[Curve]) -> Figure:
    """Losses against volume as each policy grows stronger, for each law and unit."""
    styles = styles_of([NO_POLICY, *(curve.kind for curve in curves)])
    figure, axes = panels(2, 2, 5.6 + 0.1 * len(styles), sharex=True, sharey="row")
    shown = [(law, unit) for unit in UNITS for law in LAWS]
    for panel, letter, (law, unit) in zip(axes, "abcd", shown, strict=True):
        measure = f"{law}_losses{UNITS[unit]}"
        panel.plot(1, 1, **styles[NO_POLICY], zorder=3)
        for curve in curves:
            style = styles[curve.kind]
            volumes = [level.ratio("volume").value for level in curve.levels]
            risks, low, high, _ = zip(
                *(level.ratio(measure).interval() for level in curve.levels), strict=True
            )
            panel.vlines(volumes, low, high, style["color"], linewidth=0.7, alpha=0.4)
            panel.plot(volumes, [risk or np.nan for risk in risks], **style, linewidth=1.2)
        panel.set(title=f"({letter}) {law.capitalize()} cascades: losses per {unit}", yscale="log")
        panel.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        panel.yaxis.set_major_formatter("{x:g}")
        panel.tick_params(axis="y", which="minor", left=False, labelleft=False)
        panel.grid()
    figure.supxlabel("Interbank volume, relative to no policy", fontsize=9)
    figure.supylabel("Losses, relative to no policy", fontsize=9)
    lines = [Line2D([], [], **style) for style in styles.values()]
    labels = [as_label(kind, 60) for kind in styles]
    columns = 3 if max(map(len, labels)) < 36 else 2
    figure.legend(
        lines, labels, loc="outside upper center", ncols=columns, fontsize=8, handlelength=2.6
    )
    return figure


def wins(contest: Contest) -> Figure:
    """The share of economies in which each policy qualifies, ties and wins."""
    shares, policies = contest.shares(), contest.policies
    height = 0.7 + len(FLOORS) * (0.4 + 0.2 * len(policies))
    figure, axes = panels(len(FLOORS), len(LAWS), height, sharex=True, sharey=True)
    cases = [(floor, law) for floor in FLOORS for law in LAWS]
    for panel, (floor, law) in zip(axes, cases, strict=True):
        its, rows = shares.xs((floor, law)).loc[policies], range(len(policies))
        panel.barh(rows, its["qualifies"], 0.7, color="#e9ecef", label="Qualifies")
        panel.barh(rows, its["ties"], 0.7, its["wins"], color="#9cc3de", label="Ties for first")
        panel.barh(rows, its["wins"], 0.7, color="#11507a", label="Wins")
        panel.plot(
            its["lowest"],
            rows,
            "D",
            color="#111111",
            markerfacecolor="white",
            markersize=4,
            clip_on=False,
            label="Lowest, by any margin",
        )
        panel.set(title=f"{law.capitalize()} cascades, {floor:.0%} of lending kept", xlim=(0, 1))
        panel.xaxis.set_major_formatter(PercentFormatter(1))
    label_rows(axes, policies, pad=6)
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(handles[::-1], labels[::-1], loc="outside upper center", ncols=4)
    figure.supxlabel(f"Share of {len(contest.economies):,} economies", fontsize=9)
    return figure
