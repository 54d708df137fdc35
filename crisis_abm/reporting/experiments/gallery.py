"""Choose the figures that a set of results supports, and give each a title and a caption."""

from collections.abc import Callable, Iterator, Sized
from functools import partial
from typing import Any

from crisis_abm.experiments.contest import Contest
from crisis_abm.experiments.league import Entrant
from crisis_abm.experiments.plan import describe_changes
from crisis_abm.experiments.policies import economy_of
from crisis_abm.experiments.strength import Curve
from crisis_abm.reporting.document import Figure, Section
from crisis_abm.reporting.experiments import figures, policy_figures, sweeps, tables
from crisis_abm.reporting.experiments.samples import Sample

MAX_IN_DETAIL = 6  # scenarios that one figure can tell apart
MAX_ROWS = 60  # in a figure with a row for each scenario or economy


def figure_section(file_name: str, title: str, caption: str, draw: Callable, data: Any) -> Section:
    """Make a section that holds the one figure `draw(data)`."""
    return Section(title, blocks=[Figure(partial(draw, data), title, caption, file_name)])


def wins(contest: Contest) -> Section:
    """Show the share of sampled economies in which each policy wins."""
    caption = "A tie is a lead too small to tell from chance, so more runs leave fewer ties."
    return figure_section("wins", "Who wins", caption, policy_figures.wins, contest)


def of_policies(
    rivals: list[Entrant], curves: list[Curve], is_one_of_many: bool
) -> Iterator[Section]:
    """Yield risk against cost if there are `curves`, or else the league of one economy."""
    economy = describe_changes(economy_of(rivals[0].scenario.settings)) or "the defaults"
    where = f" This and the tables at equal volume are for one economy: {economy}." * is_one_of_many
    entered = tables.compared(tables.ranked(rivals))
    if curves:
        yield figure_section(
            "risk-and-cost",
            "Risk against cost",
            "Each line follows a policy as it grows stronger, with 95% intervals. Down is safer, "
            "and right keeps more lending. A point without any losses is off the scale." + where,
            policy_figures.risk_against_volume,
            curves,
        )
    elif len(entered) > 1 and not is_one_of_many:
        caption = "Each policy against no policy, on the same seeds." + _cut(entered)
        yield figure_section(
            "league", "The league", caption, policy_figures.league, entered[:MAX_ROWS]
        )


def _cut(rows: Sized) -> str:
    return f" Only the first {MAX_ROWS} are drawn." * (len(rows) > MAX_ROWS)


def in_detail(samples: list[Sample], modes: dict[str, Sample], are_all: bool) -> Iterator[Section]:
    """Yield the paper's figures for a few samples, and say so unless they `are_all` there are."""
    caption = (
        "Losses and cascades are over the runs with a default, on a logarithmic scale. "
        "Volume is over the runs past step 100."
    )
    if not are_all:
        caption += f" This and the following figures show the first {MAX_IN_DETAIL} scenarios."
    title = "Losses, cascades and volume"
    yield figure_section("distributions", title, caption, figures.distributions, samples)
    with_networks = [sample for sample in samples if sample.networks]
    if with_networks:
        yield from _of_networks(with_networks, modes)
    for file_name, title, wanted in (
        ("ftt-rates", "Tobin tax rates", ("low_ftt", "ftt", "high_ftt")),
        ("srt-levels", "Levels of the systemic risk tax", ("srt", "full_srt")),
    ):
        if all(mode in modes for mode in wanted):
            caption, shown = "The same measures as above.", [modes[mode] for mode in wanted]
            yield figure_section(
                file_name, title, caption, figures.distributions_and_debtranks, shown
            )


def across_scenarios(samples: list[Sample], compared: list[sweeps.Comparison]) -> Iterator[Section]:
    """Yield the overview, risk against volume and the sensitivity, where there is enough data."""
    if len(samples) > 3:
        caption = "Means with 95% confidence intervals." + _cut(samples)
        yield figure_section(
            "overview", "All scenarios", caption, sweeps.overview, samples[:MAX_ROWS]
        )
    if curves := sweeps.tax_curves(samples):
        yield figure_section(
            "trade-off",
            "Risk against volume",
            "Each point is one level of a tax. Down is safer, and right keeps more lending. "
            "A level without any crisis has no point in (b).",
            sweeps.trade_off,
            curves,
        )
    if len(compared) > 1:
        yield figure_section(
            "sensitivity",
            "What the result depends on",
            "Each policy against none in the same economy, with 95% confidence intervals."
            + _cut(compared),
            sweeps.sensitivity,
            compared[:MAX_ROWS],
        )


def _of_networks(samples: list[Sample], modes: dict[str, Sample]) -> Iterator[Section]:
    yield figure_section(
        "networks",
        "The interbank network",
        "Net liabilities at step 100, in the run with the median DebtRank. A bank's size is its "
        "equity. A link points to the lender, is as wide as the liability, and has the "
        "borrower's colour.",
        figures.networks,
        samples,
    )
    yield figure_section(
        "debtrank",
        "DebtRank and expected systemic loss",
        "Means at step 100. The bands hold the middle half of the runs.",
        figures.debtranks,
        samples,
    )
    yield figure_section(
        "marginal-contributions",
        "Marginal contribution against loan size",
        "Each point is a liability at step 100, added once more to the net network. The lines "
        "are medians. Tiny liabilities and those that add no risk are left out.",
        figures.marginal_contributions,
        samples,
    )
    full_srt = [modes["full_srt"]] if "full_srt" in modes and modes["full_srt"].networks else []
    yield figure_section(
        "topology",
        "Weighted degrees and clustering",
        "On the net network at step 100, with links from borrower to lender.",
        figures.topology,
        samples + full_srt,
    )
