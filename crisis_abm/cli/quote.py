"""`crisis-abm quote`: the systemic risk tax on a proposed loan, from the user's own data."""

import argparse

from crisis_abm.cli import data_options, output
from crisis_abm.cli.options import Options
from crisis_abm.files.options import spelled_as_flags
from crisis_abm.files.text import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `crisis-abm quote` to its parser."""
    parser.usage = "%(prog)s EXPOSURES [BANKS] --borrower BANK --amount X [options]"
    add = Options(parser.add_argument_group("the loan"))
    add.text("--borrower", "BANK", "the bank that would borrow", required=True)
    add.text("--lender", "BANK", "the bank that would lend; default: each other bank in turn")
    add.number("--amount", "the size of the loan, in the unit of your data", required=True)
    add.number(
        "--zeta", "the share of the added expected loss that is charged; default 0.02", default=0.02
    )
    add.switch(
        "--on-top",
        "add the loan to the net network without netting again, as in the paper's equation",
    )
    add.number(
        "--maturity", "the loan's term; a bank may then default at any time until it ends", "YEARS"
    )
    add.number(
        "--hazard-rate",
        "with --maturity, every bank's rate of default per year; default: the hazard_rate column, "
        "or else the rate that gives each bank's default probability in one year",
    )
    add.number(
        "--discount-rate", "with --maturity, the continuous discount rate per year; default 0"
    )
    add.count("--top", f"lenders to list in a table, or all; default {data_options.ROWS_SHOWN}")
    data_options.add_arguments(parser, ("table", "csv", "json"))


@spelled_as_flags()
def execute(args: argparse.Namespace) -> None:
    """Read the files, and print or save the tax that each lender would pay."""
    form = data_options.output_format(args)
    if "top" in args and form != "table":
        output.warn(f"--top has no effect: the format {form} lists every lender")

    from crisis_abm.reporting.analysis.quote import quote_document

    system = data_options.read(args)
    names = ("borrower", "amount", "zeta", "on_top", "maturity", "hazard_rate", "discount_rate")
    terms = {name: getattr(args, name) for name in names}
    quotes = system.quote(**terms, lender=args.lender, progress=True)
    if args.lender is None and (n_left_out := len(system.names) - 1 - len(quotes)):
        output.warn(f"no quote from {counted(n_left_out, 'bank')} whose capital is not known")
    top = getattr(args, "top", data_options.ROWS_SHOWN)
    output.write(quote_document(system, quotes, terms, top), form, args.output)
