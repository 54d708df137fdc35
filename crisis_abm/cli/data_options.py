"""The options that `risk`, `stress` and `quote` share, for reading the user's interbank data."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from crisis_abm.cli.options import Options, flag
from crisis_abm.cli.output import printed_warnings
from crisis_abm.errors import InputError
from crisis_abm.files.options import COLUMN_ROLES, DECIMAL_MARKS, DIRECTIONS, METHODS, conditions
from crisis_abm.files.writing import check_destination

_SUFFIXES = {"table": ".txt", "csv": ".csv", "json": ".json", "html": ".html"}
_SWITCHES = {
    "by_position": "read a table without a header as borrower, lender, amount, or as bank, capital",
    "reverse_negative": "read a negative amount as a debt in the other direction",
    "fill_gaps": "keep a bank that only borrows or has no default probability, even with "
    "--drop-invalid or if its name resembles another's",
    "keep_sums": "keep a row that equals the sum of the others, instead of dropping it as a total",
}
ROWS_SHOWN = 25  # of a table of banks, in the terminal


def add_arguments(parser: argparse.ArgumentParser, formats: Sequence[str]) -> None:
    """Add the files, the options for reading them, and an output in one of these `formats`."""
    add = Options(parser)
    add.path(
        "exposures",
        "who owes whom: a list of loans or a matrix, as CSV, Excel, Parquet, GraphML, JSON "
        "or another common format",
        "EXPOSURES",
    )
    add.path(
        "banks", "each bank's capital; not needed if EXPOSURES holds it too", "BANKS", nargs="?"
    )
    add.switch("--gross", "count debts in full, without offsetting what two banks owe each other")
    add.choice("--format", formats, "what to write; default: a table, or what --output ends in")
    add.path("--output", "save the result in this file, instead of printing it")
    parser.set_defaults(formats=formats)

    add = Options(parser.add_argument_group("reading the files"))
    add.choice(
        "--direction",
        DIRECTIONS,
        "who the rows of a matrix are, or the sources of edges: borrowers or lenders",
    )
    add.text("--period", "VALUE", "the one date of a panel to read, such as 2019-Q4")
    add.repeated(
        "--where",
        "COLUMN=VALUE",
        "read only these rows; repeat for more columns, or more values of one",
    )
    add.switch("--drop-invalid", "leave out invalid rows, and list them")
    add.repeated(
        "--layer",
        "FILE",
        "a further layer of exposures; for layers in one list, see --layer-column",
        type=Path,
    )
    add.number(
        "--amount-scale",
        "multiply the exposures by X, to bring them to the unit of the capital",
        default=1.0,
    )
    for name, meaning in _SWITCHES.items():
        add.switch(flag(name), meaning)
    add.choice("--decimal", DECIMAL_MARKS, "the decimal mark, if the numbers do not show it")
    add.text("--encoding", "NAME", "the encoding of a file that is not Unicode, such as cp1250")
    for table in ("exposures", "banks"):
        add.text(f"--{table}-sheet", "NAME", f"the Excel sheet with the {table}")

    add = Options(parser.add_argument_group("if you have only each bank's interbank totals"))
    add.switch("--reconstruct", "estimate the network from the totals in EXPOSURES")
    add.switch(
        "--rescale", "if interbank assets and liabilities differ in sum, scale the liabilities"
    )
    add.path("--known", "exposures that you know, which the estimate keeps")
    add.choice(
        "--method",
        METHODS,
        "how to estimate; default maximum-entropy. The others draw many networks, and give a range",
    )
    add.whole("--draws", "how many networks to draw; default 100")
    add.whole("--links", "how many links a fitness network has; default 6 for each bank")
    add.whole("--seed", "fixes every random draw; default 0")

    add = Options(parser.add_argument_group("columns that the header does not make clear"))
    for role in COLUMN_ROLES:
        add.text(flag(f"{role}_column"), "NAME", f"the column with the {role.replace('_', ' ')}")


def output_format(args: argparse.Namespace) -> str:
    """The format that is asked for, once it is clear that it can be written."""
    table = vars(args).get("table")
    form = args.format or ("csv" if table else None)
    if args.output:
        form = _format_of_file(args, [form] if form else args.formats)
    if table and form != "csv":
        raise InputError(
            f"--table chooses what a CSV file holds; the format {form} has every table"
        )
    return form or "table"


def _format_of_file(args: argparse.Namespace, allowed: Sequence[str]) -> str:
    formats = {_SUFFIXES[name]: name for name in allowed}
    check_destination(args.output, formats)
    for given in (args.exposures, args.banks, args.known, *args.layer, vars(args).get("scenarios")):
        if given and given.exists() and args.output.exists() and given.samefile(args.output):
            raise InputError(f"--output would overwrite {given}, which holds your data")
    return formats[args.output.suffix.lower()]


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords that `load` and `reconstruct` have in common."""
    columns = {role: getattr(args, f"{role}_column") for role in COLUMN_ROLES}
    shared = ["rescale", "drop_invalid", "decimal", "encoding", "exposures_sheet", "period"]
    shared += ["direction", "amount_scale", *_SWITCHES]
    return {
        "where": conditions(args.where),
        "columns": {role: name for role, name in columns.items() if name is not None},
        **{name: getattr(args, name) for name in shared},
    }


def read(args: argparse.Namespace) -> Any:
    """The system, or the ensemble or history, that the files and options describe."""
    from crisis_abm.analysis.loading import read_any

    names = ["gross", "reconstruct", "banks_sheet", "known", "method", "draws", "links", "seed"]
    options = {name: getattr(args, name) for name in names} | reading_options(args)
    if vars(args).get("correlation") is not None and args.method in (None, METHODS[0]):
        options["seed"] = None  # it is for the defaults that are drawn
    with printed_warnings():
        return read_any(
            args.exposures,
            args.banks,
            by_periods=vars(args).get("by_period", False),
            layers=args.layer,
            **options,
        )


def add_shock_arguments(add: Options, meaning: str) -> None:
    """Add --shock and its companions to a group. `meaning` is what a shock does."""
    add.repeated("--shock", "BANK[=LEVEL]", f"{meaning}; repeat it for several banks")
    add.switch("--shock-all", "shock every bank in that way")
    add.number(
        "--distress", "the size of those shocks, from 0 to 1; default 1, which is failure", "LEVEL"
    )


def shock_levels(system: Any, args: argparse.Namespace) -> dict[Any, Any]:
    """Return the distress that the options give to each bank of `system` that is shocked."""
    if args.distress is not None and not args.shock and not args.shock_all:
        raise InputError("name the banks to shock, with --shock BANK or --shock-all")
    distress = 1.0 if args.distress is None else args.distress
    levels = dict.fromkeys(system.names if args.shock_all else [], distress)
    for given in args.shock:
        name, equals, level = given.rpartition("=")
        if equals and given not in system.names:  # a name may itself hold an equals sign
            levels[name] = level
        else:
            levels[given] = distress
    return levels
