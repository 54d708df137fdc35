"""From entries to who owes whom: leave out totals and invalid rows, and add up the rest."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from scipy import sparse

from crisis_abm.files.layout import words
from crisis_abm.files.layout.rows import how_to_pick
from crisis_abm.files.layout.table import Layout
from crisis_abm.files.names import (
    DROPPED,
    NO_NAME,
    UNKNOWN,
    UNNAMED,
    Register,
    are_totals,
    factorize_names,
    is_total,
)
from crisis_abm.files.notes import Fault, Notes, row_numbers
from crisis_abm.files.options import Options, option
from crisis_abm.files.reading import sums
from crisis_abm.files.reading.entries import Entries
from crisis_abm.files.text import counted, listed

_SELF_LOAN = Fault("a bank lending to itself", "Remove it, or correct one of the names.")
_OF_DROPPED_BANK = Fault("a bank that was itself dropped", "")
_MOST_KINDS = 50


def find_totals(
    entries: Entries, layout: Layout, banks: Register, options: Options, notes: Notes
) -> tuple[np.ndarray, list[str]]:
    """Return a mask of the entries that are totals, and their names, and note them as left out."""
    totals = _total_names(entries, banks, options)
    is_sum = _total_entries(entries, layout, totals, banks, options)
    names = [entries.names[at] for at in np.flatnonzero(totals)]
    if is_sum.any():
        rows = row_numbers(layout.table.grid.unit, entries.cells.index[is_sum])
        details = [listed(names)] if names else []
        if not names or not all(map(is_total, names)):
            details.append(f"{option('keep_sums', True)} keeps them")
        where = "the margins" if entries.labels else rows
        notes.leave_out(layout.table.place, f"{where} as totals ({'; '.join(details)})")
    return is_sum, names


def _total_names(entries: Entries, banks: Register, options: Options) -> np.ndarray:
    """Return a mask of the entries' names, other than those of `banks`, that stand for a total."""
    eligible = banks.positions(entries.names) == UNKNOWN
    found = eligible & are_totals(entries.names)
    if not options.keep_sums:
        for own, other in (entries.borrower, entries.lender), (entries.lender, entries.borrower):
            found[sums.margins(own, other, entries.amount, eligible)] = True
    return found


def _total_entries(
    entries: Entries, layout: Layout, totals: np.ndarray, banks: Register, options: Options
) -> np.ndarray:
    """Return a mask of the entries that have one of the names in `totals`, or sum the rest."""
    found = totals[entries.borrower] | totals[entries.lender]
    if not entries.labels and not options.keep_sums:
        is_bank = banks.positions(entries.names) >= 0
        eligible = ~is_bank[entries.borrower] & ~is_bank[entries.lender]
        # A spreadsheet heads its subtotals "Ash Total", and leaves the other party empty.
        is_called = np.array([not name or _heads_subtotal(name, banks) for name in entries.names])
        has_name = np.array([bool(name) for name in entries.names])
        is_called = is_called[entries.borrower] & is_called[entries.lender]
        found |= eligible & is_called & (has_name[entries.borrower] | has_name[entries.lender])
        rest = ~found
        found[rest] = sums.summing_rows(entries.amount[rest, None], eligible[rest], 3)
        found |= _of_total_kind(entries, layout)
    return found


def _heads_subtotal(name: str, banks: Register) -> bool:
    shortened = name.rpartition(" ")[0], name.partition(" ")[2]
    return "total" in name.lower() or any(map(banks.knows, shortened))


