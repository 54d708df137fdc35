"""The documents that `compare` and `batch` print when an experiment has run."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from crisis_abm.experiments.contest import Contest
from crisis_abm.experiments.league import missing_measures, without_twins
from crisis_abm.experiments.results import Results
from crisis_abm.files.text import printable
from crisis_abm.reporting.document import Block, Document, Lines, Notice
from crisis_abm.reporting.experiments import aftermath, tables


def comparison_document(results: Results) -> Document:
    """Summarise each scenario, with a figure of the distributions of losses and volume."""

    def draw() -> Any:
        # Matplotlib takes a while to import, and `batch` has no figure.
        from crisis_abm.reporting.experiments import figures, samples

        return figures.distributions(samples.samples_of(results))

    return Document(
        results._plan.title,
        lambda: summary(results),
        lambda: records(results, "summary", results.summary()),
        figure=draw if len(results.runs) else None,
    )


def league_document(results: Results) -> Document:
    """Rank the policies, with a figure: by jobs and money if runs go on, or else by their risk."""
    entered = tables.compared(tables.ranked(without_twins(results._entrants)))

    def body() -> Iterator[Block]:
        if len(results.runs):
            counts = results.runs["scenario"].value_counts()
            runs = " to ".join(f"{n:,}" for n in dict.fromkeys([counts.min(), counts.max()]))
            order = "The least gross losses per step come first, whatever they cost."
            if results._going_on:
                settings = results._plan.scenarios[0].settings
                order = f"Each has {settings['max_steps']:,} steps, with {settings['resolution']}."
            runs += " run" if runs == "1" else " runs"
            yield Lines([f"{runs} each, from seed {results._plan.first_seed}. {order}"])
            yield from _leagues(results)
            yield from notices(_survivors(results))

    def draw() -> Any:
        from crisis_abm.reporting.experiments import aftermath_figures, policy_figures

        if results._going_on:
            return aftermath_figures.employment(results, aftermath.in_panels(results._going_on))
        return policy_figures.league(entered)

    return Document(
        results._plan.title,
        body,
        lambda: records(results, "league", results.league(), **_rationing(results)),
        figure=draw if entered else None,
    )


def batch_document(results: Results) -> Document:
    """Give the summary and the league, or for sampled economies the share that each policy wins."""
    contest = Contest(results._plan, results._entrants) if results._plan.sampled else None

    def body() -> Iterator[Block]:
        if contest:
            yield from tables.of_contest(contest)
            yield from notices(contest.gap, results._mix, _survivors(results))
        elif len(results.runs):
            yield from summary(results)
            yield from _leagues(results)
            yield from notices(missing_measures(results.runs), _survivors(results))

    def all_records() -> dict[str, Any]:
        more = contest_records(contest) if contest else {"league": _rows(results.league())}
        return records(results, "summary", results.summary(), **more, **_rationing(results))

    return Document(results._plan.title, body, all_records)


def _leagues(results: Results) -> Iterator[Block]:
    if results._stopping:
        yield from tables.league_in_brief(results._stopping)
    if results._going_on:
        yield from aftermath.in_brief(results._going_on)


def _rationing(results: Results) -> dict[str, Any]:
    rows = _rows(results.rationing())
    return {"rationing": rows} if rows else {}


def summary(results: Results) -> list[Block]:
    """Return the paper's measures for runs that stop, and a notice if the runs mix provenance."""
    runs = results.runs[results.runs["resolution"] == "stop"]
    return [*([tables.summary(runs)] if len(runs) else []), *notices(results._mix)]


def notices(*texts: str | None) -> list[Notice]:
    """Make a notice of each text that is not empty."""
    return [Notice(text) for text in texts if text]


def records(results: Results, name: str, table: pd.DataFrame, **more: Any) -> dict[str, Any]:
    """Return for JSON the `table` under its `name`, the failed runs, `more` and any warning."""
    warning = {"warning": results._mix} if results._mix else {}
    return {name: _rows(table), "failures": results.failures.to_dict("records"), **more, **warning}


def contest_records(contest: Contest) -> dict[str, Any]:
    """Return for JSON the sampled economies, who wins in them, and what decides it."""
    return {
        "economies": _rows(contest.economies.reset_index(names="economy")),
        "wins": _rows(contest.shares().reset_index()),
        "deciders": _rows(contest.deciders()),
    }


def _rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(frame.to_json(orient="records", double_precision=15))


def _survivors(results: Results) -> str | None:
    failed = results.failures["scenario"].value_counts(sort=False)
    if failed.empty:
        return None
    counts = ", ".join(f"{printable(name)} ({count:,})" for name, count in failed.items())
    return (
        f"Some runs failed: {counts}. Those figures cover only the runs that finished, which "
        "need not be typical, so their place in the table cannot be trusted."
    )
