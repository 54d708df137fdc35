"""`crisis-abm risk`: the systemic risk in the user's own interbank data."""

import argparse

from crisis_abm.cli import data_options, output
from crisis_abm.cli.options import Options
from crisis_abm.errors import InputError
from crisis_abm.files.options import METHODS, spelled_as_flags
from crisis_abm.files.writing import check_destination
from crisis_abm.reporting.document import Document

_LIABILITIES_SHOWN, _PERIODS_SHOWN = 10, 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `crisis-abm risk` to its parser."""
    parser.usage = "%(prog)s EXPOSURES [BANKS] [options]"
    add = Options(parser.add_argument_group("measures"))
    add.count(
        "--top",
        f"rows of each table to list, or all; default {_LIABILITIES_SHOWN} liabilities, and "
        f"at least {data_options.ROWS_SHOWN} banks",
    )
    add.count(
        "--largest",
        "evaluate the N largest liabilities, or all; default: as many as take a few seconds",
    )
    add.switch("--exact", "also sum the expected loss over every set of defaults (up to 20 banks)")
    data_options.add_shock_arguments(add, "put this bank in distress")
    add.number("--correlation", "also give the expected loss if defaults have this correlation")
    add.whole("--samples", "draws for --correlation; default: as many as take a few seconds")
    add.choice(
        "--table",
        ("banks", "liabilities", "shock", "layers", "estimate"),
        "print just this table, as CSV; estimate is the network of --reconstruct",
    )

    add = Options(parser.add_argument_group("a panel over time"))
    add.switch(
        "--by-period",
        "measure each period on its own; with --table banks, each bank in each period",
    )
    add.path("--figure", "save a figure of the periods, as .png, .pdf or .svg")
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
        reason = "has no place in CSV; use --format table, json or html"
        _refuse(args, ["--exact", "--correlation"], reason)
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


def _refuse(args: argparse.Namespace, flags: list[str], reason: str) -> None:
    """Raise an error that gives the `reason`, for the first of these flags that was given."""
    is_given = {
        "--shock": args.shock or args.shock_all,
        "--exact": args.exact,
        "--correlation": args.correlation is not None,
        "--largest": "largest" in args,
        f"--table {args.table}": True,
    }
    for flag in flags:
        if is_given.get(flag):
            raise InputError(f"{flag} {reason}")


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
    reason = "is for one period: pick it with --period, not --by-period"
    _refuse(args, ["--shock", "--exact", "--correlation", "--largest"], reason)
    if args.table not in (None, "banks"):
        raise InputError(f"--table {args.table} {reason}")
    if args.figure:
        check_destination(args.figure, output.FIGURE_SUFFIXES)

    from crisis_abm.reporting.analysis.many_networks import history_document

    top = getattr(args, "top", _PERIODS_SHOWN)
    return history_document(data_options.read(args), top, args.table, bool(args.figure))


def _over_draws(args: argparse.Namespace) -> Document:
    flags = ["--exact", "--largest", "--correlation", "--table liabilities", "--table layers"]
    _refuse(args, flags, f"needs one network, and --method {args.method} draws many")
    _refuse(args, ["--shock"], "over many networks is in crisis-abm stress")

    from crisis_abm.reporting.analysis.many_networks import ensemble_document

    top = getattr(args, "top", data_options.ROWS_SHOWN)
    return ensemble_document(data_options.read(args), top, args.table)
