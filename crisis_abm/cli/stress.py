"""`crisis-abm stress`: contagion models on the user's own banks, loans and holdings."""

import argparse
from typing import Any

from crisis_abm.cli import data_options, output
from crisis_abm.cli.options import Options
from crisis_abm.errors import InputError
from crisis_abm.files.options import (
    IMPACT_FORMS,
    MAX_LEVERAGE,
    MODELS,
    SENIORITIES,
    SWEEPS,
    price_falls,
    spelled_as_flags,
)

_ROWS_SHOWN = 10
_PASSED_ON = ["asset_shock", "scenarios", "recovery", "external_recovery", "interbank_recovery"]
_PASSED_ON += ["seniority", "holdings", "markets", "max_leverage", "impact", "impact_form", "sweep"]
_TABLES = ("banks", "scenarios", "sweep", "assets", "channels")
_OF_NETWORKS = ("banks", "layer", "reconstruct", "known", "method", "draws", "links", "seed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `crisis-abm stress` to its parser."""
    parser.usage = (
        "%(prog)s EXPOSURES [BANKS] [--model MODEL] [options]\n"
        "       %(prog)s [EXPOSURES] BANKS --holdings FILE --markets FILE [options]"
    )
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

    add = Options(parser.add_argument_group("fire sales, for which BANKS needs total_assets"))
    add.path("--holdings", "bank, asset and amount, or a table of banks by assets")
    add.path("--markets", "asset, and daily_volume with volatility, or depth")
    add.number(
        "--max-leverage",
        f"a bank sells once its assets exceed X times its capital; default {MAX_LEVERAGE:g}",
    )
    usual = ", ".join(f"{form.usual:g} if {name}" for name, form in IMPACT_FORMS.items())
    add.number("--impact", f"multiplies every discount; default {usual}")
    add.choice("--impact-form", IMPACT_FORMS, "default: the first that the markets allow")

    add = Options(parser.add_argument_group("the shock, if not each bank in turn"))
    data_options.add_shock_arguments(
        add, "this bank loses its capital, or under clearing its external assets"
    )
    add.number("--asset-shock", "every bank loses this of its external assets", "SHARE")
    add.repeated("--price-shock", "[ASSET=]SHARE", "this price, or every one, falls by SHARE")
    add.path(
        "--scenarios",
        "a table with scenario, bank (or *), and distress, asset_shock or loss; or with asset and "
        "price_shock",
    )
    add.choice(
        "--sweep",
        SWEEPS,
        "also run it from 0 to 1, or the impact from 0 to 4 times its size, to see where the "
        "system tips",
    )

    add = Options(parser.add_argument_group("what to show"))
    add.count("--top", f"rows of each table in the terminal, or all; default {_ROWS_SHOWN}")
    add.choice("--table", _TABLES, "print just this table, as CSV")
    data_options.add_arguments(parser, ("table", "csv", "json", "html"))


@spelled_as_flags()
def execute(args: argparse.Namespace) -> None:
    """Read the files, run the contagion models, and print or save their outcome."""
    form = data_options.output_format(args)
    if args.table == "sweep" and not args.sweep:
        raise InputError("--table sweep needs --sweep shock, --sweep recovery or --sweep impact")
    if args.sweep and args.table not in (None, "sweep"):
        raise InputError(f"--table {args.table} would not show the sweep")
    for given in filter(None, (args.holdings, args.markets)):
        if args.output and args.output.exists() and given.exists() and given.samefile(args.output):
            raise InputError(f"--output would overwrite {given}, which holds your data")
    if "top" in args and form != "table":
        output.warn(f"--top has no effect: the format {form} has every row")

    from crisis_abm.reporting.analysis.stress import stress_document

    system = _read(args)
    with output.printed_warnings():
        test = system.stress(
            args.model,
            shock=data_options.shock_levels(system, args) or None,
            price_shock=price_falls(args.price_shock) or None,
            progress=True,
            **{name: getattr(args, name) for name in _PASSED_ON},
        )
    if args.table and getattr(test, args.table) is None:
        needs = "fire sales" + " and interbank loans" * (args.table == "channels")
        raise InputError(f"--table {args.table} needs {needs}")
    document = stress_document(test, getattr(args, "top", _ROWS_SHOWN), args.table)
    output.write(document, form, args.output)


def _read(args: argparse.Namespace) -> Any:
    """Fire sales need no loans, so a file that is given alone may hold just the banks."""
    from crisis_abm.analysis.banks_alone import banks_if_no_loans

    sells = args.holdings or args.markets or any(MODELS[m].on_holdings for m in args.model or ())
    if sells and all(getattr(args, name) in (None, False, []) for name in _OF_NETWORKS):
        options = data_options.reading_options(args) | {"banks_sheet": args.banks_sheet}
        with output.printed_warnings():
            if system := banks_if_no_loans(args.exposures, args.gross, **options):
                return system
    return data_options.read(args)
