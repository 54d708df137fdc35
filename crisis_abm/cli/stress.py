"""`crisis-abm stress`: contagion models on the user's own interbank data."""

import argparse
from pathlib import Path

from crisis_abm.cli import data_options, output
from crisis_abm.errors import InputError
from crisis_abm.files.options import MODELS, SENIORITIES, SWEEPS, spelled_as_flags

_ROWS_SHOWN = 10
_PASSED_ON = ("asset_shock", "scenarios", "recovery", "external_recovery", "interbank_recovery")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `crisis-abm stress` to its parser."""
    parser.usage = "%(prog)s EXPOSURES [BANKS] [--model MODEL] [options]"
    add = parser.add_argument_group("the models").add_argument
    add("--model", choices=MODELS, action="append", help="default: all that the data allows")
    add(
        "--recovery",
        type=float,
        metavar="X",
        help="from a failed bank; default 0 in the cascade, and 1 under clearing, where it is "
        "both alpha and beta",
    )
    add("--external-recovery", type=float, metavar="X", help="clearing's alpha alone")
    add("--interbank-recovery", type=float, metavar="X", help="clearing's beta alone")
    add("--seniority", choices=SENIORITIES, help="of creditors under clearing; default equal")

    add = parser.add_argument_group("the shock, if not each bank in turn").add_argument
    data_options.add_shock_arguments(
        add, "this bank loses its capital, or under clearing its external assets"
    )
    add(
        "--asset-shock",
        type=float,
        metavar="SHARE",
        help="every bank loses this of its external assets",
    )
    add(
        "--scenarios",
        type=Path,
        metavar="FILE",
        help="a table with scenario, bank (or *), and distress, asset_shock or loss",
    )
    add("--sweep", choices=SWEEPS, help="also run it from 0 to 1, to see where the system tips")

    add = parser.add_argument_group("what to show").add_argument
    data_options.add_count(
        add,
        "--top",
        f"rows of each table in the terminal, or all; default {_ROWS_SHOWN}",
    )
    add("--table", choices=("banks", "scenarios", "sweep"), help="print just this table, as CSV")
    data_options.add_arguments(parser, ("table", "csv", "json", "html"))


@spelled_as_flags()
def execute(args: argparse.Namespace) -> None:
    """Read the files, run the contagion models, and print or save their outcome."""
    form = data_options.output_format(args)
    if args.table == "sweep" and not args.sweep:
        raise InputError("--table sweep needs --sweep shock or --sweep recovery")
    if args.sweep and args.table not in (None, "sweep"):
        raise InputError(f"--table {args.table} would not show the sweep")
    if "top" in args and form != "table":
        output.warn(f"--top has no effect: the format {form} has every row")

    from crisis_abm.reporting.analysis.stress import stress_document

    system = data_options.read(args)
    with output.printed_warnings():
        test = system.stress(
            args.model,
            shock=data_options.shock_levels(system, args) or None,
            progress=True,
            **{name: getattr(args, name) for name in (*_PASSED_ON, "seniority", "sweep")},
        )
    document = stress_document(test, getattr(args, "top", _ROWS_SHOWN), args.table)
    output.write(document, form, args.output)
