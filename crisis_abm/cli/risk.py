"""`crisis-abm risk`: the systemic risk in the user's own interbank data."""

import argparse
import sys
from typing import Any

from crisis_abm.cli import over_time, own_data
from crisis_abm.cli.printing import printed_warnings, warn
from crisis_abm.errors import InputError
from crisis_abm.files.options import METHODS, spelled_as_flags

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
    own_data.add_shock_arguments(add, "put this bank in distress")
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
    elif args.method not in (None, METHODS[0]):
        text = _range(args, form)
    else:
        text = _estimate(args) if args.table == "estimate" else _results(args, form)
    own_data.write(text, args.output, form)


def _check_options(args: argparse.Namespace, form: str) -> None:
    is_shocked = args.shock or args.shock_all
    if args.table and form != "csv":
        raise InputError(
            f"--table chooses what a CSV file holds; the format {form} has every table"
        )
    if form == "csv":
        single_figures = {"--exact": args.exact, "--correlation": args.correlation is not None}
        own_data.refuse(single_figures, "has no place in CSV; use --format table, json or html")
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
        warn(f"{' and '.join(idle)} had no effect on this CSV table")


def _estimate(args: argparse.Namespace) -> str:
    from crisis_abm.analysis import reconstruct
    from crisis_abm.files import frames
    from crisis_abm.reporting.analysis import display

    with printed_warnings():
        estimate = reconstruct(args.exposures, known=args.known, **own_data.reading_options(args))
    print(display.as_lines(estimate.attrs["read"]), file=sys.stderr)
    warn("this is a maximum-entropy estimate, which tends to understate contagion")
    return frames.as_csv(estimate)


def _results(args: argparse.Namespace, form: str) -> str:
    from crisis_abm.analysis import html_report
    from crisis_abm.files import frames
    from crisis_abm.reporting.analysis import display
    from crisis_abm.reporting.analysis.risk import further_sections
    from crisis_abm.reporting.document import sections_as_text

    system = own_data.read(args)
    levels = own_data.shock_levels(system, args)
    shock = system.shock(levels) if levels else None
    correlated = None
    if args.correlation is not None:
        correlated = system.correlated_loss(args.correlation, args.samples, args.seed or 0, True)
    exact = display.exact_losses(system) if args.exact else None
    if form == "csv" and system.estimated:
        warn(f"the exposures are {system.assumptions()['exposures']}")
    if args.table == "layers":
        return own_data.as_csv(system.layers().banks, system)
    if form == "csv" and args.table != "liabilities":
        return own_data.as_csv(shock.banks if shock else system.banks(), system)

    largest: Any = getattr(args, "largest", "auto")
    liabilities = system.liabilities(largest, progress=True)
    coverage = display.coverage(system, liabilities)
    asked = getattr(args, "top", _LIABILITIES_SHOWN)
    top = len(liabilities) if asked is None else asked
    if form == "csv":
        if coverage:
            warn(coverage)
        return own_data.as_csv(liabilities, system)
    if form == "html":
        return html_report(
            system, top=top, largest=largest, exact=args.exact, shock=shock, correlated=correlated
        )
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
        if correlated:
            results["correlated_defaults"] = correlated._asdict()
        if system._layers:
            results["layers"], results["layer_banks"] = map(frames.records, system.layers())
        return own_data.as_json(system, results)

    n_banks = None if asked is None else max(asked, own_data.ROWS_SHOWN)
    parts = [
        display.heading(system),
        f"Expected systemic loss: {display.money(system.expected_systemic_loss())}",
        display.top_of(display.ranked_banks(system), n_banks, "banks"),
    ]
    if top and len(liabilities):
        title = f"The liabilities that add most to the expected loss. {coverage}".strip()
        table = display.top_of(liabilities, top, "liabilities", "--table liabilities")
        parts.append(f"{title}\n{table}")
    parts += sections_as_text(further_sections(system, correlated), n_banks)
    if exact is not None:
        parts.append(display.text_table(exact))
    if shock:
        table = display.top_of(display.distressed_banks(shock), n_banks, "banks")
        parts.append(f"{display.describe_shock(shock)}\n{table}")
    return "\n\n".join(parts)


def _range(args: argparse.Namespace, form: str) -> str:
    """The measures over many possible networks."""
    for_one_network = {
        "--exact": args.exact,
        "--largest": "largest" in args,
        "--correlation": args.correlation is not None,
        f"--table {args.table}": args.table in ("liabilities", "layers"),
    }
    own_data.refuse(for_one_network, f"needs one network, and --method {args.method} draws many")
    own_data.refuse(
        {"--shock": args.shock or args.shock_all}, "over many networks is in crisis-abm stress"
    )

    import pandas as pd

    from crisis_abm.analysis import html_report
    from crisis_abm.files import frames
    from crisis_abm.reporting.analysis.page import document_of
    from crisis_abm.reporting.document import as_text

    ensemble = own_data.read(args)
    if args.table == "estimate":
        draws = {draw: system._loans() for draw, system in enumerate(ensemble.systems)}
        return own_data.as_csv(pd.concat(draws, names=["draw"]).droplevel(1), ensemble)
    if form == "csv":
        return own_data.as_csv(ensemble.banks(), ensemble)
    if form == "html":
        return html_report(ensemble)
    if form == "json":
        median, low, high = ensemble.expected_systemic_loss()
        name = "expected_systemic_loss"
        results = {name: median, f"{name}_low": low, f"{name}_high": high}
        results |= {"n_riskiest": ensemble.n_riskiest, "banks": frames.records(ensemble.banks())}
        return own_data.as_json(ensemble, results)
    return as_text(document_of(ensemble), getattr(args, "top", own_data.ROWS_SHOWN))