def _of_total_kind(entries: Entries, layout: Layout) -> np.ndarray:
    """The rows of a layer, say, that is the sum of the other layers for every pair."""
    table, found = layout.table, np.zeros(len(entries.amount), bool)
    columns = [at for role, at in layout.columns.items() if role == "layer"] + layout.unused()
    for at in columns:
        if 2 < len(table.values(at)) <= _MOST_KINDS and not table.is_numeric(at):
            kind, kinds = factorize_names(table.cells[at])
            pair, pairs = pd.factorize(entries.borrower * len(entries.names) + entries.lender)
            eligible = np.ones(max(len(kinds), len(pairs)), bool)
            for code in sums.margins(kind, pair, entries.amount, eligible):
                found |= (kind == code) & (is_total(kinds[code]) or len(pairs) > 1)
    return found


def reversed_if_negative(entries: Entries, notes: Notes) -> Entries:
    """Return the entries with each negative amount as a debt the other way.

    If every debt is listed twice, once with each sign, the negative ones become 0 instead.
    """
    is_negative = entries.amount < 0
    turned, size = counted(int(is_negative.sum()), "negative amount"), len(entries.names)
    signed = sparse.csr_array(
        (np.nan_to_num(entries.amount), (entries.borrower, entries.lender)), (size, size)
    )
    if is_negative.any() and abs(signed + signed.T).max() <= 1e-6 * abs(signed).max():
        notes.state("left_out", f"{turned}, each the other side of a positive one")
        notes.warn("every debt is listed twice, once with each sign, and was counted once")
        return entries._replace(amount=np.where(is_negative, 0.0, entries.amount))
    notes.state("direction", f"{turned} reversed ({option('reverse_negative', True)})")
    return entries._replace(
        borrower=np.where(is_negative, entries.lender, entries.borrower),
        lender=np.where(is_negative, entries.borrower, entries.lender),
        amount=abs(entries.amount),
    )


def only_borrowers(entries: Entries, is_loan: np.ndarray) -> list[str]:
    """Return the names that borrow and never lend. Nothing rests on their capital."""
    is_loan = is_loan & (entries.amount != 0)
    places = np.setdiff1d(entries.borrower[is_loan], entries.lender[is_loan])
    return [name for place in places if (name := entries.names[place])]


def outsiders(
    entries: Entries, is_loan: np.ndarray, banks: Register, options: Options
) -> list[str]:
    """Return the borrowers that are missing from `banks`, lend nothing, and can be added.

    Unless `fill_gaps` is set, one that looks like a total or a typo, such as Ashh for Ash, is not.
    """
    unlisted = [name for name in only_borrowers(entries, is_loan) if not banks.knows(name)]
    if options.fill_gaps or not unlisted:
        return unlisted
    size, borrower = len(entries.names), entries.borrower[is_loan]
    n_loans = np.bincount(borrower, minlength=size)
    owed = np.bincount(borrower, np.nan_to_num(entries.amount[is_loan]), size)
    # "All countries" owes half of everything or more, and a bank 0 comes of counting from 0.
    like_total = {
        entries.names[at]
        for at in np.flatnonzero(
            (n_loans > 1) & (owed >= np.where(n_loans > 2, 0.5, 0.8) * owed.sum())
        )
    }
    is_other_column = 2 < len(unlisted) == np.count_nonzero(n_loans)
    if not options.fills_gaps or is_other_column or len(unlisted) * len(banks.names) > 2e6:
        return []
    return [
        name
        for name in unlisted
        if name not in like_total and name != "0" and not banks.lookalike(name)
    ]


