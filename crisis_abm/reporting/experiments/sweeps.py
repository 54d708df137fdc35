"""Figures across many scenarios: an overview, risk against volume, and the open choices."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crisis_abm.experiments import league
from crisis_abm.experiments.league import Entrant
from crisis_abm.experiments.plan import describe_changes
from crisis_abm.experiments.policies import economy_of, has_policy, kind_of
from crisis_abm.experiments.statistics import MEASURES
from crisis_abm.reporting.experiments.samples import Sample
from crisis_abm.reporting.experiments.styles import draw_interval, error_bars, styles_of
from crisis_abm.reporting.plotting import as_label, label_rows, panels
from crisis_abm.reporting.style import TAX_COLOURS, TAX_NAMES

RELATIVE_MEASURES = ("losses", "cascade_size", "volume")
Comparison = tuple[str, list[Entrant]]  # an economy's name, and its scenarios with a policy


def by_economy(samples: Sequence[Sample]) -> list[list[Sample]]:
    """Groups of scenarios that differ only in the policy."""
    groups: dict[str, list[Sample]] = {}
    for sample in samples:
        groups.setdefault(repr(sample.economy), []).append(sample)
    return list(groups.values())


def tax_curves(samples: Sequence[Sample]) -> dict[str, list[Sample]]:
    """Each tax's levels from no tax upwards, if an economy has one at three levels or more."""
    group = max(by_economy(samples), key=len)
    untaxed = [sample for sample in group if sample.tax[0] == "none"][:1]
    curves = {}
    for kind in "ftt", "srt":
        levels = sorted((s for s in group if s.tax[0] == kind), key=lambda sample: sample.tax)
        if levels:
            curves[kind] = untaxed + levels
    return curves if any(len(curve) >= 3 + len(untaxed) for curve in curves.values()) else {}


def comparisons(entrants: Sequence[Entrant]) -> list[Comparison]:
    """The economies that were run both with and without a policy, named by how they differ."""
    found = []
    for group in league.by_economy(entrants):
        taxed = [e for e in group if e.baseline and has_policy(e.scenario.settings)]
        if taxed:
            found.append(
                (describe_changes(economy_of(group[0].scenario.settings)) or "defaults", taxed)
            )
    return found


def _title_panels(axes: Sequence[Axes], measures: Sequence[str]) -> None:
    for panel, name in zip(axes, measures, strict=True):
        panel.set_title(MEASURES[name].label.replace(" systemic", ""))
        panel.set_xlim(0, 1.08 * max(panel.get_xlim()[1], 1e-9))
        panel.grid(axis="y")


def overview(samples: Sequence[Sample]) -> Figure:
    """A row for each sample, with the means and intervals of four measures."""
    measures = (*RELATIVE_MEASURES, "expected_systemic_loss")
    figure, axes = panels(1, 4, 0.8 + 0.2 * len(samples), sharey=True)
    styles = styles_of(kind_of(sample.settings) for sample in samples)
    for panel, name in zip(axes, measures, strict=True):
        for row, sample in enumerate(samples):
            draw_interval(panel, sample.measures[name], row, styles[kind_of(sample.settings)])
    label_rows(axes, [sample.name for sample in samples])
    _title_panels(axes, measures)
    return figure


def trade_off(curves: dict[str, list[Sample]]) -> Figure:
    """Risk against volume, with a line through the levels of each of `tax_curves`."""
    figure, axes = panels(1, 2, 3.4, sharex=True)
    for panel, name in zip(axes, ["expected_systemic_loss", "losses"], strict=True):
        for kind, samples in curves.items():
            volumes, risks = ([s.measures[m] for s in samples] for m in ("volume", name))
            panel.errorbar(
                [volume.estimate for volume in volumes],
                [risk.estimate for risk in risks],
                error_bars(risks),
                fmt="o-",
                markersize=3.5,
                elinewidth=0.8,
                color=TAX_COLOURS[kind],
                label=f"{TAX_NAMES[kind]}, by {'ζ' if kind == 'srt' else 'rate'}",
            )
            for sample, volume, risk in zip(samples, volumes, risks, strict=True):
                point = volume.estimate, risk.estimate
                _label_level(panel, sample, point)
                if sample.tax[0] == "none":  # both curves start here, so it takes neither's colour
                    own: dict[str, Any] = {"color": TAX_COLOURS["none"], "zorder": 3, "ms": 5}
                    panel.errorbar(*point, error_bars([risk]), fmt="o", lw=1, **own)
        panel.set(xlabel="Interbank volume per step", xmargin=0.2, ymargin=0.08)
        panel.set_ylim(bottom=min(0, panel.get_ylim()[0]))
    axes[0].set_title("(a) Expected systemic loss at step 100")
    axes[1].set_title("(b) Mean losses in a crisis")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def _label_level(axes: Axes, sample: Sample, point: tuple[float, float]) -> None:
    kind, level = sample.tax
    text = {"none": "no tax", "ftt": f"{100 * level:g}%", "srt": f"{level:g}"}[kind]
    # The SRT's curve lies below and to the right of the Tobin tax's, so labels point apart.
    places = {"none": ((4, 3), "left"), "ftt": ((-4, 3), "right"), "srt": ((4, -7), "left")}
    offset, side = places[kind]
    style: dict[str, Any] = {"textcoords": "offset points", "fontsize": 7.5, "ha": side}
    axes.annotate(text, point, offset, color=TAX_COLOURS[kind], **style)


def sensitivity(compared: Sequence[Comparison]) -> Figure:
    """A row for each economy, with each policy's measures relative to no policy."""
    figure, axes = panels(1, 3, 1.2 + 0.3 * len(compared), sharey=True)
    styles = styles_of(kind_of(e.scenario.settings) for _, taxed in compared for e in taxed)
    for panel, name in zip(axes, RELATIVE_MEASURES, strict=True):
        panel.axvline(1, color=TAX_COLOURS["none"], linewidth=1)
        for row, (_, taxed) in enumerate(compared):
            for place, entrant in enumerate(taxed):
                shift = 0.5 * (place + 0.5) / len(taxed) - 0.25
                kind = kind_of(entrant.scenario.settings)
                relative = entrant.ratio(name).interval()
                draw_interval(panel, relative, row + shift, styles[kind], label=as_label(kind))
        panel.set_xlabel("Relative to no policy")
    label_rows(axes, [name for name, _ in compared])
    _title_panels(axes, RELATIVE_MEASURES)
    handles, names = axes[0].get_legend_handles_labels()
    legend = dict(zip(names, handles, strict=True))
    figure.legend(legend.values(), legend.keys(), loc="outside upper center", ncols=3)
    return figure
