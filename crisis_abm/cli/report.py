"""`crisis-abm report`: an HTML page and figure files from stored results."""

import argparse
import json
import sys
from pathlib import Path

from crisis_abm.cli import options
from crisis_abm.cli.printing import contest_records, print_tables


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", type=Path, metavar="DIR", help="a folder of results")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="folder for the report (default DIR/report)"
    )
    options.add_format(parser)


def execute(args: argparse.Namespace) -> None:
    from crisis_abm.experiments import load_results
    from crisis_abm.reporting.experiments.page import write_report
    from crisis_abm.reporting.experiments.scorecard import as_records, as_text

    report = write_report(load_results(args.results), args.out or args.results / "report")
    if args.format == "json":
        outcome = {"page": str(report.page), "scorecard": as_records(report.scores)}
        outcome |= contest_records(report.contest) if report.contest else {}
        print(json.dumps(outcome, indent=2))
    else:
        if report.scores:
            print(as_text(report.scores))
        print_tables(report.findings, report.contest.gap if report.contest else None)
    print(f"Saved {report.page} and its figures", file=sys.stderr)
