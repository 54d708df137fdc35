"""`crisis-abm quote`: the systemic risk tax on a proposed loan, from the user's own data."""

import argparse

from crisis_abm.cli import own_data
from crisis_abm.cli.printing import warn
from crisis_abm.files.options import spelled_as_flags
from crisis_abm.files.text import counted, printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s EXPOSURES [BANKS] --borrower BANK --amount X [options]"
    add = parser.add_argument_group("the loan").add_argument
    add("--borrower", required=True, metavar="BANK")
    add("--lender", metavar="BANK", help="default: every other bank, cheapest first")
    add("--amount", type=float, required=True, metavar="X", help="in the unit of your data")
    add(
        "--zeta",
        type=float,
        default=0.02,
        metavar="X",
        help="the share of the added expected loss that is charged; default 0.02",
    )
    add(
        "--on-top",
        action="store_true",
        help="add the loan to the net network without netting again, as in the paper's equation",
    )
    add("--maturity", type=float, metavar="YEARS", help="let defaults come at any time until then")
    add(
        "--hazard-rate",
        type=float,
        metavar="X",
        help="per year, for every bank; default: the hazard_rate column, or else the rate that "
        "gives each bank's default probability in one year",
    )
    add("--discount-rate", type=float, metavar="X", help="per year, continuous; default 0")
    add(
        "--top",
        type=own_data.count,
        default=argparse.SUPPRESS,
        metavar="N",
        help=f"lenders to list in a table, or all; default {own_data.ROWS_SHOWN}",
    )
    own_data.add_arguments(parser, ("table", "csv", "json"))


@spelled_as_flags()
def execute(args: argparse.Namespace) -> None:
    form = own_data.output_format(args)
    if "top" in args and form != "table":
        warn(f"--top has no effect: the format {form} lists every lender")

    from crisis_abm.files import frames
    from crisis_abm.reporting.analysis import display

    system = own_data.read(args)
    names = ("borrower", "amount", "zeta", "on_top", "maturity", "hazard_rate", "discount_rate")
    terms = {name: getattr(args, name) for name in names}
    quotes = system.quote(**terms, lender=args.lender, progress=True)
    if args.lender is None and (n_left_out := len(system.names) - 1 - len(quotes)):
        warn(f"no quote from {counted(n_left_out, 'bank')} whose capital is not known")
    if form == "json":
        text = own_data.as_json(system, terms | {"quotes": frames.records(quotes)})
    elif form == "csv":
        text = own_data.as_csv(quotes, system)
    else:
        table = display.top_of(quotes, getattr(args, "top", own_data.ROWS_SHOWN), "lenders")
        text = f"{display.heading(system)}\n\n{_describe(args)}\n{table}"
    own_data.write(text, args.output, form)


def _describe(args: argparse.Namespace) -> str:
    terms = [f"A loan of {args.amount:,.12g} to {printable(args.borrower)}", f"zeta {args.zeta:g}"]
    if args.on_top:
        terms.append("on top of the network")
    if args.maturity is not None:
        terms.append(f"maturity {args.maturity:g}, discount rate {args.discount_rate or 0:g}")
    if args.hazard_rate is not None:
        terms.append(f"hazard rate {args.hazard_rate:g}")
    return ", ".join(terms)
