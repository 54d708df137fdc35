"""Choose what a report says on runs that go on after a crisis, and in which order."""

from collections.abc import Iterator, Sequence
from functools import partial

from crisis_abm.experiments import league
from crisis_abm.experiments.league import Entrant
from crisis_abm.experiments.results import Results
from crisis_abm.experiments.strength import Curve, curves_of
from crisis_abm.reporting.document import Block, Only, Section
from crisis_abm.reporting.experiments import aftermath
from crisis_abm.reporting.experiments import aftermath_figures as figures
from crisis_abm.reporting.experiments.gallery import MAX_ROWS, figure_section


def blocks(results: Results, entrants: Sequence[Entrant]) -> Iterator[Block]:
    """Yield the answer, its caveats and its figure, and then on a page all the tables."""
    groups = league.by_economy(league.without_twins(entrants))
    names = aftermath.economy_names(groups) if len(groups) > 1 else [""]
    economies = dict(zip(names, groups, strict=True))
    sweeps = {name: curves for name, group in economies.items() if (curves := _sweeps(group))}

    yield from aftermath.answer(entrants)
    yield from aftermath.caveats(entrants)
    if sweeps:
        yield from _on_strengths(sweeps)
    elif len(economies) > 1:
        yield Only("page", [_across_economies(economies)])
    if len(economies) == 1 and league.rationing_pairs(entrants):
        yield Only("page", [_rationing(entrants)])
    yield Only("page", [_employment(results, groups), *aftermath.in_full(entrants)])


def _sweeps(entrants: Sequence[Entrant]) -> list[Curve]:
    return [curve for curve in curves_of(entrants) if curve.is_sweep]


def _on_strengths(sweeps: dict[str, list[Curve]]) -> Iterator[Block]:
    on_jobs = {name: its for name, its in sweeps.items() if aftermath.is_about_jobs(its[0].levels)}
    if on_jobs:
        caption = "Means with 95% intervals, on a logarithmic scale. Lower is better."
        if len(on_jobs) > figures.MAX_ECONOMIES:
            caption += f" Only the first {figures.MAX_ECONOMIES} economies are drawn."
        drawn = dict(list(on_jobs.items())[: figures.MAX_ECONOMIES])
        title = "Unemployment against strength"
        yield Only("page", [figure_section("doses", title, caption, figures.dose_response, drawn)])
    for number, (name, curves) in enumerate(sweeps.items(), 1):
        taxes = [c for c in curves if all(level["tax_paid"].value for level in c.levels[1:])]
        if name in on_jobs:
            yield aftermath.best_doses(name, curves, note=name == list(on_jobs)[-1])
        if taxes and taxes[0].levels[0].scenario.settings["resolution"] == "bailout":
            file_name = "tax-and-cost" + f"-{number}" * (len(sweeps) > 1)
            title, caption = "Tax against public money", f"Means with 95% intervals. {name}".strip()
            figure = figure_section(file_name, title, caption, figures.tax_against_cost, taxes)
            yield Only("page", [figure])
            yield from aftermath.break_evens(name, taxes)


def _rationing(entrants: Sequence[Entrant]) -> Section:
    measure = "unemployment" if aftermath.is_about_jobs(entrants) else "cost"
    draw = partial(figures.rationing, measure=measure)
    caption = "With 95% intervals. The wider a tax's gap, the more it works by rationing credit."
    return figure_section("rationing", "Why a policy works", caption, draw, entrants)


def _across_economies(economies: dict[str, list[Entrant]]) -> Section:
    entrants = [entrant for group in economies.values() for entrant in group]
    measure = "unemployment" if aftermath.is_about_jobs(entrants) else "cost"
    draw = partial(figures.across_economies, measure=measure)
    caption = "Means with 95% intervals, on a logarithmic scale. Left is better."
    caption += f" Only the first {MAX_ROWS} economies are drawn." * (len(economies) > MAX_ROWS)
    drawn = dict(list(economies.items())[:MAX_ROWS])
    return figure_section("economies", "Each policy in each economy", caption, draw, drawn)


def _employment(results: Results, groups: list[list[Entrant]]) -> Section:
    """All scenarios if they fit, and otherwise the economy with the most policies."""
    entrants = [entrant for group in groups for entrant in group]
    shown = aftermath.in_panels(
        entrants if len(entrants) <= aftermath.MAX_PANELS else max(groups, key=len)
    )
    caption = (
        "The typical run has the median employment of the first panel's runs, and the same seed "
        "in every panel. A triangle marks each of its crises."
    )
    caption += f" Only {len(shown)} scenarios are drawn." * (len(shown) < len(entrants))
    draw = partial(figures.employment, results)
    return figure_section("employment", "Employment over time", caption, draw, shown)
