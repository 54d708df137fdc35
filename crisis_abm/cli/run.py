"""`crisis-abm run`: one economy, from its start to its crisis, or beyond."""

import argparse

from crisis_abm.cli import options, output, policy_option
from crisis_abm.errors import InputError
from crisis_abm.files.writing import check_destination
from crisis_abm.parameters import SEED


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `crisis-abm run` to its parser."""
    parser.usage = "%(prog)s [options]"
    add = options.Options(parser)
    add.whole("--seed", "fixes every random draw; default 0", SEED, default=0)
    add.path("--series", "save the time series as .csv or .parquet")
    add.path(
        "--network",
        "save the last interbank network as .graphml, or as NAME.csv and NAME.banks.csv",
    )
    add.repeated(
        "--policy",
        "MODULE:CLASS",
        "add a policy of your own, from a file in this folder, as in mine:Levy or "
        "'mine:Levy(rate=0.01)'; can be repeated",
    )
    options.add_format(parser)
    options.add_parameters(parser)


def execute(args: argparse.Namespace) -> None:
    """Run the economy to its end, print its summary and save the files that were asked for."""
    given = options.given_parameters(args)
    if args.series:
        check_destination(args.series, (".csv", ".parquet"))
    if args.network:
        check_destination(args.network, (".graphml", ".csv"))
        taken = args.network.resolve(), args.network.with_suffix(".banks.csv").resolve()
        if args.series and args.series.resolve() in taken:
            raise InputError(f"--series and --network would both write {args.series}")

    from tqdm import tqdm

    from crisis_abm._warm_up import warm_up
    from crisis_abm.files.export import write_network, write_table
    from crisis_abm.model import CrisisModel
    from crisis_abm.reporting.run import run_document

    policies = policy_option.custom_policies(args.policy)
    for sentence in options.without_effect(given, bool(policies)).values():
        output.warn(sentence)
    if ":" in (resolution := given.get("resolution", "")):
        given["resolution"] = policy_option.custom_resolution(resolution)
    warm_up()
    model = CrisisModel(
        run_seed=args.seed, policy=policies or None, collect_risk=bool(args.series), **given
    )
    with tqdm(total=model.parameters.max_steps, unit="step", delay=2, leave=False) as progress:
        while model.running:
            model.step()
            progress.update()

    output.write(run_document(model, args.policy, resolution), args.format)
    if args.series:
        write_table(model.datacollector.get_model_vars_dataframe(), args.series)
        output.say(f"Saved {args.series}")
    for path in write_network(model.interbank, args.network) if args.network else []:
        output.say(f"Saved {path}")
