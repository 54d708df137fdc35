"""`crisis-abm stress`: contagion models on the user's own interbank data."""

import argparse

from crisis_abm.cli import data_options, output
from crisis_abm.cli.options import Options
from crisis_abm.errors import InputError
from crisis_abm.files.options import MODELS, SENIORITIES, SWEEPS, spelled_as_flags

_ROWS_SHOWN = 10
_PASSED_ON = ("asset_shock", "scenarios", "recovery", "external_recovery", "interbank_recovery")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `crisis-abm stress` to its parser."""
    parser.usage = "%(prog)s EXPOSURES [BANKS] [--model MODEL] [options]"
    add = Options(parser.add_argument_group("the models"))
    add.choice("--model", MODELS, "default: all that the data allows", action="append")
    add.number(
        "--recovery",
        "from a failed bank; default 0 in the cascade, and 1 under clearing, where it is "
        "both alpha and beta",
    )
    add.number("--external-recovery", "clearing's alpha alone")
    add.number("--interbank-recovery", "clearing's beta alone")
    add.choice("--seniority", SENIORITIES, "of creditors under clearing; default equal")

    add = Options(parser.add_argument_group("the shock, if not each bank in turn"))
    data_options.add_shock_arguments(
        add, "this bank loses its capital, or under clearing its external assets"
    )
    add.number("--asset-shock", "every bank loses this of its external assets", "SHARE")
    add.path("--scenarios", "a table with scenario, bank (or *), and distress, asset_shock or loss")
    add.choice("--sweep", SWEEPS, "also run it from 0 to 1, to see where the system tips")

    add = Options(parser.add_argument_group("what to show"))
    add.count("--top", f"rows of each table in the terminal, or all; default {_ROWS_SHOWN}")
    add.choice("--table", ("banks", "scenarios", "sweep"), "print just this table, as CSV")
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
