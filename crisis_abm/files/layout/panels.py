"""Narrow the layouts of a panel to one period, however each table writes its dates."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from crisis_abm.errors import InputError
from crisis_abm.files.layout.periods import WIDE, label, span
from crisis_abm.files.layout.table import Layout, Layouts
from crisis_abm.files.names import coded
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import Options, column_option, option, spelled
from crisis_abm.files.text import counted, listed, quoted


def periods_of(layouts: Layouts) -> list[str]:
    """Those of the exposures, or those of the banks if the exposures have just one or none."""
    of_exposures, of_banks = map(_labels, layouts)
    if not of_exposures and not of_banks:
        tables = dict.fromkeys(layout.table for layout in layouts)
        seen = " ".join(f"{table.place}: {table.columns_seen()}" for table in tables)
        raise InputError(f"no column holds periods. {seen} Name it with {column_option('period')}")
    return (
        of_exposures if len(of_exposures) > 1 or (len(of_banks) < 2 and of_exposures) else of_banks
    )


def at_period(layouts: Layouts, wanted: Any, options: Options, notes: Notes) -> Layouts:
    """Just the rows of the `wanted` period. If that is None, all of them."""
    distinct = list(dict.fromkeys(layouts))
    if wanted is None:
        for layout in distinct:
            _note_all_periods(layout, options, notes)
        dated = [labels for layout in distinct if len(labels := _labels(layout)) == 1]
        if len(dated) == 2 and not _matching(dated[0][0], dated[1]):
            notes.warn(
                f"the exposures are of {listed(dated[0])}, but the banks of {listed(dated[1])}"
            )
        return layouts

    known = periods_of(layouts)
    found = _matching(wanted, known)
    if len(found) != 1:
        problem = (
            f"could be {listed(found)}" if found else f"is not among the periods, {_range(known)}"
        )
        raise InputError(f"{option('period', label(wanted))} {problem}")
    narrowed = {layout: _narrowed(layout, found[0], notes) for layout in distinct}
    return Layouts(*(narrowed[layout] for layout in layouts))


def _narrowed(layout: Layout, period: str, notes: Notes) -> Layout:
    table, labels = layout.table, _labels(layout)
    if not labels:
        notes.state("period", f"{table.place} states none")
        return layout
    found = _matching(period, labels)[-1:]  # of a year's quarters, the one that it ends with
    if not found and len(labels) > 1:
        raise InputError(f"{table.place} has nothing for {quoted(period)}, only {_range(labels)}")
    if not found:
        notes.warn(f"{table.place} is of {listed(labels)}, and was used for other periods too")
    [own] = found or labels
    codes, names = coded(table.cells[layout.columns["period"]])
    kept = np.array([label(name) == own for name in names])[codes]
    notes.state(
        "period", f"{quoted(own)} in {table.place}" + f", of {len(labels):,}" * (len(labels) > 1)
    )
    if n_undated := int((codes == names.index("")).sum()):
        notes.leave_out(table.place, f"{counted(n_undated, table.grid.unit)} without a period")
    return replace(layout, table=table.rows(kept))


def _note_all_periods(layout: Layout, options: Options, notes: Notes) -> None:
    place, labels = layout.table.place, _labels(layout)
    if len(labels) == 1:
        notes.state("period", f"{listed(labels)} in {place}")
    if len(labels) < 2:
        return
    has = f"{place} has more than one period under {layout.table.label(layout.columns['period'])}"
    has += f" ({_range(labels)})"
    remedy = (
        f"Pick one with {option('period', labels[-1])}, or take each in turn with "
        f"{spelled('--by-period', 'by_period()')}"
    )
    # Loans with their dates may all be outstanding. A bank's capital does not add up.
    if layout.shape == WIDE or ("bank" in layout.columns and not options.drop_invalid):
        raise InputError(f"{has}. {remedy}")
    done = "each bank's first row was used" if "bank" in layout.columns else "all were added up"
    notes.state("period", f"{len(labels):,} in {place}, and {done} ({option('period')})")
    notes.warn(f"{has}, and {done}. {remedy}")


def _labels(layout: Layout) -> list[str]:
    """The periods of a table, in order of time as far as they show it."""
    if "period" not in layout.columns:
        return []
    labels = list(dict.fromkeys(map(label, layout.table.values(layout.columns["period"]))))
    ends = {text: period.end_time for text in labels if (period := span(text)) is not None}
    if len(ends) == len(labels):
        return sorted(labels, key=ends.__getitem__)
    is_numbered = len({re.sub(r"\d+", "0", text, count=1) for text in labels}) == 1
    return sorted(labels, key=lambda text: (len(text), text)) if is_numbered else labels


def _matching(wanted: Any, labels: list[str]) -> list[str]:
    """The periods that `wanted` may mean: 2031-Q1 finds 203103, or 31.03.2031."""
    period = span(wanted)
    same = [text for text in labels if text.casefold() == label(wanted).casefold()]
    if same or period is None:
        return same[:1]
    return [
        text
        for text in labels
        if (other := span(text)) is not None
        and other.start_time <= period.end_time
        and period.start_time <= other.end_time
    ]


def _range(labels: list[str]) -> str:
    if len(labels) <= 4:
        return listed(labels)
    return f"{len(labels):,} from {quoted(labels[0])} to {quoted(labels[-1])}"
