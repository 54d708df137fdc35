"""The documents of `report` and `reproduce`: a page on all that a set of results supports."""

from collections.abc import Callable, Iterator
from pathlib import Path

from crisis_abm.errors import InputError
from crisis_abm.experiments import league
from crisis_abm.experiments.contest import Contest
from crisis_abm.experiments.league import Entrant
from crisis_abm.experiments.plan import describe_changes
from crisis_abm.experiments.results import Results
from crisis_abm.experiments.strength import Curve, curves_of
from crisis_abm.files.text import counted
from crisis_abm.reporting.document import (
    Block,
    Cards,
    Document,
    Only,
    Paragraph,
    Section,
    text_table,
)
from crisis_abm.reporting.experiments import (
    aftermath_report,
    documents,
    gallery,
    paper,
    scorecard,
    sweeps,
    tables,
)
from crisis_abm.reporting.experiments.samples import Sample, give_colours, samples_of


def report_document(results: Results, page: Path) -> Document:
    """Describe stored results for the `page`. The terminal gets the scorecard and the findings."""
    if results._plan.sampled and len(results.runs):
        contest = Contest(results._plan, results._entrants)
        return Document(
            results._plan.title,
            lambda: _on_economies(results, contest),
            lambda: {"page": str(page), "scorecard": [], **documents.contest_records(contest)},
        )
    report = _OnScenarios(results)
    return report.document(
        [*scorecard.as_lines(report.scores), *report.findings, *report.aftermath],
        lambda: {"page": str(page), "scorecard": scorecard.as_records(report.scores)},
    )


def reproduction_document(results: Results) -> Document:
    """Describe the paper's experiments. The terminal gets the summary and the scorecard."""
    report = _OnScenarios(results)
    scores = scorecard.as_records(report.scores)
    return report.document(
        [*documents.summary(results), *scorecard.as_lines(report.scores)],
        lambda: documents.records(results, "summary", results.summary(), scorecard=scores),
    )


def _opening(results: Results) -> Iterator[Block]:
    plan, runs = results._plan, results.runs
    yield Paragraph(
        f"{len(runs):,} runs of {counted(runs['scenario'].nunique(), 'scenario')}, from seed "
        f"{plan.first_seed}, with crisis-abm {' and '.join(runs['package_version'].unique())}.",
        is_note=True,
    )
    yield from documents.notices(results._mix, league.missing_measures(runs))
    if n_missing := sum(scenario.runs for scenario in plan.scenarios) - len(runs):
        yield from documents.notices(
            f"{n_missing:,} planned runs are missing: the experiment was interrupted, or they "
            "failed. Run it again to resume."
        )


def _on_economies(results: Results, contest: Contest) -> Iterator[Block]:
    gap = documents.notices(contest.gap)
    yield Only("page", [*_opening(results), *gap])
    if sections := tables.of_contest(contest):
        counts, *findings = sections
        yield Only("terminal", [counts])
        yield Only("page", [Cards(tables.economies_by_state(contest)), gallery.wins(contest)])
        yield from findings
        yield Only("page", [tables.sampled_economies(contest)])
    yield Only("terminal", gap)


class _OnScenarios:
    """The report on an experiment whose scenarios were written out, and not sampled."""

    def __init__(self, results: Results) -> None:
        if results.runs.empty:
            raise InputError("there are no finished runs to report on")
        self._results, self._samples = results, samples_of(results)
        modes = paper.find_modes(self._samples)
        self._modes = modes if {"none", "ftt", "srt"} <= modes.keys() else {}
        # Of several economies, the one with the most policies.
        self._rivals = max(
            league.by_economy(league.without_twins(results._stopping)), key=len, default=[]
        )
        self._curves = _strength_curves(self._rivals)
        self.scores = scorecard.score(self._modes)
        self.findings = tables.at_equal_volume(self._curves)
        self.findings += tables.frontiers(self._rivals) if self._curves else []
        going_on = results._going_on
        self.aftermath = list(aftermath_report.blocks(results, going_on)) if going_on else []

    def document(self, in_terminal: list[Block], records: Callable[[], dict]) -> Document:
        """Return the whole report for a page, with these blocks for the terminal."""
        return Document(
            self._results._plan.title,
            lambda: [Only("page", self._page()), Only("terminal", in_terminal)],
            records,
        )

    def _page(self) -> Iterator[Block]:
        yield from _opening(self._results)
        yield from self.aftermath
        if self._samples:
            yield from self._up_to_the_first_crisis()
        scenarios = [entrant.scenario for entrant in self._results._entrants]
        changes = [(s.name, describe_changes(s.settings) or "none") for s in scenarios]
        table = text_table(["Scenario", "Changes from the defaults"], changes, names=(0, 1))
        yield Section("Parameters", blocks=[table])

    def _up_to_the_first_crisis(self) -> Iterator[Block]:
        results, samples, modes = self._results, self._samples, self._modes
        in_detail = [modes[mode] for mode in paper.MODES if mode in modes]
        in_detail = in_detail or samples[: gallery.MAX_IN_DETAIL]
        give_colours(in_detail)
        compared = sweeps.comparisons(results._stopping)
        are_all = bool(modes) or len(in_detail) == len(samples)
        figures = [
            *gallery.of_policies(self._rivals, self._curves, len(compared) > 1),
            *gallery.across_scenarios(samples, compared),
            *gallery.in_detail(in_detail[:3] if modes else in_detail, modes, are_all),
        ]
        n_leading = 1 if self.findings else 0

        yield from scorecard.headline(self.scores)
        yield from [*figures[:n_leading], *self.findings]
        yield tables.summary(results.runs[results.runs["resolution"] == "stop"])
        yield from tables.league_in_full(results._stopping)
        if len(compared) > 1:
            yield tables.under_own_law([entrant for _, taxed in compared for entrant in taxed])
        yield from figures[n_leading:]
        if with_networks := [sample for sample in in_detail if sample.networks]:
            yield _network_measures(with_networks)
        if self.scores:
            yield scorecard.as_section(self.scores, describe_changes(in_detail[0].economy))


def _strength_curves(rivals: list[Entrant]) -> list[Curve]:
    """None unless a policy was run at several strengths, with its losses under both laws."""
    curves = curves_of(rivals)
    is_sweep = any(len(curve.levels) > 1 for curve in curves)
    return curves if is_sweep and rivals[0].runs["gross_losses"].notna().all() else []


def _network_measures(samples: list[Sample]) -> Section:
    rows = []
    for sample in samples:
        measures = [sample.topology[name] for name in paper.TABLE_COLUMNS]
        cells = [f"{values.mean():#.3g} (± {values.std():#.2g})" for values in measures]
        rows.append([sample.name, f"{len(sample.networks):,}", *cells])
    note = (
        "Degree k, clustering C and betweenness g of the net network at step 100, plain and "
        "weighted (w): means and standard deviations across runs."
    )
    table = text_table(["Scenario", "Networks", *paper.TABLE_COLUMNS.values()], rows)
    return Section("Network measures", blocks=[table, Paragraph(note, is_note=True)])
