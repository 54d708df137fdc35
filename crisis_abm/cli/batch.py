"""`crisis-abm batch`: run an experiment file and store the results."""

import argparse
from pathlib import Path

from crisis_abm.cli import options, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `crisis-abm batch` to its parser."""
    parser.add_argument(
        "experiment", type=Path, metavar="EXPERIMENT.toml", help="the scenarios to run"
    )
    meaning = "folder for the results; give the same one again to resume or to add runs"
    options.Options(parser).path("--out", meaning, "DIR", required=True)
    options.add_experiment_options(parser, "the file's")


def execute(args: argparse.Namespace) -> int:
    """Run or resume the experiment and print its outcome. Return 1 if a run failed."""
    from crisis_abm.experiments import run_experiment
    from crisis_abm.reporting.experiments.documents import batch_document

    with output.printed_warnings():
        results = run_experiment(args.experiment, args.out, **options.experiment_options(args))
    output.write(batch_document(results), args.format)
    status = output.report_failures(results)
    if len(results.runs):
        output.say(f"Stored in {args.out}. For figures: crisis-abm report {args.out}")
    return status
