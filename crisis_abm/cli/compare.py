"""`crisis-abm compare`: the same seeds under each tax."""

import argparse
import sys
from pathlib import Path

from crisis_abm.cli import options
from crisis_abm.cli.printing import print_results
from crisis_abm.drawing.style import TAX_NAMES
from crisis_abm.files.writing import check_destination
from crisis_abm.parameters import FIRST_SEED, RUNS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--runs",
        type=options.reader(RUNS),
        default=500,
        metavar="N",
        help="seeds for each tax (default 500)",
    )
    parser.add_argument(
        "--seed",
        type=options.reader(FIRST_SEED),
        default=0,
        metavar="N",
        help="the first seed (default 0)",
    )
    parser.add_argument(
        "--figure",
        type=Path,
        default=Path("comparison.png"),
        metavar="FILE",
        help="where to save the figure, as .png, .pdf or .svg (default comparison.png)",
    )
    options.add_processes(parser)
    options.add_format(parser)
    options.add_parameters(parser, without=["tax"])


def execute(args: argparse.Namespace) -> int:
    given = options.given_parameters(args)
    check_destination(args.figure, (".png", ".pdf", ".svg"))

    from crisis_abm.experiments import run_experiment
    from crisis_abm.report import figures
    from crisis_abm.report.samples import samples_of

    experiment = {
        "runs": args.runs,
        "first_seed": args.seed,
        "parameters": given,
        "scenario": [{"name": name, "tax": tax} for tax, name in TAX_NAMES.items()],
    }
    results = run_experiment(experiment, processes=args.processes)
    status = print_results(results, args.format)
    if len(results.runs):
        figures.save(figures.distributions(samples_of(results)), args.figure)
        print(f"Saved {args.figure}", file=sys.stderr)
    return status
