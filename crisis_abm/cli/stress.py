"""`crisis-abm stress`: contagion models on the user's own interbank data."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crisis_abm.cli import own_data
from crisis_abm.cli.printing import printed_warnings, warn
from crisis_abm.errors import InputError
from crisis_abm.files.options import MODELS, SENIORITIES, SWEEPS, spelled_as_flags

if TYPE_CHECKING:
    from crisis_abm.analysis import StressTest

_ROWS_SHOWN = 10
_PASSED_ON = ("asset_shock", "scenarios", "recovery", "external_recovery", "interbank_recovery")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s EXPOSURES [BANKS] [--model MODEL] [options]"
    add = parser.add_argument_group("the models").add_argument
    add("--model", choices=MODELS, action="append", help="default: all that the data allows")
    add(
        "--recovery",
        type=float,
        metavar="X",
        help="from a failed bank; default 0 in the cascade, and 1 under clearing, where it is "
        "both alpha and beta",
    )
    add("--external-recovery", type=float, metavar="X", help="clearing's alpha alone")
    add("--interbank-recovery", type=float, metavar="X", help="clearing's beta alone")
    add("--seniority", choices=SENIORITIES, help="of creditors under clearing; default equal")

    add = parser.add_argument_group("the shock, if not each bank in turn").add_argument
    own_data.add_shock_arguments(
        add, "this bank loses its capital, or under clearing its external assets"
    )
    add(
        "--asset-shock",
        type=float,
        metavar="SHARE",
        help="every bank loses this of its external assets",
    )
    add(
        "--scenarios",
        type=Path,
        metavar="FILE",
        help="a table with scenario, bank (or *), and distress, asset_shock or loss",
    )
    add("--sweep", choices=SWEEPS, help="also run it from 0 to 1, to see where the system tips")

    add = parser.add_argument_group("what to show").add_argument
    add(
        "--top",
        type=own_data.count,
        default=argparse.SUPPRESS,
        metavar="N",
        help=f"rows of each table in the terminal, or all; default {_ROWS_SHOWN}",
    )
    add("--table", choices=("banks", "scenarios", "sweep"), help="print just this table, as CSV")
    own_data.add_arguments(parser, ("table", "csv", "json", "html"))


@spelled_as_flags()
def execute(args: argparse.Namespace) -> None:
    args.format = args.format or ("csv" if args.table else None)
    form = own_data.output_format(args)
    if args.table and form != "csv":
        raise InputError(
            f"--table chooses what a CSV file holds; the format {form} has every table"
        )
    if args.table == "sweep" and not args.sweep:
        raise InputError("--table sweep needs --sweep shock or --sweep recovery")
    if args.sweep and args.table not in (None, "sweep"):
        raise InputError(f"--table {args.table} would not show the sweep")
    if "top" in args and form != "table":
        warn(f"--top has no effect: the format {form} has every row")

    from crisis_abm.analysis import html_report
    from crisis_abm.reporting.analysis.page import document_of
    from crisis_abm.reporting.document import as_text

    system = own_data.read(args)
    with printed_warnings():
        test = system.stress(
            args.model,
            shock=own_data.shock_levels(system, args) or None,
            progress=True,
            **{name: getattr(args, name) for name in (*_PASSED_ON, "seniority", "sweep")},
        )
    if form == "json":
        text = own_data.as_json(system, _as_records(test), test.warnings)
    elif form == "html":
        text = html_report(test)
    elif form == "csv":
        text = own_data.as_csv(
            getattr(test, args.table or ("sweep" if args.sweep else "banks")), system
        )
        for name, said in (document_of(test).conventions or {}).items():
            print(f"{name}: {said}", file=sys.stderr)
        for name, why in test.skipped.items():
            warn(f"{name} was not run: {why}")
    else:
        text = as_text(document_of(test), getattr(args, "top", _ROWS_SHOWN))
    own_data.write(text, args.output, form)


def _as_records(test: "StressTest") -> dict[str, Any]:
    from crisis_abm.files import frames

    def by_model(table: Any) -> list[dict[str, Any]]:
        """Without the measures that only other models have."""
        rows = []
        for _, part in table.groupby(level="model", sort=False):
            is_foreign = part.isna().all() & ~part.columns.str.startswith("fails_in_round")
            rows += frames.records(part.loc[:, ~is_foreign])
        return rows

    results = {
        "shock": test.shock,
        "conventions": test.conventions,
        "skipped": test.skipped,
        "spectral_radius": test.spectral_radius,
        "banks": by_model(test.banks),
        "scenarios": by_model(test.scenarios),
        "agreement": frames.records(test.agreement()),
    }
    return results | ({} if test.sweep is None else {"sweep": by_model(test.sweep)})
