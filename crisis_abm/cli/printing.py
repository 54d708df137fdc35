"""Print warnings, and the outcome of an experiment."""

import contextlib
import json
import shutil
import sys
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

from crisis_abm.files.text import printable


@contextlib.contextmanager
def printed_warnings() -> Iterator[None]:
    """Print warnings as plain lines."""
    from crisis_abm.files.notes import DataWarning

    with warnings.catch_warnings():
        warnings.simplefilter("always", DataWarning)
        warnings.showwarning = lambda message, *_, **__: warn(message)
        yield


def warn(message: object) -> None:
    print(f"crisis-abm: warning: {message}", file=sys.stderr)


def print_results(results: Any, style: str, **more: Any) -> int:
    """The summary on stdout, failed runs on stderr. Returns the exit status."""
    from crisis_abm.experiments.statistics import NOTE, summary_table

    if style == "json":
        _print_json(results, summary=as_records(results.summary()), **more)
    elif len(results.runs):
        width = max(110, shutil.get_terminal_size().columns)
        table = summary_table(results.runs).rename(columns=printable)
        text = table.to_string(line_width=width, justify="right").replace(" \\\n", "\n")
        print("\n".join(line.rstrip() for line in text.splitlines()))
        print("\n" + textwrap.fill(NOTE, 100))
        if mix := results._mix:
            print(textwrap.fill(mix, 100))
    return _print_failures(results)


def print_league(results: Any, style: str) -> int:
    """The same, with the risks and costs of each policy."""
    from crisis_abm.reporting.experiments import tables

    if style == "json":
        _print_json(results, league=as_records(results.league()))
    elif len(results.runs):
        counts = results.runs["scenario"].value_counts()
        runs = " to ".join(f"{n:,}" for n in dict.fromkeys([counts.min(), counts.max()]))
        print(
            f"{runs} runs each, from seed {results._plan.first_seed}. "
            "The least gross losses per step come first, whatever they cost."
        )
        print_tables(tables.for_terminal(results._entrants), _survivors(results))
    return _print_failures(results)


def print_batch(results: Any, style: str) -> int:
    """The summary and the league, or for sampled economies the share that each policy wins."""
    from crisis_abm.experiments.contest import Contest
    from crisis_abm.experiments.league import missing_measures
    from crisis_abm.reporting.experiments import tables

    contest = Contest(results._plan, results._entrants) if results._plan.sampled else None
    if style == "json":
        more = contest_records(contest) if contest else {"league": as_records(results.league())}
        return print_results(results, style, **more)
    if contest:
        print_tables(tables.of_contest(contest), contest.gap, results._mix, _survivors(results))
        return _print_failures(results)
    status = print_results(results, style)
    if len(results.runs):
        notices = missing_measures(results.runs), _survivors(results)
        print_tables(tables.for_terminal(results._entrants), *notices)
    return status


def _survivors(results: Any) -> str | None:
    failed = results.failures["scenario"].value_counts(sort=False)
    if failed.empty:
        return None
    counts = ", ".join(f"{printable(name)} ({count:,})" for name, count in failed.items())
    return (
        f"Some runs failed: {counts}. Those figures cover only the runs that finished, which "
        "need not be typical, so their place in the table cannot be trusted."
    )


def print_tables(tables: Iterable[Any], *notices: str | None) -> None:
    for table in tables:
        print(f"\n{table}")
        if table.note:
            print("\n" + textwrap.fill(table.note, 100))
    for notice in filter(None, notices):
        print("\n" + textwrap.fill(notice, 100))


def as_records(frame: Any) -> list[dict[str, Any]]:
    return json.loads(frame.to_json(orient="records", double_precision=15))


def contest_records(contest: Any) -> dict[str, Any]:
    return {
        "economies": as_records(contest.economies.reset_index(names="economy")),
        "wins": as_records(contest.shares().reset_index()),
        "deciders": as_records(contest.deciders()),
    }


def _print_json(results: Any, **parts: Any) -> None:
    first, *rest = parts.items()
    failures = "failures", results.failures.to_dict("records")
    warning = [("warning", results._mix)] if results._mix else []
    print(json.dumps(dict([first, failures, *rest, *warning]), indent=2))


def _print_failures(results: Any) -> int:
    for (scenario, error), failed in results.failures.groupby(["scenario", "error"], sort=False):
        seeds = f"seed{'s' if len(failed) > 1 else ''} {', '.join(map(str, failed['seed']))}"
        print(f"crisis-abm: error: {scenario!r} failed with {seeds}: {error}", file=sys.stderr)
    return 1 if len(results.failures) else 0
