"""Banks without an interbank network, which is all that fire sales need."""

from typing import Any

from scipy import sparse

from crisis_abm.analysis.assembly import layouts_of
from crisis_abm.analysis.system import BankingSystem
from crisis_abm.errors import InputError
from crisis_abm.files.books import check_balance_sheets
from crisis_abm.files.layout.infer_layout import infer_banks_layouts
from crisis_abm.files.layout.panels import at_period
from crisis_abm.files.notes import Notes, collect_notes
from crisis_abm.files.opening.sources import open_table
from crisis_abm.files.options import WHOLE, Options, option
from crisis_abm.files.reading.banks import accept_banks, bank_rows
from crisis_abm.files.reading.network import Network, with_capital
from crisis_abm.files.units import stated_unit, unit_mismatch

_FOR_LOANS = ("direction", "amount_scale", "reverse_negative", "exposures_sheet", "reconstruct")


class BanksAlone(BankingSystem):
    """Banks of whose loans to each other nothing is known."""

    def assumptions(self) -> dict[str, str]:
        """Return in words which capital was used, and that there are no exposures."""
        exposures = "none were read, so there is no interbank contagion"
        return {"exposures": exposures, "capital": super().assumptions()["capital"]}


def load_banks(banks: Any, **options: Any) -> BankingSystem:
    """Read a table of banks without any loans, for `stress` with `holdings` and `markets`.

    It needs each bank's capital and total assets. `banks` and the `options` are as for `load`.
    """
    with collect_notes() as notes:
        return _read(banks, Options(**options), "", notes)


def banks_if_no_loans(source: Any, gross: bool = False, **options: Any) -> BankingSystem | None:
    """Return the banks of the one file that a user gave, or None if it has their loans as well."""
    chosen = Options(**options)
    try:
        layouts_of(source, None, chosen, Notes())
    except InputError as error:
        why_no_loans = str(error)
    else:
        return None
    with collect_notes() as notes:
        if gross:
            notes.warn(f"{option('gross', True)} had no effect: there are no loans")
        return _read(source, chosen, why_no_loans, notes)


def _read(source: Any, options: Options, why_no_loans: str, notes: Notes) -> BankingSystem:
    for name in _FOR_LOANS:
        if getattr(options, name) != getattr(Options, name):
            notes.warn(f"{option(name)} had no effect: there are no loans")
    grids = open_table(source, "banks", options, notes)
    try:
        layouts = infer_banks_layouts(grids, options, notes)
    except InputError as error:
        if not why_no_loans:
            raise
        raise InputError(
            f"{error}. A file that is given alone must list the banks; if it holds loans, give "
            "the table of banks after it"
        ) from None
    layouts = at_period(layouts, options.period, options, notes)
    layout = layouts.banks
    rows = bank_rows(layout, options)
    banks = accept_banks(rows, rows.called_total() | rows.sum_rows(options), (), options, notes)
    notes.report_invalid(options.drop_invalid)

    notes.state(
        "unit",
        str(banks.unit) if any(banks.unit) else "not stated, and taken to be the same throughout",
    )
    for role in {WHOLE[0], "external_assets"} & layout.columns.keys():
        what = f"the {role.replace('_', ' ')}"
        if doubt := unit_mismatch(what, stated_unit(layout, role), banks.unit):
            notes.warn(doubt)
    has_other_sheets = len({grid.place for grid in grids}) > 1
    if why_no_loans and (has_other_sheets or any(map(banks.register.knows, layout.table.headings))):
        notes.warn(
            f"only banks were read from {layout.table.place}. If there are loans too: "
            f"{why_no_loans}"
        )
    no_loans = sparse.csr_array((len(banks.numbers),) * 2)
    network = Network(no_loans, with_capital(banks, no_loans, notes))
    return BanksAlone(check_balance_sheets(network, layouts, notes), options, notes, False)
