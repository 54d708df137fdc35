"""Which rows count: those that the user picks, and not the notes around them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from crisis_abm.errors import InputError
from crisis_abm.files.cells import is_blank, looks_like_number
from crisis_abm.files.layout import dates, words
from crisis_abm.files.layout.table import Table
from crisis_abm.files.names import bank_name, factorize_names, loose_name
from crisis_abm.files.notes import Notes, row_numbers
from crisis_abm.files.options import where_option
from crisis_abm.files.text import counted, listed, quoted

_MOST_FOOTNOTES = 50
_LABELLED = re.compile(r"[^\W\d][\w ]{0,25} ?[:：]( |$)|[*©†]|#\s|\(?\d\) ")  # "Source: …"


def without_notes(table: Table, is_bank: Callable[[Any], bool], notes: Notes) -> Table:
    """Return the table without footnotes, comments, a row of units or a repeated header."""
    if table.cells.empty:
        return table
    is_note = _comments(table, is_bank)
    is_note[0] |= is_blank(table.cells.iloc[0, 0]) and _has_no_data(_filled(table, 0), is_bank)
    is_note[_first_footnote(table, is_bank) :] = True
    if not is_note.any():
        return table
    texts = [" ".join(_filled(table, row)) for row in np.flatnonzero(is_note)]
    where = row_numbers(table.grid.unit, table.cells.index[is_note])
    notes.leave_out(table.place, f"{where} as a note or heading ({listed(texts, 1)})")
    return replace(table.rows(~is_note), title=" ".join([table.title, *texts]))


def _comments(table: Table, is_bank: Callable[[Any], bool]) -> np.ndarray:
    """The rows that start with # and hold no data, and those that repeat the header."""
    codes, firsts = table.factorized(0)
    marked = [
        code
        for code, cell in enumerate(firsts[:20_000])
        if isinstance(cell, str) and (cell.startswith("#") or bank_name(cell) == table.headings[0])
    ]
    found = np.zeros(len(codes), bool)
    for row in np.flatnonzero(np.isin(codes, marked))[:1000]:
        cells = _filled(table, row)
        is_header = table.header_row is not None and cells == list(filter(None, table.headings))
        found[row] = is_header or ("".join(cells).startswith("#") and _has_no_data(cells, is_bank))
    return found


def _first_footnote(table: Table, is_bank: Callable[[Any], bool]) -> int:
    """The earliest of the last rows that reads like a footnote, or else the number of rows."""
    start = len(table.cells)
    for row in range(start - 1, max(0, start - _MOST_FOOTNOTES), -1):
        cells = _filled(table, row)
        is_labelled = bool(cells and _LABELLED.match(cells[0]) and not is_bank(cells[0]))
        if not is_labelled and not _has_no_data(cells, is_bank):
            break
        numbers = table.cells.index[row - 1 : row + 1]
        follows_gap = table.grid.frame is None and numbers[1] > numbers[0] + 1
        if is_labelled or follows_gap or len(" ".join(cells).split()) > 4 + len(cells):
            start = row
    return start


def _filled(table: Table, row: Any) -> list[str]:
    return [bank_name(cell) for cell in table.cells.iloc[row] if not is_blank(cell)]


def _has_no_data(cells: list[str], is_bank: Callable[[Any], bool]) -> bool:
    return not any(looks_like_number(cell) or is_bank(cell) for cell in cells)


def column_called(table: Table, heading: Any) -> int | None:
    """Return the first column with this heading, whatever its case and spacing, or None."""
    wanted = words.plain(heading)
    return next((at for at, text in enumerate(table.headings) if words.plain(text) == wanted), None)


def filter_rows(table: Table, heading: Any, wanted: Any, notes: Notes) -> Table:
    """Return the table's rows that have the `wanted` value, or one of several, under `heading`.

    A table that has no such column comes back as it is.
    """
    if (at := column_called(table, heading)) is None:
        return table
    values = [wanted] if isinstance(wanted, str) or not isinstance(wanted, Iterable) else [*wanted]
    codes, names = factorize_names(table.cells[at])
    there = [loose_name(dates.label(name)) for name in names]
    kept = np.zeros(len(codes), bool)
    for value in values:
        rows = np.isin(there, [loose_name(dates.label(value))])[codes]
        if not rows.any():
            raise InputError(
                f"{where_option(heading, value)} picks no row of {table.place}. Under "
                f"{table.label(at)} it has {listed(table.values(at), 12)}"
            )
        kept |= rows
    others = counted(int((~kept).sum()), table.grid.unit)
    choice = " or ".join(map(quoted, values))
    notes.state("left_out", f"in {table.place}, {others} where {table.label(at)} is not {choice}")
    return replace(table.rows(kept), picked_by=(*table.picked_by, heading))


def how_to_pick(table: Table, apart: list[int]) -> str:
    """Return advice on choosing among rows that differ in the columns `apart`; "" without any."""
    for at in sorted(apart, key=lambda at: (table.is_numeric(at), len(table.values(at))))[:1]:
        kinds = table.texts(at)
        pick = where_option(table.headings[at], kinds[0])
        return f"They differ in {table.label(at)} ({listed(kinds)}): pick one kind, as with {pick}."
    return ""
