"""`crisis-abm reproduce`: the paper's experiments, their report and the scorecard."""

import argparse
import sys
from pathlib import Path

from crisis_abm.cli import options
from crisis_abm.cli.printing import print_results


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("results", "paper"),
        metavar="DIR",
        help="folder for results and report; the same one again resumes (default results/paper)",
    )
    options.add_experiment_options(parser, "10,000 for the three main modes, 1,000 for the rest")


def execute(args: argparse.Namespace) -> int:
    from crisis_abm.experiments import run_experiment
    from crisis_abm.reporting.experiments.page import write_report
    from crisis_abm.reporting.experiments.paper import EXPERIMENT
    from crisis_abm.reporting.experiments.scorecard import as_records, as_text

    results = run_experiment(
        EXPERIMENT,
        args.out,
        runs=args.runs,
        processes=args.processes,
        scheduler=args.scheduler,
        allow_changed_rules=args.allow_changed_rules,
    )
    report = write_report(results, args.out / "report")
    status = print_results(results, args.format, scorecard=as_records(report.scores))
    if args.format == "table":
        print("\n" + as_text(report.scores))
    print(f"Saved {report.page} and its figures", file=sys.stderr)
    return status
