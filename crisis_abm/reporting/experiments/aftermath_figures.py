"""Figures on runs that go on after a crisis: employment over time, doses, and who pays."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator, PercentFormatter

from crisis_abm.experiments import doses, league
from crisis_abm.experiments.league import Entrant
from crisis_abm.experiments.policies import NO_POLICY, kind_of
from crisis_abm.experiments.results import Results
from crisis_abm.experiments.strength import Curve
from crisis_abm.reporting.experiments.styles import draw_interval, error_bars, styles_of
from crisis_abm.reporting.plotting import as_label, label_rows, panels, round_ticks
from crisis_abm.reporting.style import TAX_COLOURS

_INK = "#222222"
_LINES: tuple[Any, ...] = ("-", "--", ":", "-.")  # one for each economy
MAX_ECONOMIES = len(_LINES)


def _grid(count: int, columns: int, height: float, **options: Any) -> tuple[Figure, Any]:
    """`count` panels of this height, in rows of at most `columns`."""
    rows = math.ceil(count / columns)
    figure, axes = panels(rows, min(count, columns), 0.9 + height * rows, **options)
    for place, panel in enumerate(axes):
        panel.set_visible(place < count)
        if place + columns >= count:  # nothing stands below it
            panel.tick_params(labelbottom=True)
    return figure, axes[:count]


def typical_seed(entrants: Sequence[Entrant]) -> int:
    """The seed with the first entrant's median employment, of those that all of them have run."""
    employment = entrants[0].runs["employment"]
    shared = employment[np.all([employment.index.isin(e.runs.index) for e in entrants], axis=0)]
    ordered = (shared if len(shared) else employment).sort_values(kind="stable")
    return int(ordered.index[len(ordered) // 2])


def employment(results: Results, entrants: Sequence[Entrant]) -> Figure:
    """A panel for each entrant: employment in one typical run with its crises, and on average."""
    columns = 1 if len(entrants) <= 3 else 2 if len(entrants) == 4 else 3
    figure, axes = _grid(len(entrants), columns, 1.6, sharey=True)
    seed, kinds = typical_seed(entrants), [kind_of(e.scenario.settings) for e in entrants]
    styles, lowest = styles_of(kinds), 0.9
    for panel, entrant, kind in zip(axes, entrants, kinds, strict=True):
        steps, crises = results.employment(entrant.name), results.crises(entrant.name)
        run, colour = steps[steps["seed"] == seed], styles[kind]["color"]
        mean = steps.groupby("step")["employment"].mean()
        panel.fill_between(run["step"], run["employment"], 1, color=colour, alpha=0.25, linewidth=0)
        panel.plot(run["step"], run["employment"], color=colour, linewidth=0.8)
        panel.plot(mean.index, mean, color=_INK, linewidth=0.9)
        crises = crises[crises["seed"] == seed]
        fallen = crises["cascade_size"] / entrant.scenario.settings["n_banks"]
        above = {"transform": panel.get_xaxis_transform(), "clip_on": False}
        panel.scatter(crises["step"], [0.95] * len(crises), _area(fallen), **_CRISIS, **above)
        panel.set_title(_wrapped(entrant.name, 84 // columns), fontsize=9)
        panel.set_xlim(0, entrant.scenario.settings["max_steps"])
        panel.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10], integer=True))
        panel.grid(axis="y")
        lowest = min(lowest, run["employment"].min(), mean.min())
    ticks = round_ticks(lowest, 1, 4)
    axes[0].set_yticks(ticks[(ticks >= 0) & (ticks <= 1 + 1e-9)])
    axes[0].set_ylim(max(0, ticks[0]), 1 + 0.14 * (1 - ticks[0]))  # with room for the crises
    axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    figure.supxlabel("Step", fontsize=9)
    figure.supylabel("Workers with a job", fontsize=9)
    keys = {
        f"A typical run (seed {seed})": Line2D([], [], color=styles[kinds[0]]["color"]),
        "Mean of all runs": Line2D([], [], color=_INK, linewidth=0.9),
        "A tenth of banks fall": axes[0].scatter([], [], _area(0.1), **_CRISIS),
        "All fall": axes[0].scatter([], [], _area(1), **_CRISIS),
    }
    figure.legend(keys.values(), keys, loc="outside upper center", ncols=4, fontsize=8)
    return figure


_CRISIS: dict[str, Any] = {"marker": "v", "color": _INK, "alpha": 0.6, "linewidths": 0}


def _wrapped(name: str, width: int) -> str:
    """A name on up to three lines, as the swept value that tells panels apart comes last."""
    lines = textwrap.wrap(name, width)
    return "\n".join(as_label(line, width) for line in [*lines[:2], " ".join(lines[2:])] if line)


def _area(share_of_banks: Any) -> Any:
    return 5 + 55 * share_of_banks


def _strength_axis(panel: Axes, curves: Sequence[Curve], room: int = 3) -> None:
    """Mark `room` of the strengths that were run, on a logarithmic scale if they are far apart."""
    strengths = sorted({curve.strength(level) for curve in curves for level in curve.levels})
    if 0 < 5 * strengths[0] < strengths[-1]:
        panel.set_xscale("log")
    shown = strengths
    if len(strengths) > room:  # the two ends, and what stands nearest to halfway
        first, *inner, last = strengths
        halfway = math.sqrt(first * last) if panel.get_xscale() == "log" else (first + last) / 2
        shown = [first, min(inner, key=lambda strength: abs(strength - halfway)), last]
    panel.set_xticks(shown, [f"{strength:g}" for strength in shown])
    panel.xaxis.set_minor_locator(NullLocator())
    panel.set_xlabel(as_label(curves[0].swept), fontsize=8)
    panel.set_title(_wrapped(curves[0].name, 7 * room), fontsize=9)
    panel.grid(axis="y")


def _follow(panel: Axes, curve: Curve, measure: str, **style: Any) -> None:
    levels = sorted(curve.levels, key=curve.strength)
    values = [level[measure].interval() for level in levels]
    heights = [value.estimate for value in values]
    strengths = [curve.strength(level) for level in levels]
    panel.errorbar(strengths, heights, error_bars(values), elinewidth=0.7, linewidth=1.2, **style)


def _as_percent(value: float, _: object) -> str:
    return f"{100 * value:g}%"


def dose_response(curves: dict[str, list[Curve]]) -> Figure:
    """A panel for each policy: unemployment against its strength, with a line for each economy."""
    names = list(dict.fromkeys(curve.name for its in curves.values() for curve in its))
    figure, axes = _grid(len(names), 3 if len(names) in (5, 6, 9) else 4, 2.0, sharey=True)
    styles = styles_of(curve.kind for its in curves.values() for curve in its)
    for panel, name in zip(axes, names, strict=True):
        drawn = []
        for line, its in zip(_LINES, curves.values(), strict=False):
            for curve in (curve for curve in its if curve.name == name):
                untaxed = (curve.levels[0].baseline or curve.levels[0])["unemployment"].value
                panel.axhline(untaxed, color=TAX_COLOURS["none"], linestyle=line, linewidth=0.8)
                fill = styles[curve.kind]["color"] if line == "-" else "white"
                style = styles[curve.kind] | {"linestyle": line, "markerfacecolor": fill}
                _follow(panel, curve, "unemployment", **style)
                drawn.append(curve)
        _strength_axis(panel, drawn)
        panel.set_yscale("log")
        panel.yaxis.set_major_formatter(_as_percent)
        panel.yaxis.set_minor_locator(NullLocator())
    figure.supylabel("Unemployment", fontsize=9)
    keys = {NO_POLICY: Line2D([], [], color=TAX_COLOURS["none"], linewidth=0.8)}
    for line, economy in zip(_LINES, filter(None, curves), strict=False):
        keys[as_label(economy)] = Line2D([], [], color=_INK, linestyle=line, linewidth=1.2)
    figure.legend(keys.values(), keys, loc="outside upper center", ncols=3)
    return figure


def tax_against_cost(curves: Sequence[Curve]) -> Figure:
    """A panel for each tax: what it collects and what the public pays, against its strength."""
    figure, axes = _grid(len(curves), 3, 2.6, sharey=True)
    styles = styles_of(curve.kind for curve in curves)
    for panel, curve in zip(axes, curves, strict=True):
        _follow(panel, curve, "tax_paid", **styles[curve.kind], label="Tax paid")
        cost = {"color": _INK, "marker": "s", "markersize": 3.5}
        _follow(panel, curve, "public_money", **cost, label="Public money")
        untaxed = (curve.levels[0].baseline or curve.levels[0])["public_money"].value
        label = "Public money without a policy"
        panel.axhline(untaxed, color=TAX_COLOURS["none"], linewidth=0.8, label=label)
        _strength_axis(panel, [curve], room=max(3, 8 // len(curves)))
        if not math.isnan(strength := doses.break_even(curve).value):
            panel.axvline(strength, color="#777777", linewidth=0.7, linestyle=":")
            where = (strength, 0.6), (4, 0), panel.get_xaxis_transform(), "offset points"
            panel.annotate(f"Equal at {strength:.2g}", *where, fontsize=8)
    axes[0].set_ylim(bottom=0)
    figure.supylabel("Money in 1,000 steps", fontsize=9)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def rationing(entrants: Sequence[Entrant], measure: str) -> Figure:
    """A row for each tax, as it is and when it rations no credit, and one for each control."""
    twins = dict(league.rationing_pairs(entrants))
    rows = [*twins, *(e for e in entrants if e.scenario.settings["control_for"] and e.baseline)]
    figure, [panel] = panels(1, 1, 1.2 + 0.4 * len(rows))
    styles = styles_of(kind_of(entrant.scenario.settings) for entrant in rows)
    for row, entrant in enumerate(rows):
        style = styles[kind_of(entrant.scenario.settings)] | {"marker": "o", "markersize": 7}
        filled, hollow = ({"markerfacecolor": fill} for fill in (style["color"], "white"))
        shift = 0.15 * (entrant in twins)
        draw_interval(panel, entrant.ratio(measure).interval(), row - shift, style | filled)
        if twin := twins.get(entrant):
            draw_interval(panel, twin.ratio(measure).interval(), row + shift, style | hollow)
    label_rows([panel], [entrant.name for entrant in rows])
    panel.axvline(1, color=TAX_COLOURS["none"], linewidth=0.8)
    panel.set_xlim(left=0)
    panel.xaxis.set_major_formatter(_as_percent)
    panel.set_xlabel(f"{league.AFTERMATH[measure].label}, as a share of that without a policy")
    panel.grid(axis="x")
    keys = {"As it is": _INK, "If the tax rations no credit": "white"}
    dots = [Line2D([], [], color=_INK, ls="", marker="o", mfc=fill) for fill in keys.values()]
    figure.legend(dots, keys, loc="outside upper center", ncols=2)
    return figure


def across_economies(economies: dict[str, list[Entrant]], measure: str) -> Figure:
    """A row for each economy, with each policy's `measure` on a logarithmic scale."""
    tallest = max(map(len, economies.values()))
    figure, [panel] = panels(1, 1, 1.4 + (0.2 + 0.06 * tallest) * len(economies))
    styles = styles_of(kind_of(e.scenario.settings) for its in economies.values() for e in its)
    for row, entrants in enumerate(economies.values()):
        panel.axhspan(row - 0.5, row + 0.5, color="#f3f3f3" if row % 2 else "white", zorder=0)
        for place, entrant in enumerate(entrants):
            shift = 0.8 * (place + 0.5) / len(entrants) - 0.4
            style = styles[kind_of(entrant.scenario.settings)]
            if entrant[measure].value > 0:
                draw_interval(panel, entrant[measure].interval(), row + shift, style)
    label_rows([panel], list(economies))
    is_share = measure == "unemployment"
    panel.set_xscale("log")
    panel.set_xlabel("Unemployment" if is_share else "Cost of failed banks in 1,000 steps")
    panel.xaxis.set_major_formatter(_as_percent if is_share else "{x:,g}")
    panel.tick_params(axis="x", which="minor", labelbottom=False)
    panel.grid(axis="x")
    keys = [Line2D([], [], **style | {"linestyle": ""}) for style in styles.values()]
    figure.legend(keys, map(as_label, styles), loc="outside upper center", ncols=4, fontsize=8)
    return figure
