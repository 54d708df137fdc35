"""Narrow the layouts of a panel to one period, however each table writes its dates."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.layout.dates import Calendar, label, parse_period
from crisis_abm.files.layout.periods import WIDE
from crisis_abm.files.layout.table import Layout, Layouts
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import Options, column_option, option, spelled
from crisis_abm.files.text import counted, listed, quoted


def calendar_of(layouts: Layouts) -> Calendar:
    """Return the periods of the exposures, or those of the banks if only they have several."""
    of_exposures, of_banks = map(_calendar, layouts)
    if not of_exposures.labels and not of_banks.labels:
        seen = layouts.columns_seen()
        raise InputError(f"no column holds periods. {seen} Name it with {column_option('period')}")
    return max(of_exposures, of_banks, key=lambda calendar: min(2, len(calendar.labels)))


def at_period(layouts: Layouts, wanted: Any, options: Options, notes: Notes) -> Layouts:
    """Return the layouts with just the rows of the `wanted` period, or with None all the rows."""
    distinct = list(dict.fromkeys(layouts))
    if wanted is None:
        for layout in distinct:
            _note_all_periods(layout, options, notes)
        loans, banks = map(_calendar, layouts)
        if len(loans.labels) == len(banks.labels) == 1:
            [period] = loans.labels
            if not banks.matching(period, loans.spans[period]):
                notes.warn(
                    f"the exposures are of {quoted(period)}, but the banks of "
                    f"{listed(banks.labels)}"
                )
        return layouts

    known = calendar_of(layouts)
    found = known.matching(label(wanted), parse_period(wanted))
    if len(found) != 1:
        problem = "could be any of" if found else "is not among the periods,"
        raise InputError(
            f"{option('period', label(wanted))} {problem} {_range(found or known.labels)}"
        )
    narrowed = {each: _narrowed(each, found[0], known.spans[found[0]], notes) for each in distinct}
    return Layouts(*(narrowed[layout] for layout in layouts))


def _narrowed(layout: Layout, period: str, its_span: pd.Period | None, notes: Notes) -> Layout:
    table, calendar = layout.table, _calendar(layout)
    if not (labels := calendar.labels):
        notes.state("period", f"{table.place} states none")
        return layout
    found = calendar.matching(period, its_span)
    if not found and len(labels) > 1:
        raise InputError(f"{table.place} has nothing for {quoted(period)}, only {_range(labels)}")
    if not found:
        notes.warn(f"{table.place} is of {listed(labels)}, and was used for other periods too")
    chosen = (found or labels)[-1]
    if len(found) > 1:
        notes.warn(f"{table.place} has several dates within a period, and the last was used")
    if calendar.is_order_guessed:
        notes.warn(
            f"the dates of {table.place} could be read two ways, and were read {calendar.order}"
        )

    codes, cells = table.factorized(layout.columns["period"])
    periods = np.array([*(calendar.label_of.get(label(cell), "") for cell in cells), ""])[codes]
    spellings = [text for text, same in calendar.label_of.items() if same == chosen]
    among = f", of {len(labels):,}" * (len(labels) > 1)
    notes.state("period", f"{listed(spellings, 2)} in {table.place}{among}")
    if n_undated := int((periods == "").sum()):
        notes.leave_out(table.place, f"{counted(n_undated, table.grid.unit)} without a period")
    return replace(layout, table=table.rows(periods == chosen))


def _note_all_periods(layout: Layout, options: Options, notes: Notes) -> None:
    place, labels = layout.table.place, _calendar(layout).labels
    if len(labels) == 1:
        notes.state("period", f"{listed(labels)} in {place}")
    if len(labels) < 2:
        return
    column = layout.table.label(layout.columns["period"])
    has = f"{place} has more than one period under {column} ({_range(labels)})"
    remedy = (
        f"Pick one with {option('period', labels[-1])}, or take each in turn with "
        f"{spelled('risk --by-period', 'by_period()')}"
    )
    # Loans with their dates may all be outstanding. A bank's capital does not add up.
    if layout.shape == WIDE or ("bank" in layout.columns and not options.drop_invalid):
        raise InputError(f"{has}. {remedy}")
    done = "each bank's first row was used" if "bank" in layout.columns else "all were added up"
    notes.state("period", f"{len(labels):,} in {place}, and {done} ({option('period')})")
    notes.warn(f"{has}, and {done}. {remedy}")


def _calendar(layout: Layout) -> Calendar:
    if "period" not in layout.columns:
        return Calendar([])
    return layout.table.calendar(layout.columns["period"])


def _range(labels: list[str]) -> str:
    if len(labels) <= 4:
        return listed(labels)
    return f"{len(labels):,} from {quoted(labels[0])} to {quoted(labels[-1])}"
