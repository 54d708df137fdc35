"""`crisis-abm run`: one economy, from its start to its crisis."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from crisis_abm.cli import options
from crisis_abm.errors import InputError
from crisis_abm.files.writing import check_destination
from crisis_abm.parameters import SEED, Parameters
from crisis_abm.policies.catalogue import chosen, unused
from crisis_abm.reporting.style import TAX_NAMES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=options.reader(SEED), default=0, metavar="N", help="default 0"
    )
    parser.add_argument(
        "--series", type=Path, metavar="FILE", help="save the time series as .csv or .parquet"
    )
    parser.add_argument(
        "--network",
        type=Path,
        metavar="FILE",
        help="save the last interbank network as .graphml, or as NAME.csv and NAME.banks.csv",
    )
    parser.add_argument(
        "--policy",
        action="append",
        metavar="MODULE:CLASS",
        help="add a policy of your own, from a file in this folder, as in mine:Levy or "
        "'mine:Levy(rate=0.01)'; can be repeated",
    )
    options.add_format(parser)
    options.add_parameters(parser)


def execute(args: argparse.Namespace) -> None:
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

    policies = _own_policies(args.policy or [])
    parameters = Parameters(**given)
    for name, cause in unused(vars(parameters), bool(policies)).items():
        if name in given:
            state = f"--tax {parameters.tax}" if cause == "tax" else "--no-net-risk"
            print(f"warning: {options.flag(name)} has no effect with {state}", file=sys.stderr)
    warm_up()
    model = CrisisModel(
        run_seed=args.seed, policy=policies or None, collect_risk=bool(args.series), **given
    )
    with tqdm(total=model.parameters.max_steps, unit="step", delay=2, leave=False) as progress:
        while model.running:
            model.step()
            progress.update()

    summary = _summarise(model) | {"policies": args.policy or []}
    print(json.dumps(summary, indent=2) if args.format == "json" else _describe(summary))
    if args.series:
        write_table(model.datacollector.get_model_vars_dataframe(), args.series)
        print(f"Saved {args.series}", file=sys.stderr)
    for path in write_network(model.interbank, args.network) if args.network else []:
        print(f"Saved {path}", file=sys.stderr)


def _own_policies(texts: list[str]) -> list[Any]:
    from crisis_abm import Policy, Tax
    from crisis_abm.experiments.classes import build, read_calls

    calls = [call for text in texts for call in read_calls(text)]
    for call in calls:
        if ":" not in call.name:
            raise InputError(
                f"--policy must be written module:Class, not {call.name!r}; "
                "the built-in policies are options, such as --tax and --exposure-limit"
            )
    if calls and str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    return [build("--policy", call, (Policy, Tax)) for call in calls]


def _summarise(model: Any) -> dict[str, Any]:
    series, crisis = model.datacollector.get_model_vars_dataframe(), model.crisis
    return {
        "seed": model.run_seed,
        "steps": model.steps,
        "cascade_size": crisis.cascade_size if crisis else 0,
        "losses": crisis.losses if crisis else 0.0,
        "volume": series["volume"].mean(),
        "employment": series["employment"].mean(),
        "firm_defaults": int(series["firm_defaults"].sum()),
        "tax_paid": model.central_bank.fund,
        "expected_systemic_loss": model.central_bank.network().expected_systemic_loss(),
        "crisis": crisis
        and {
            "triggers": [write_off._asdict() for write_off in crisis.triggers],
            "rounds": crisis.rounds,
            "interbank_losses": [loss._asdict() for loss in crisis.interbank_losses],
            "net": {"cascade_size": crisis.net.cascade_size, "losses": crisis.net.losses},
            "gross": {"cascade_size": crisis.gross.cascade_size, "losses": crisis.gross.losses},
        },
        "parameters": vars(model.parameters),
    }


def _name_policies(summary: dict[str, Any]) -> str:
    parameters, names = summary["parameters"], []
    for policy in chosen(parameters):
        strength = policy.strength.name
        limit = f"{strength.replace('_', ' ')} {parameters[strength]:g}"
        names.append(policy.title if policy.is_tax else limit)
    return " + ".join(names + summary["policies"]) or TAX_NAMES["none"]


def _describe(summary: dict[str, Any]) -> str:
    parameters, crisis = summary["parameters"], summary["crisis"]
    ending = "crisis in step {steps}" if crisis else "no bank defaulted in {steps} steps"
    lines = [
        f"{_name_policies(summary)}, seed {summary['seed']}: {ending.format(**summary)}",
        "",
        f"Interbank volume per step  {summary['volume']:.1f}",
        f"Employment                 {summary['employment']:.1%}",
        f"Firm bankruptcies          {summary['firm_defaults']}",
        f"Tax paid                   {summary['tax_paid']:.2f}",
    ]
    if not crisis:
        lines.append(f"Expected systemic loss     {summary['expected_systemic_loss']:.2f}")
        return "\n".join(lines)
    law = "gross" if parameters["net_cascades"] else "net"
    lines += [
        f"Banks that defaulted       {summary['cascade_size']} of {parameters['n_banks']}",
        f"Interbank losses           {summary['losses']:.1f}",
        f"{f'Under {law} cascades':27}{crisis[law]['cascade_size']} of {parameters['n_banks']}, "
        f"losses {crisis[law]['losses']:.1f}",
        "",
    ]
    for trigger in crisis["triggers"][:5]:
        lines.append("Firm {firm} failed and cost bank {bank} {amount:.1f}.".format(**trigger))
    for number, banks in enumerate(crisis["rounds"]):
        fallen = f"bank{'s' if len(banks) > 1 else ''} {', '.join(map(str, banks))}"
        lines.append(f"Round {number}: {fallen}" if number else f"First to fall: {fallen}")
    return "\n".join(lines)
