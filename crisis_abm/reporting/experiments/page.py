"""Choose the figures that a set of results supports, and write them with their HTML page."""

import dataclasses
import itertools
import warnings
from collections.abc import Iterable, Iterator, Sized
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure
from tqdm import tqdm

from crisis_abm.errors import InputError
from crisis_abm.experiments import league, statistics
from crisis_abm.experiments.contest import Contest
from crisis_abm.experiments.league import Entrant
from crisis_abm.experiments.plan import describe_changes
from crisis_abm.experiments.policies import economy_of
from crisis_abm.experiments.results import Results
from crisis_abm.experiments.strength import Curve, curves_of
from crisis_abm.files.writing import replacing
from crisis_abm.reporting.experiments import (
    figures,
    paper,
    policy_figures,
    scorecard,
    sweeps,
    tables,
)
from crisis_abm.reporting.experiments.samples import Sample, give_colours, samples_of
from crisis_abm.reporting.pages import render

MAX_IN_DETAIL = 6  # scenarios that one figure can tell apart
MAX_ROWS = 60  # in a figure with a row for each scenario or economy


class Exhibit(NamedTuple):
    file_name: str
    title: str
    caption: str
    figure: Figure


@dataclasses.dataclass(frozen=True)
class Report:
    page: Path
    scores: list[scorecard.Score]
    findings: list[tables.Table]  # of a sweep of strengths, or of sampled economies
    contest: Contest | None = None


def write_report(results: Results, folder: Path) -> Report:
    """Write `index.html`, which needs no other file, and each figure as PDF and PNG."""
    if results.runs.empty:
        raise InputError("there are no finished runs to report on")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; a report needs a folder")
    folder.mkdir(parents=True, exist_ok=True)
    return (_on_economies if results._plan.sampled else _on_scenarios)(results, folder)


def _on_economies(results: Results, folder: Path) -> Report:
    contest = Contest(results._plan, results._entrants)
    findings = tables.of_contest(contest)
    caption = "A tie is a lead too small to tell from chance, so more runs leave fewer ties."
    drawn = [Exhibit("wins", "Who wins", caption, policy_figures.wins(contest))] if findings else []
    page = _write(results, folder, "economies.html", drawn, contest=contest, findings=findings)
    return Report(page, [], findings, contest)


def _on_scenarios(results: Results, folder: Path) -> Report:
    samples, entrants = samples_of(results), results._entrants
    modes = paper.find_modes(samples)
    if not {"none", "ftt", "srt"} <= modes.keys():
        modes = {}
    in_detail = [modes[mode] for mode in paper.MODES if mode in modes] or samples[:MAX_IN_DETAIL]
    give_colours(in_detail)
    # Of several economies, the one with the most policies.
    rivals = max(league.by_economy(entrants), key=len)
    curves = curves_of(rivals)
    if (
        all(len(curve.levels) < 2 for curve in curves)
        or rivals[0].runs["gross_losses"].isna().any()
    ):
        curves = []
    findings = tables.at_equal_volume(curves) + tables.frontiers(rivals) if curves else []
    compared = sweeps.comparisons(entrants)
    drawn = itertools.chain(
        _of_policies(rivals, curves, len(compared) > 1),
        _across_scenarios(samples, compared),
        _in_detail(in_detail[:3] if modes else in_detail, modes),
    )
    scores = scorecard.score(modes)
    page = _write(
        results,
        folder,
        "results.html",
        drawn,
        samples=samples,
        measured=[sample for sample in in_detail if sample.networks],
        left_out=0 if modes else len(samples) - len(in_detail),
        n_detailed=MAX_IN_DETAIL,
        compared=compared if len(compared) > 1 else [],
        league=tables.for_page(entrants),
        findings=findings,
        scores=scores,
        scored_economy=describe_changes(in_detail[0].economy),
        scorecard=scorecard,
        statistics=statistics,
        paper=paper,
    )
    return Report(page, scores, findings)


def _write(
    results: Results, folder: Path, template: str, drawn: Iterable[Exhibit], **context: object
) -> Path:
    exhibits = []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        for exhibit in tqdm(drawn, "Drawing", unit=" figures", delay=3, leave=False):
            figures.save(exhibit.figure, folder / f"{exhibit.file_name}.png")
            exhibit.figure.set_layout_engine("none")  # laying it out again would double the time
            figures.save(exhibit.figure, folder / f"{exhibit.file_name}.pdf")
            exhibits.append(exhibit)
    html = render(
        template,
        plan=results._plan,
        runs=results.runs,
        notices=[results._mix, league.missing_measures(results.runs)],
        missing=sum(scenario.runs for scenario in results._plan.scenarios) - len(results.runs),
        exhibits=exhibits,
        describe_changes=describe_changes,
        **context,
    )
    with replacing(folder / "index.html") as scratch:
        scratch.write_text(html, encoding="utf-8")
    return folder / "index.html"


