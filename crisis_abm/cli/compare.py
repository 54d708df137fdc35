"""`crisis-abm compare`: the same seeds under each tax, or under any policies."""

import argparse
from pathlib import Path
from typing import Any

from crisis_abm.cli import options, output, policy_option
from crisis_abm.errors import InputError
from crisis_abm.files.writing import check_destination
from crisis_abm.parameters import FIRST_SEED, RUNS, TAXES
from crisis_abm.policies.catalogue import TAX_RATES
from crisis_abm.reporting.style import TAX_NAMES

DEFAULT_RUNS, LEAGUE_RUNS, LONG_RUNS = 500, 300, 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `crisis-abm compare` to its parser."""
    parser.usage = "%(prog)s [options]"
    add = options.Options(parser)
    add.repeated(
        "--policy",
        "NAME",
        f"print a league table of policies instead: all, {', '.join(policy_option.ALL)}, or "
        "your own module:Class. Repeat it to enter several. Mixes and numbers are written as in "
        '"srt+limit(exposure_limit=0.5)"',
    )
    add.whole(
        "--runs",
        f"seeds for each tax (default {DEFAULT_RUNS}) or policy (default {LEAGUE_RUNS}). With a "
        f"--resolution that goes on, the default is {LONG_RUNS} seeds of 1,000 steps",
        RUNS,
    )
    add.whole("--seed", "the first seed (default 0)", FIRST_SEED, default=0)
    add.path(
        "--figure",
        "where to save the figure, as .png, .pdf or .svg (default comparison.png)",
        default=Path("comparison.png"),
    )
    options.add_processes(add)
    options.add_format(parser)
    options.add_parameters(parser, without=["tax"])


def execute(args: argparse.Namespace) -> int:
    """Run the comparison, print it and save its figure. Return 1 if a run failed."""
    given = options.given_parameters(args)
    check_destination(args.figure, output.FIGURE_SUFFIXES)
    goes_on = given.get("resolution", "stop") != "stop"
    for name, sentence in options.without_effect(given, has_custom_policy=True).items():
        if name in ("closure_steps", "fund_target", "recovery_rate"):
            raise InputError(sentence)
    if args.policy and "net_cascades" in given and not goes_on:
        raise InputError("--net-cascades has no effect with --policy, which reports both laws")
    experiment = (
        policy_option.experiment_for(args.policy, given) if args.policy else _of_taxes(given)
    )
    runs = args.runs or (LONG_RUNS if goes_on else LEAGUE_RUNS if args.policy else DEFAULT_RUNS)

    from crisis_abm.experiments import league, run_experiment
    from crisis_abm.reporting.experiments.documents import comparison_document, league_document

    if goes_on:
        experiment["parameters"].setdefault("max_steps", league.HORIZON)
    if ":" in given.get("resolution", ""):
        policy_option.custom_resolution(given["resolution"])  # finds it, or says why not
    experiment |= {"runs": runs, "first_seed": args.seed}
    results = run_experiment(experiment, processes=args.processes)
    document = league_document(results) if args.policy or goes_on else comparison_document(results)
    output.write(document, args.format)
    status = output.report_failures(results)
    output.write_figure(document, args.figure)
    return status


def _of_taxes(given: dict[str, Any]) -> dict[str, Any]:
    for tax, rate in TAX_RATES.items():
        if rate in given and tax not in TAXES:
            raise InputError(f"{options.flag(rate)} has no effect without --policy {tax}")
    return {"parameters": given, "scenario": [{"name": TAX_NAMES[t], "tax": t} for t in TAXES]}
