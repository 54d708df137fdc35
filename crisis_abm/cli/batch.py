"""`crisis-abm batch`: run an experiment file and store the results."""

import argparse
import sys
from pathlib import Path

from crisis_abm.cli import options
from crisis_abm.cli.printing import print_batch, printed_warnings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("experiment", type=Path, metavar="EXPERIMENT.toml")
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="folder for the results; give the same one again to resume or to add runs",
    )
    options.add_experiment_options(parser, "the file's")


def execute(args: argparse.Namespace) -> int:
    from crisis_abm.experiments import run_experiment

    with printed_warnings():
        results = run_experiment(
            args.experiment,
            args.out,
            runs=args.runs,
            processes=args.processes,
            scheduler=args.scheduler,
            allow_changed_rules=args.allow_changed_rules,
        )
    status = print_batch(results, args.format)
    if len(results.runs):
        print(f"Stored in {args.out}. For figures: crisis-abm report {args.out}", file=sys.stderr)
    return status
