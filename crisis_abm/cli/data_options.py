"""The options that `risk`, `stress` and `quote` share, for reading the user's interbank data."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from crisis_abm.cli.output import printed_warnings
from crisis_abm.errors import InputError
from crisis_abm.files.options import COLUMN_ROLES, DECIMAL_MARKS, DIRECTIONS, METHODS, conditions
from crisis_abm.files.writing import check_destination

_SUFFIXES = {"table": ".txt", "csv": ".csv", "json": ".json", "html": ".html"}
_SWITCHES = {
    "by_position": "a table without names above its columns is in the usual order",
    "reverse_negative": "a negative amount is a debt the other way",
    "fill_gaps": "keep a bank that only borrows or has no default probability, even with "
    "--drop-invalid or if its name resembles another's",
    "keep_sums": "a row that is the sum of others is not a total",
}
ROWS_SHOWN = 25  # of a table of banks, in the terminal


def add_arguments(parser: argparse.ArgumentParser, formats: Sequence[str]) -> None:
    """Add the files, the options for reading them, and an output in one of these `formats`."""
    parser.add_argument(
        "exposures",
        type=Path,
        metavar="EXPOSURES",
        help="who owes whom: a list of loans or a matrix, as CSV, Excel, Parquet, GraphML, JSON "
        "or another common format",
    )
    parser.add_argument(
        "banks",
        type=Path,
        nargs="?",
        metavar="BANKS",
        help="each bank's capital; not needed if EXPOSURES holds it too",
    )
    parser.add_argument("--gross", action="store_true", help="do not net the exposures")
    parser.add_argument("--format", choices=formats, help="default: table, or as FILE ends")
    parser.add_argument("--output", type=Path, metavar="FILE", help="save instead of printing")
    parser.set_defaults(formats=formats)

    add = parser.add_argument_group("reading the files").add_argument
    add(
        "--direction",
        choices=DIRECTIONS,
        help="who the rows of a matrix are, or the sources of edges: borrowers or lenders",
    )
    add("--period", metavar="VALUE", help="the one date of a panel to read, such as 2019-Q4")
    add(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="read only these rows; repeat for more columns, or more values of one",
    )
    add("--drop-invalid", action="store_true", help="leave out invalid rows, and list them")
    add(
        "--layer",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a further layer of exposures; for layers in one list, see --layer-column",
    )
    add(
        "--amount-scale",
        type=float,
        default=1.0,
        metavar="X",
        help="multiply the exposures by X, to bring them to the unit of the capital",
    )
    for name, meaning in _SWITCHES.items():
        add(f"--{name.replace('_', '-')}", action="store_true", help=meaning)
    add("--decimal", choices=DECIMAL_MARKS, help="the decimal mark, if the numbers do not show it")
    add("--encoding", metavar="NAME", help="of text that is not Unicode, such as cp1250")
    for table in ("exposures", "banks"):
        add(f"--{table}-sheet", metavar="NAME", help=f"the Excel sheet with the {table}")
    add = parser.add_argument_group("if you have only each bank's interbank totals").add_argument
    add("--reconstruct", action="store_true", help="EXPOSURES has these: estimate the network")
    add("--rescale", action="store_true", help="scale the liabilities to the sum of the assets")
    add("--known", type=Path, metavar="FILE", help="exposures to hold fixed")
    add(
        "--method",
        choices=METHODS,
        help="default: maximum-entropy. The others draw many networks, and give a range",
    )
    add("--draws", type=int, metavar="N", help="networks to draw; default 100")
    add("--links", type=int, metavar="N", help="of a fitness network; default 6 for each bank")
    add("--seed", type=int, metavar="N", help="of anything that is drawn; default 0")
    add = parser.add_argument_group("columns that the header does not make clear").add_argument
    for role in COLUMN_ROLES:
        add(f"--{role.replace('_', '-')}-column", metavar="NAME")


def add_count(add: Any, flag: str, meaning: str) -> None:
    """Add an option that takes a whole number or "all". It is only in `args` if it was given."""
    add(flag, type=_count, default=argparse.SUPPRESS, metavar="N", help=meaning)


def _count(text: str) -> int | None:
    if text == "all":
        return None
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number or all, not {text!r}")
    return int(text)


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


def add_shock_arguments(add: Any, meaning: str) -> None:
    """Add --shock and its companions with a group's `add`. `meaning` is what a shock does."""
    add(
        "--shock",
        action="append",
        default=[],
        metavar="BANK[=LEVEL]",
        help=f"{meaning}; repeat for a set",
    )
    add("--shock-all", action="store_true", help="the same for every bank")
    add("--distress", type=float, metavar="LEVEL", help="of the shock, from 0 to 1; default 1")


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


def refuse(given: dict[str, Any], reason: str) -> None:
    """Raise an error that gives the `reason`, for the first of these flags that was given."""
    for flag, is_given in given.items():
        if is_given:
            raise InputError(f"{flag} {reason}")
