"""`crisis-abm compare`: the same seeds under each tax, or under any policies."""

import argparse
import sys
from pathlib import Path
from typing import Any

from crisis_abm.cli import entrants, options
from crisis_abm.cli.printing import print_league, print_results
from crisis_abm.errors import InputError
from crisis_abm.files.writing import check_destination
from crisis_abm.parameters import FIRST_SEED, RUNS, TAXES
from crisis_abm.policies.catalogue import TAX_RATES
from crisis_abm.reporting.style import TAX_NAMES

DEFAULT_RUNS, LEAGUE_RUNS = 500, 300


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--policy",
        action="append",
        metavar="NAME",
        help=f"print a league table of policies instead: all, {', '.join(entrants.ALL)}, or "
        "your own module:Class. Repeat it to enter several. Mixes and numbers are written as in "
        '"srt+limit(exposure_limit=0.5)"',
    )
    parser.add_argument(
        "--runs",
        type=options.reader(RUNS),
        metavar="N",
        help=f"seeds for each tax (default {DEFAULT_RUNS}) or policy (default {LEAGUE_RUNS})",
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
    if args.policy:
        return _compare_policies(args, given)
    for tax, rate in TAX_RATES.items():
        if rate in given and tax not in TAXES:
            raise InputError(f"{options.flag(rate)} has no effect without --policy {tax}")

    from crisis_abm.experiments import run_experiment
    from crisis_abm.reporting.experiments import figures
    from crisis_abm.reporting.experiments.samples import samples_of

    experiment = {
        "runs": args.runs or DEFAULT_RUNS,
        "first_seed": args.seed,
        "parameters": given,
        "scenario": [{"name": TAX_NAMES[tax], "tax": tax} for tax in TAXES],
    }
    results = run_experiment(experiment, processes=args.processes)
    status = print_results(results, args.format)
    if len(results.runs):
        figures.save(figures.distributions(samples_of(results)), args.figure)
        print(f"Saved {args.figure}", file=sys.stderr)
    return status


def _compare_policies(args: argparse.Namespace, given: dict[str, Any]) -> int:
    from crisis_abm.experiments import run_experiment
    from crisis_abm.reporting.experiments import figures, policy_figures, tables

    if "net_cascades" in given:
        raise InputError("--net-cascades has no effect with --policy, which reports both laws")
    experiment = entrants.experiment_for(args.policy, given)
    experiment |= {"runs": args.runs or LEAGUE_RUNS, "first_seed": args.seed}
    results = run_experiment(experiment, processes=args.processes)
    status = print_league(results, args.format)
    if drawn := [e for e in tables.ranked(results._entrants) if e.baseline not in (None, e)]:
        figures.save(policy_figures.league(drawn), args.figure)
        print(f"Saved {args.figure}", file=sys.stderr)
    return status