def _of_policies(
    rivals: list[Entrant], curves: list[Curve], is_one_of_many: bool
) -> Iterator[Exhibit]:
    economy = describe_changes(economy_of(rivals[0].scenario.settings)) or "the defaults"
    where = f" This and the tables at equal volume are for one economy: {economy}." * is_one_of_many
    entered = [e for e in tables.ranked(rivals) if e.baseline not in (None, e)]
    if curves:
        yield Exhibit(
            "risk-and-cost",
            "Risk against cost",
            "Each line follows a policy as it grows stronger, with 95% intervals. Down is safer, "
            "and right keeps more lending. A point without any losses is off the scale." + where,
            policy_figures.risk_against_volume(curves),
        )
    elif len(entered) > 1 and not is_one_of_many:
        caption = "Each policy against no policy, on the same seeds." + _cut(entered)
        yield Exhibit("league", "The league", caption, policy_figures.league(entered[:MAX_ROWS]))


def _cut(rows: Sized) -> str:
    return f" Only the first {MAX_ROWS} are drawn." * (len(rows) > MAX_ROWS)


def _in_detail(detailed: list[Sample], modes: dict[str, Sample]) -> Iterator[Exhibit]:
    yield Exhibit(
        "distributions",
        "Losses, cascades and volume",
        "Losses and cascades are over the runs with a default, on a logarithmic scale. "
        "Volume is over the runs past step 100.",
        figures.distributions(detailed),
    )
    with_networks = [sample for sample in detailed if sample.networks]
    if with_networks:
        yield from _of_networks(with_networks, modes)
    for file_name, title, wanted in (
        ("ftt-rates", "Tobin tax rates", ("low_ftt", "ftt", "high_ftt")),
        ("srt-levels", "Levels of the systemic risk tax", ("srt", "full_srt")),
    ):
        if all(mode in modes for mode in wanted):
            figure = figures.distributions_and_debtranks([modes[mode] for mode in wanted])
            yield Exhibit(file_name, title, "The same measures as above.", figure)


def _across_scenarios(
    samples: list[Sample], compared: list[sweeps.Comparison]
) -> Iterator[Exhibit]:
    if len(samples) > 3:
        caption = "Means with 95% confidence intervals." + _cut(samples)
        yield Exhibit("overview", "All scenarios", caption, sweeps.overview(samples[:MAX_ROWS]))
    if curves := sweeps.tax_curves(samples):
        yield Exhibit(
            "trade-off",
            "Risk against volume",
            "Each point is one level of a tax. Down is safer, and right keeps more lending. "
            "A level without any crisis has no point in (b).",
            sweeps.trade_off(curves),
        )
    if len(compared) > 1:
        yield Exhibit(
            "sensitivity",
            "What the result depends on",
            "Each policy against none in the same economy, with 95% confidence intervals."
            + _cut(compared),
            sweeps.sensitivity(compared[:MAX_ROWS]),
        )


def _of_networks(samples: list[Sample], modes: dict[str, Sample]) -> Iterator[Exhibit]:
    yield Exhibit(
        "networks",
        "The interbank network",
        "Net liabilities at step 100, in the run with the median DebtRank. A bank's size is its "
        "capital. A link points to the lender, is as wide as the liability, and has the "
        "borrower's colour.",
        figures.networks(samples),
    )
    yield Exhibit(
        "debtrank",
        "DebtRank and expected systemic loss",
        "Means at step 100. The bands hold the middle half of the runs.",
        figures.debtranks(samples),
    )
    yield Exhibit(
        "marginal-contributions",
        "Marginal contribution against loan size",
        "Each point is a liability at step 100, added once more to the net network. The lines "
        "are medians. Tiny liabilities and those that add no risk are left out.",
        figures.marginal_contributions(samples),
    )
    full_srt = [modes["full_srt"]] if "full_srt" in modes and modes["full_srt"].networks else []
    yield Exhibit(
        "topology",
        "Weighted degrees and clustering",
        "On the net network at step 100, with links from borrower to lender.",
        figures.topology(samples + full_srt),
    )
