"""`crisis-abm risk`: the systemic risk in the user's own interbank data."""

import argparse
import sys
from typing import TYPE_CHECKING, Any

from crisis_abm.cli import over_time, own_data
from crisis_abm.errors import InputError
from crisis_abm.files.options import spelled_as_flags

if TYPE_CHECKING:
    from crisis_abm.analysis.system import BankingSystem, Shock

_LIABILITIES_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s EXPOSURES [BANKS] [options]"
    add = parser.add_argument_group("measures").add_argument
    add(
        "--top",
        type=own_data.count,
        default=argparse.SUPPRESS,
        metavar="N",
        help=f"rows of each table to list, or all; default {_LIABILITIES_SHOWN} liabilities, and "
        f"at least {own_data.ROWS_SHOWN} banks",
    )
    add(
        "--largest",
        type=own_data.count,
        default=argparse.SUPPRESS,
        metavar="N",
        help="evaluate the N largest liabilities, or all; default: as many as take a few seconds",
    )
    add("--exact", action="store_true", help="add the exact expected loss (up to 20 banks)")
    add(
        "--shock",
        action="append",
        default=[],
        metavar="BANK[=LEVEL]",
        help="put this bank in distress; repeat for a set",
    )
    add("--shock-all", action="store_true", help="put every bank in distress")
    add("--distress", type=float, metavar="LEVEL", help="of the shock, from 0 to 1; default 1")
    add(
        "--table",
        choices=("banks", "liabilities", "shock", "estimate"),
        help="print just this table, as CSV; estimate is the network of --reconstruct",
    )
    over_time.add_arguments(parser)
    own_data.add_arguments(parser, ("table", "csv", "json", "html"))


@spelled_as_flags()
def execute(args: argparse.Namespace) -> None:
    if args.table and not args.format:
        args.format = "csv"
    form = own_data.output_format(args)
    _check_options(args, form)
    if args.by_period:
        text = over_time.results(args, form)
    else:
        text = _estimate(args) if args.table == "estimate" else _results(args, form)
    own_data.write(text, args.output, form)


def _check_options(args: argparse.Namespace, form: str) -> None:
    is_shocked = args.shock or args.shock_all
    if args.table and form != "csv":
        raise InputError(
            f"--table chooses what a CSV file holds; the format {form} has every table"
        )
    if args.exact and form == "csv":
        raise InputError("--exact has no place in CSV; use --format table, json or html")
    if (args.distress is not None or args.table == "shock") and not is_shocked:
        raise InputError("name the banks to shock, with --shock BANK or --shock-all")
    if is_shocked and args.table not in (None, "shock"):
        raise InputError(f"--table {args.table} would not show the shock")
    if args.table == "estimate" and not args.reconstruct:
        raise InputError("--table estimate applies only with --reconstruct")
    if args.figure and not args.by_period:
        raise InputError(
            "--figure draws the measures of --by-period; for others, --output FILE.html"
        )
    idle = ["--top"] * ("top" in args and form == "csv")
    idle += ["--largest"] * ("largest" in args and form == "csv" and args.table != "liabilities")
    if args.table == "estimate":
        idle += ["--gross"] * args.gross + ["the table of banks"] * bool(args.banks)
    if idle:
        own_data.warn(f"{' and '.join(idle)} had no effect on this CSV table")


def _estimate(args: argparse.Namespace) -> str:
    from crisis_abm.analysis import display, reconstruct
    from crisis_abm.files import frames

    with own_data.printed_warnings():
        estimate = reconstruct(args.exposures, **own_data.reading_options(args))
    print(display.as_lines(estimate.attrs["read"]), file=sys.stderr)
    own_data.warn("this is a maximum-entropy estimate, which tends to understate contagion")
    return frames.as_csv(estimate)


def _results(args: argparse.Namespace, form: str) -> str:
    from crisis_abm.analysis import display, html_report, load
    from crisis_abm.files import frames

    system = own_data.read(load, args)
    shock = _shock(system, args)
    exact = display.exact_losses(system) if args.exact else None
    if form == "csv" and system.estimated:
        own_data.warn(f"the exposures are {system.assumptions()['exposures']}")
    if form == "csv" and args.table != "liabilities":
        return own_data.as_csv(shock.banks if shock else system.banks(), system)

    largest: Any = getattr(args, "largest", "auto")
    liabilities = system.liabilities(largest, progress=True)
    coverage = display.coverage(system, liabilities)
    asked = getattr(args, "top", _LIABILITIES_SHOWN)
    top = len(liabilities) if asked is None else asked
    if form == "csv":
        if coverage:
            own_data.warn(coverage)
        return own_data.as_csv(liabilities, system)
    if form == "html":
        return html_report(system, top=top, largest=largest, exact=args.exact, shock=shock)
    if form == "json":
        results: dict[str, Any] = {
            "expected_systemic_loss": system.expected_systemic_loss(),
            "banks": frames.records(system.banks()),
            "liabilities_in_all": system.n_liabilities,
            "liabilities_evaluated": len(liabilities),
            "liabilities": frames.records(liabilities.head(top)),
        }
        if exact is not None:
            results["exact_expected_loss"] = exact.drop(columns="measure").to_dict("index")
        if shock:
            results["shock"] = shock._asdict() | {"banks": frames.records(shock.banks)}
        return own_data.as_json(system, results)

    n_banks = None if asked is None else max(asked, own_data.ROWS_SHOWN)
    parts = [
        display.heading(system),
        f"Expected systemic loss: {display.money(system.expected_systemic_loss())}",
        own_data.top_of(display.ranked_banks(system), n_banks, "banks"),
    ]
    if top and len(liabilities):
        title = f"The liabilities that add most to the expected loss. {coverage}".strip()
        table = own_data.top_of(liabilities, top, "liabilities", "--table liabilities")
        parts.append(f"{title}\n{table}")
    if exact is not None:
        parts.append(display.text_table(exact))
    if shock:
        table = own_data.top_of(display.distressed_banks(shock), n_banks, "banks")
        parts.append(f"{display.describe_shock(shock)}\n{table}")
    return "\n\n".join(parts)


def _shock(system: "BankingSystem", args: argparse.Namespace) -> "Shock | None":
    distress = 1.0 if args.distress is None else args.distress
    levels = dict.fromkeys(system.names if args.shock_all else [], distress)
    for given in args.shock:
        name, equals, level = given.rpartition("=")
        if equals and given not in system.names:  # a name may itself hold an equals sign
            levels[name] = level
        else:
            levels[given] = distress
    return system.shock(levels) if levels else None
