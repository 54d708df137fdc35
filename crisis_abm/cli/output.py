"""Where a command's output goes: the document to standard output or a file, the rest to stderr."""

import contextlib
import json
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from crisis_abm.files.writing import replacing
from crisis_abm.reporting.document import Document, Notice

if TYPE_CHECKING:
    from crisis_abm.experiments import Results

FIGURE_SUFFIXES = (".png", ".pdf", ".svg")


def write(document: Document, form: str, path: Path | None = None) -> None:
    """Print the document in the format "table", "json", "csv" or "html", or save it to `path`."""
    if path is None and form == "table":
        from crisis_abm.reporting.terminal import show

        show(document.body())
        return
    text = _render(document, form)
    if path is None:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8")  # bound for a file, not for the console
        print(text)
        return
    # Excel reads a CSV file as UTF-8 only if it starts with a byte-order mark.
    needs_mark = form == "csv" and not text.isascii()
    with replacing(path) as scratch:
        scratch.write_text(text + "\n", "utf-8-sig" if needs_mark else "utf-8")
    say(f"Saved {path}")


def _render(document: Document, form: str) -> str:
    if form == "json":
        return json.dumps(document.records(), indent=2)
    if form == "html":
        from crisis_abm.reporting.html import as_html

        return as_html(document)

    from crisis_abm.files.frames import as_csv
    from crisis_abm.reporting.terminal import as_text

    if form == "table":
        return as_text(document.body())
    if document.sheet is None:
        raise ValueError(f"{document.title!r} has no table for a CSV file")
    frame, system, remarks = document.sheet()
    for remark in remarks:
        if isinstance(remark, Notice):
            warn(remark.text)
        else:
            say(as_text([remark]))
    return as_csv(frame, system)


def write_figure(document: Document, path: Path | None) -> None:
    """Save the document's figure to `path`, if there is a figure and a path."""
    if document.figure and path:
        from crisis_abm.reporting.plotting import figure_style, save_figure

        with figure_style():
            save_figure(document.figure(), path)
        say(f"Saved {path}")


def report_failures(results: "Results") -> int:
    """Print the runs that failed, and return the exit status: 1 if there are any."""
    for (scenario, error), failed in results.failures.groupby(["scenario", "error"], sort=False):
        seeds = f"seed{'s' if len(failed) > 1 else ''} {', '.join(map(str, failed['seed']))}"
        say(f"crisis-abm: error: {scenario!r} failed with {seeds}: {error}")
    return 1 if len(results.failures) else 0


def say(message: str) -> None:
    """Print a line on standard error, where it stays out of a pipe."""
    print(message, file=sys.stderr)


def warn(message: object) -> None:
    """Print a warning on standard error."""
    say(f"crisis-abm: warning: {message}")


@contextlib.contextmanager
def printed_warnings() -> Iterator[None]:
    """Print Python's warnings as plain lines while inside."""
    from crisis_abm.files.notes import DataWarning

    with warnings.catch_warnings():
        warnings.simplefilter("always", DataWarning)
        warnings.showwarning = lambda message, *_, **__: warn(message)
        yield
