"""Choose the figures that a set of results supports, and write them with their HTML page."""

import dataclasses
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure
from tqdm import tqdm

from crisis_abm.drawing.pages import render
from crisis_abm.errors import InputError
from crisis_abm.experiments import statistics
from crisis_abm.experiments.plan import describe_changes
from crisis_abm.experiments.results import Results
from crisis_abm.files.writing import replacing
from crisis_abm.report import figures, paper, scorecard, sweeps
from crisis_abm.report.samples import Sample, give_colours, samples_of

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


def write_report(results: Results, folder: Path) -> Report:
    """Write `index.html`, which needs no other file, and each figure as PDF and PNG."""
    samples = samples_of(results)
    if not samples:
        raise InputError("there are no finished runs to report on")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; a report needs a folder")
    folder.mkdir(parents=True, exist_ok=True)

    modes = paper.find_modes(samples)
    if not {"none", "ftt", "srt"} <= modes.keys():
        modes = {}
    in_detail = [modes[mode] for mode in paper.MODES if mode in modes] or samples[:MAX_IN_DETAIL]
    give_colours(in_detail)
    exhibits = []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawn = _exhibits(samples, in_detail[:3] if modes else in_detail, modes)
        for exhibit in tqdm(drawn, "Drawing", unit=" figures", delay=3, leave=False):
            for suffix in ".pdf", ".png":
                figures.save(exhibit.figure, folder / f"{exhibit.file_name}{suffix}")
            exhibits.append(exhibit)

    scores = scorecard.score(modes)
    compared = sweeps.comparisons(samples)
    html = render(
        "results.html",
        plan=results._plan,
        mix=results._mix,
        missing=sum(scenario.runs for scenario in results._plan.scenarios) - len(results.runs),
        runs=results.runs,
        samples=samples,
        measured=[sample for sample in in_detail if sample.networks],
        left_out=0 if modes else len(samples) - len(in_detail),
        n_detailed=MAX_IN_DETAIL,
        compared=compared if len(compared) > 1 else [],
        exhibits=exhibits,
        scores=scores,
        scored_economy=describe_changes(in_detail[0].economy),
        describe_changes=describe_changes,
        scorecard=scorecard,
        statistics=statistics,
        paper=paper,
    )
    with replacing(folder / "index.html") as scratch:
        scratch.write_text(html, encoding="utf-8")
    return Report(folder / "index.html", scores)


def _exhibits(
    samples: list[Sample], detailed: list[Sample], modes: dict[str, Sample]
) -> Iterator[Exhibit]:
    yield from _across_scenarios(samples)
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


def _across_scenarios(samples: list[Sample]) -> Iterator[Exhibit]:
    cut = f" Only the first {MAX_ROWS} are drawn."
    if len(samples) > 3:
        caption = "Means with 95% confidence intervals." + cut * (len(samples) > MAX_ROWS)
        yield Exhibit("overview", "All scenarios", caption, sweeps.overview(samples[:MAX_ROWS]))
    if curves := sweeps.tax_curves(samples):
        yield Exhibit(
            "trade-off",
            "Risk against volume",
            "Each point is one level of a tax. Down is safer, and right keeps more lending.",
            sweeps.trade_off(curves),
        )
    if len(compared := sweeps.comparisons(samples)) > 1:
        yield Exhibit(
            "sensitivity",
            "What the result depends on",
            "Each tax against no tax in the same economy, with 95% confidence intervals."
            + cut * (len(compared) > MAX_ROWS),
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
