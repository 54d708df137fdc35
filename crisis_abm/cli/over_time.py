"""`crisis-abm risk --by-period`: the measures of a panel over time."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from crisis_abm.cli import own_data
from crisis_abm.files.writing import check_destination, replacing

if TYPE_CHECKING:
    from crisis_abm.analysis import History


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a panel over time").add_argument
    add(
        "--by-period",
        action="store_true",
        help="measure each period on its own; with --table banks, each bank in each period",
    )
    add("--figure", type=Path, metavar="FILE", help="save their figure, as .png, .pdf or .svg")


def results(args: argparse.Namespace, form: str) -> str:
    for_one_period = {
        "--shock": args.shock or args.shock_all,
        "--exact": args.exact,
        "--correlation": args.correlation is not None,
        "--largest": "largest" in args,
        f"--table {args.table}": args.table not in (None, "banks"),
    }
    own_data.refuse(for_one_period, "is for one period: pick it with --period, not --by-period")
    if args.figure:
        check_destination(args.figure, (".png", ".pdf", ".svg"))

    from crisis_abm.analysis import html_report
    from crisis_abm.files import frames
    from crisis_abm.reporting.analysis import display

    history = own_data.read(args)
    measures = history.measures()
    if args.figure:
        _save_figure(history, args.figure)
    if form == "html":
        return html_report(history)
    if form == "csv":
        return own_data.as_csv(history.banks() if args.table else measures, history)
    if form == "json":
        tables = {"periods": frames.records(measures), "banks": frames.records(history.banks())}
        return own_data.as_json(history, tables)
    table = display.top_of(measures, getattr(args, "top", 100), "periods")
    more = "" if args.figure else "--figure FILE.png draws this table, and "
    more += "--table banks gives each bank in each period."
    return f"{display.heading(history)}\n\n{table}\n\n{more}"


def _save_figure(history: "History", path: Path) -> None:
    import matplotlib

    from crisis_abm.reporting.analysis.stress_figures import history_figure
    from crisis_abm.reporting.plotting import FIGURE_STYLE

    with matplotlib.rc_context(FIGURE_STYLE), replacing(path) as scratch:
        history_figure(history).savefig(scratch)
    print(f"Saved {path}", file=sys.stderr)
