"""`crisis-abm risk`: the systemic risk in the user's own interbank data."""

import argparse
from pathlib import Path

from crisis_abm.cli import data_options, output
from crisis_abm.errors import InputError
from crisis_abm.files.options import METHODS, spelled_as_flags
from crisis_abm.files.writing import check_destination
from crisis_abm.reporting.document import Document

_LIABILITIES_SHOWN, _PERIODS_SHOWN = 10, 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `crisis-abm risk` to its parser."""
    parser.usage = "%(prog)s EXPOSURES [BANKS] [options]"
    add = parser.add_argument_group("measures").add_argument
    data_options.add_count(
        add,
        "--top",
        f"rows of each table to list, or all; default {_LIABILITIES_SHOWN} liabilities, and "
        f"at least {data_options.ROWS_SHOWN} banks",
    )
    data_options.add_count(
        add,
        "--largest",
        "evaluate the N largest liabilities, or all; default: as many as take a few seconds",
    )
    add("--exact", action="store_true", help="add the exact expected loss (up to 20 banks)")
    data_options.add_shock_arguments(add, "put this bank in distress")
    add(
        "--correlation",
        type=float,
        metavar="X",
        help="add the expected loss if defaults are so correlated",
    )
    add("--samples", type=int, metavar="N", help="for it; default: as many as take a few seconds")
    add(
        "--table",
        choices=("banks", "liabilities", "shock", "layers", "estimate"),
        help="print just this table, as CSV; estimate is the network of --reconstruct",
    )
    add = parser.add_argument_group("a panel over time").add_argument
    add(
        "--by-period",
        action="store_true",
        help="measure each period on its own; with --table banks, each bank in each period",
    )
    add("--figure", type=Path, metavar="FILE", help="save their figure, as .png, .pdf or .svg")
    data_options.add_arguments(parser, ("table", "csv", "json", "html"))


@spelled_as_flags()
def execute(args: argparse.Namespace) -> None:
    """Read the files, and print or save the measures that the options ask for."""
    form = data_options.output_format(args)
    _check_options(args, form)
    if args.by_period:
        document = _over_periods(args)
    elif args.method not in (None, METHODS[0]):
        document = _over_draws(args)
    else:
        document = _estimate(args) if args.table == "estimate" else _one_network(args)
    output.write_figure(document, args.figure)
    output.write(document, form, args.output)


def _check_options(args: argparse.Namespace, form: str) -> None:
    is_shocked = args.shock or args.shock_all
    if form == "csv":
        single_figures = {"--exact": args.exact, "--correlation": args.correlation is not None}
        data_options.refuse(single_figures, "has no place in CSV; use --format table, json or html")
    if args.samples is not None and args.correlation is None:
        raise InputError("--samples applies only with --correlation")
    if (args.distress is not None or args.table == "shock") and not is_shocked:
        raise InputError("name the banks to shock, with --shock BANK or --shock-all")
    if is_shocked and args.table not in (None, "shock"):
        raise InputError(f"--table {args.table} would not show the shock")
    if args.table == "estimate" and not (args.reconstruct or args.method):
        raise InputError("--table estimate applies only with --reconstruct")
    if args.figure and not args.by_period:
        raise InputError(
            "--figure draws the measures of --by-period; for others, --output FILE.html"
        )
    idle = ["--top"] * ("top" in args and form == "csv")
    idle += ["--largest"] * ("largest" in args and form == "csv" and args.table != "liabilities")
    if args.table == "estimate" and args.method in (None, METHODS[0]):
        idle += [f"--{name}" for name in ("layer", "draws", "links", "seed") if getattr(args, name)]
        idle += ["--gross"] * args.gross + ["the table of banks"] * bool(args.banks)
    if idle:
        output.warn(f"{' and '.join(idle)} had no effect on this CSV table")


def _estimate(args: argparse.Namespace) -> Document:
    from crisis_abm.analysis import reconstruct
    from crisis_abm.reporting.analysis.risk import estimate_document

    options = data_options.reading_options(args)
    with output.printed_warnings():
        return estimate_document(reconstruct(args.exposures, known=args.known, **options))


def _one_network(args: argparse.Namespace) -> Document:
    from crisis_abm.reporting.analysis.risk import risk_document

    system = data_options.read(args)
    levels = data_options.shock_levels(system, args)
    shock = system.shock(levels) if levels else None
    correlated = None
    if args.correlation is not None:
        correlated = system.correlated_loss(args.correlation, args.samples, args.seed or 0, True)
    top = getattr(args, "top", _LIABILITIES_SHOWN)
    return risk_document(
        system,
        top=top,
        top_banks=None if top is None else max(top, data_options.ROWS_SHOWN),
        largest=vars(args).get("largest", "auto"),
        exact=args.exact,
        shock=shock,
        correlated=correlated,
        table=args.table,
        progress=True,
    )


def _over_periods(args: argparse.Namespace) -> Document:
    for_one_period = {
        "--shock": args.shock or args.shock_all,
        "--exact": args.exact,
        "--correlation": args.correlation is not None,
        "--largest": "largest" in args,
        f"--table {args.table}": args.table not in (None, "banks"),
    }
    data_options.refuse(for_one_period, "is for one period: pick it with --period, not --by-period")
    if args.figure:
        check_destination(args.figure, output.FIGURE_SUFFIXES)

    from crisis_abm.reporting.analysis.many_networks import history_document

    top = getattr(args, "top", _PERIODS_SHOWN)
    return history_document(data_options.read(args), top, args.table, bool(args.figure))


def _over_draws(args: argparse.Namespace) -> Document:
    for_one_network = {
        "--exact": args.exact,
        "--largest": "largest" in args,
        "--correlation": args.correlation is not None,
        f"--table {args.table}": args.table in ("liabilities", "layers"),
    }
    data_options.refuse(
        for_one_network, f"needs one network, and --method {args.method} draws many"
    )
    data_options.refuse(
        {"--shock": args.shock or args.shock_all}, "over many networks is in crisis-abm stress"
    )

    from crisis_abm.reporting.analysis.many_networks import ensemble_document

    top = getattr(args, "top", data_options.ROWS_SHOWN)
    return ensemble_document(data_options.read(args), top, args.table)