def accept_loans(
    entries: Entries,
    layout: Layout,
    left_out: np.ndarray,
    excused: Collection[str],
    banks: Register,
    options: Options,
    notes: Notes,
) -> tuple[sparse.coo_array, np.ndarray]:
    """Return the valid loans as a matrix, and a mask of their entries. The rest go in `notes`.

    Row i of the matrix is what i owes. `excused` are names whose entries are all `left_out`.
    """
    table, names = layout.table, np.array(entries.names, object)
    place, unit = table.place, table.grid.unit
    position = banks.positions(names)
    is_unknown = (position == UNKNOWN) & np.array([name not in excused for name in names], bool)
    could_join = set(only_borrowers(entries, ~left_out))

    def unknown(places: np.ndarray) -> Fault:
        strangers = names[pd.unique(places[is_unknown[places]])]
        advice = f" If they are other banks, which only borrow, pass {option('fill_gaps', True)}."
        return banks.unknown(strangers, advice * bool(could_join.intersection(strangers)))

    wanted = ~left_out
    for kind, cells, name, faults, of_entry in entries.labels:
        is_repeated = pd.Series(name).duplicated().to_numpy() & (position[name] >= 0)
        faults = [*faults, (NO_NAME, position[name] == UNNAMED), (unknown(name), is_unknown[name])]
        faults = [
            (Fault(f"{fault.problem} (a whole {kind})", fault.remedy), has_it)
            for fault, has_it in [*faults, (_repeated_label(layout), is_repeated)]
        ]
        wanted &= notes.record_invalid(place, unit, cells, faults)[of_entry]

    borrower, lender = position[entries.borrower], position[entries.lender]
    both_ends = np.column_stack([entries.borrower, entries.lender])[wanted].ravel()
    reverse = f"If the debt runs the other way, pass {option('reverse_negative', True)}."
    faults = [
        *entries.faults[:2],  # of the row as a whole
        (NO_NAME, (borrower == UNNAMED) | (lender == UNNAMED)),
        (unknown(both_ends), (borrower == UNKNOWN) | (lender == UNKNOWN)),
        *entries.faults[2:],
        (Fault("a negative amount", reverse), entries.amount < 0),
        (_SELF_LOAN, (borrower == lender) & (borrower >= 0) & (entries.amount != 0)),
        (_OF_DROPPED_BANK, ((borrower == DROPPED) | (lender == DROPPED)) & options.drop_invalid),
    ]
    faults = [(fault, has_it & wanted) for fault, has_it in faults]
    valid = notes.record_invalid(place, unit, entries.cells, faults)
    valid &= wanted & (borrower >= 0) & (lender >= 0)

    size = len(banks.names)
    if entries.n_empty:
        notes.warn(f"{place}: {counted(entries.n_empty, 'empty cell')} taken to mean no loan")
    if not entries.labels:
        _note_repeated_pairs(layout, valid, borrower[valid] * size + lender[valid], notes)
    ends = borrower[valid], lender[valid]
    return sparse.coo_array((entries.amount[valid], ends), (size, size)), valid


def _repeated_label(layout: Layout) -> Fault:
    table = layout.table
    periods = [at for role, at in layout.columns.items() if role == "period"]
    apart = table.varying_columns(table.key([layout.labels_at]), periods + layout.unused())
    remedy = how_to_pick(table, apart) or "Keep one row and one column for each."
    return Fault("a bank that the matrix already lists", remedy)


def _note_repeated_pairs(layout: Layout, valid: np.ndarray, pair: np.ndarray, notes: Notes) -> None:
    """Say how many rows were added up, and warn if they are of different kinds."""
    table = layout.table.rows(valid)
    pair = table.key([at for role, at in layout.columns.items() if role == "layer"], pair)
    if not (n_repeats := len(pair) - len(pd.unique(pair))):
        return
    apart = table.varying_columns(pair, layout.unused())
    differing = f", though they differ in {table.labels(apart)} ({option('where')})" * bool(apart)
    notes.state(
        "added_up",
        f"{counted(len(pair), 'row')} into {counted(len(pair) - n_repeats, 'pair')}{differing}",
    )
    for at in apart:
        heading, kinds = table.headings[at], table.values(at)
        # A kind comes again and again. An id or a rate seldom does.
        is_label = not table.is_numeric(at) and not words.suggests(heading, "not_money")
        if 2 * len(kinds) <= len(pair) or (len(kinds) <= _MOST_KINDS and is_label):
            added = "rows of the same two banks were added up"
            notes.warn(f"{table.place}: {added}. {how_to_pick(table, [at])}")
