"""From the user's files, frames, arrays and graphs to a `BankingSystem`."""

import contextlib
import dataclasses
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from crisis_abm.analysis.estimate import estimate
from crisis_abm.analysis.history import History
from crisis_abm.analysis.system import BankingSystem
from crisis_abm.errors import InputError
from crisis_abm.files import sense
from crisis_abm.files.layout.decide import decide, decide_totals
from crisis_abm.files.layout.panels import at_period, periods_of
from crisis_abm.files.layout.table import Layouts
from crisis_abm.files.notes import Notes
from crisis_abm.files.opening.sources import open_both
from crisis_abm.files.options import Options, option, spelled
from crisis_abm.files.reading.network import (
    ESTIMATE_HEADING,
    Network,
    read_network,
    read_totals,
    with_capital,
)
from crisis_abm.files.text import quoted


class DataWarning(UserWarning):
    """The data could be used, but something about it should be known."""


def load(
    exposures: Any,
    banks: Any = None,
    *,
    gross: bool = False,
    direction: str | None = None,
    reconstruct: bool = False,
    rescale: bool = False,
    drop_invalid: bool = False,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    exposures_sheet: str | None = None,
    banks_sheet: str | None = None,
    period: Any = None,
    where: Mapping[str, Any] | None = None,
    by_position: bool = False,
    amount_scale: float = 1.0,
    reverse_negative: bool = False,
    fill_gaps: bool = False,
    keep_sums: bool = False,
) -> BankingSystem:
    """Read who owes whom, and each bank's capital. Bad data raises `InputError`.

    Each may be a path, an `Upload`, a data frame, a networkx graph or an array, and `banks`
    also a series or dict of capital. Leave `banks` out if `exposures` holds both.

    gross: spread distress over gross exposures instead of net ones.
    direction: "borrower-to-lender" if a matrix's rows, or the edges' sources, are the
        borrowers; "lender-to-borrower" if they are the lenders.
    reconstruct: `exposures` holds only each bank's interbank totals; estimate the network.
    rescale: scale the totals of liabilities to the same sum as those of assets.
    drop_invalid: leave out invalid rows instead of refusing them.
    columns: your headings for the roles that the header does not make clear, such as
        {"borrower": "Counterparty", "capital": "T1"}. In a long table, name the item.
    decimal: "point" or "comma", where the numbers do not show it.
    encoding: that of text files which are not Unicode.
    exposures_sheet, banks_sheet: the sheet, where several of a workbook could be meant.
    period: the one date of a panel to read, such as "2019-Q4".
    where: the value that rows must have in a column, or a list of them: {"layer": "loans"}.
    by_position: a table without names above its columns is in the usual order.
    amount_scale: multiply the exposures by this, to bring them to the unit of the capital.
    reverse_negative: a negative amount is a debt the other way.
    fill_gaps: keep a bank that only borrows or has no default probability, even with
        `drop_invalid` or if its name resembles another's.
    keep_sums: a row that is the sum of others is not a total.
    """
    given = locals()
    options = Options(**{field.name: given[field.name] for field in dataclasses.fields(Options)})
    with _noting() as notes:
        layouts = decide(*open_both(exposures, banks, options, notes), options, notes)
        return _system(layouts, period, gross, options, notes)


def by_period(exposures: Any, banks: Any = None, *, gross: bool = False, **options: Any) -> History:
    """Read each period of a panel as a system of its own. The arguments are those of `load`."""
    chosen = Options(**options)
    if chosen.period is not None:
        each = spelled("--by-period", "by_period()")
        raise InputError(f"{option('period')} picks one period, but {each} takes them all")
    with _noting() as notes:
        layouts = decide(*open_both(exposures, banks, chosen, notes), chosen, notes)
        systems = {}
        for period in periods_of(layouts):
            try:
                systems[period] = _system(layouts, period, gross, chosen, notes.copy())
            except InputError as error:
                raise InputError(f"in the period {quoted(period)}, {error}") from None
        history = History(systems)
        notes.warnings[:] = history.warnings
    return history


def reconstruct(totals: Any, **options: Any) -> pd.DataFrame:
    """Estimate who owes whom, by maximum entropy, from each bank's interbank totals alone.

    The estimate tends to understate contagion. The arguments are those of `load`, and the
    frame's `attrs["read"]` says what was read.
    """
    chosen = Options(**options, reconstruct=True)
    with _noting() as notes:
        layouts = decide_totals(open_both(totals, None, chosen, notes)[0], chosen, notes)
        banks, _ = read_totals(at_period(layouts, chosen.period, chosen, notes), chosen, notes)
        links = estimate(banks, banks, chosen.rescale, notes).tocoo()
    names = banks.numbers.index
    loans = pd.DataFrame(
        {"borrower": names[links.row], "lender": names[links.col], ESTIMATE_HEADING: links.data}
    )
    loans.attrs["read"] = notes.facts()
    return loans


def _system(
    layouts: Layouts, period: Any, gross: bool, options: Options, notes: Notes
) -> BankingSystem:
    layouts = at_period(layouts, period, options, notes)
    if options.reconstruct:
        totals, banks = read_totals(layouts, options, notes)
        owed = estimate(totals, banks, options.rescale, notes)
        network = Network(owed, with_capital(banks, owed, notes), estimated=True)
    else:
        network = read_network(layouts, options, notes)
    sense.check(network, layouts, gross, options, notes)
    return BankingSystem(network, notes, gross)


@contextlib.contextmanager
def _noting() -> Iterator[Notes]:
    """Issue the warnings afterwards, also if the reading fails."""
    notes = Notes()
    try:
        yield notes
    finally:
        for message in notes.warnings:
            warnings.warn(message, DataWarning, stacklevel=4)
