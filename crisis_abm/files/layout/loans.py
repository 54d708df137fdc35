"""The layout of a list with one row for each loan."""

import re
from collections.abc import Iterable
from typing import Any

from crisis_abm.errors import InputError
from crisis_abm.files.layout import direction, periods, words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.table import Layout, Table
from crisis_abm.files.names import Register, bank_name
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import Options, column_option, option

PARTIES = ("borrower", "lender")
ENDS = ("source", "target")  # of an edge, which may run either way
ROLES = (*PARTIES, *ENDS, "amount")


def list_layout(table: Table, banks: Register, options: Options, notes: Notes) -> Layout:
    """Find the borrower, lender and amount in a list of loans, and any layer and period."""
    matcher = ColumnMatcher(table, options, notes)
    is_neutral = _take_parties(matcher, banks)
    if matcher.is_named("layer"):
        matcher.take("layer", list(matcher.ranks("layer")))
    shape = "a list"
    if not matcher.fitting("amount") and (dated := periods.period_columns(matcher)):
        periods.wide_to_long(matcher, dated, "amount")
        shape = periods.WIDE
    else:
        periods.take_period(matcher)
        _take_amount(matcher)
    if len({matcher.chosen[role] for role in (*PARTIES, "amount")}) < 3:
        raise InputError(f"{table.place}: the borrower, lender and amount need a column each")

    table, chosen = matcher.table, matcher.chosen
    first, second = (table.label(chosen[role]) for role in PARTIES)
    direction.check_sides(table, matcher.free(), notes)
    if is_neutral:
        direction.check_directed(table, matcher.free(), options, notes)
        if not direction.first_borrows(table, first, second, options, notes):
            chosen["borrower"], chosen["lender"] = chosen["lender"], chosen["borrower"]
    else:
        notes.state("direction", f"{first} owes {second}")
        if options.direction:
            notes.warn(
                f"{option('direction')} was not used: in {table.place}, {first} owes {second}"
            )
    return matcher.layout(shape, (*PARTIES, "amount", "layer", "period"))


def _take_parties(matcher: ColumnMatcher, banks: Register) -> bool:
    """Find the two columns of banks. Returns whether they leave open which one borrows."""
    table = matcher.table
    by_role = {role: _by_heading(matcher, role, banks) for role in PARTIES}
    is_neutral = not any(by_role.values()) and not any(map(matcher.is_named, PARTIES))
    if is_neutral:
        by_role = {
            role: _by_heading(matcher, end, banks) for role, end in zip(PARTIES, ENDS, strict=True)
        }
    for role, found in by_role.items():
        if found or matcher.is_named(role):
            matcher.take(role, found)

    lacking = [role for role in PARTIES if role not in matcher.chosen]
    shares = {
        at: _n_known(table.values(at)[:500], banks) / len(table.values(at)[:500])
        for at in (matcher.free() if lacking else [])
        if table.values(at) and not _is_for_something_else(table.headings[at])
    }
    by_data = sorted(
        (at for at in shares if shares[at] >= 0.25),
        key=lambda at: ("counterpart" not in table.headings[at].lower(), -shares[at]),
    )
    if len(lacking) == 2 and len(by_data) < 2:
        raise InputError(_no_parties(matcher, banks))
    for place, role in enumerate(lacking):
        matcher.take(role, sorted(by_data[: len(lacking)])[place : place + 1])
    if rivals := [
        at for at in by_data[len(lacking) :] if shares[at] >= shares[by_data[len(lacking) - 1]]
    ]:
        taken, role = table.labels(matcher.chosen[role] for role in lacking), lacking[0]
        matcher.warn(
            f"the banks were taken from {taken}, but {table.labels(rivals)} holds "
            f"banks too; {column_option(role)} overrides this"
        )
    # Without a header, the order is borrower, lender and amount unless the user says otherwise.
    return is_neutral and (table.header_row is not None or matcher.options.direction is not None)


def _by_heading(matcher: ColumnMatcher, role: str, banks: Register) -> list[int]:
    """Of an id and a name, the one that the table of banks uses."""
    merits = {}
    for at, rank in matcher.ranks(role).items():
        heading = matcher.table.headings[at]
        n_known = _n_known(matcher.table.values(at)[:500], banks)
        n_meanings = sum(words.suggests(heading, other) for other in (*PARTIES, "amount"))
        if rank < words.HINTED or (n_known and n_meanings <= 1):
            merits[at] = rank < words.HINTED and n_known > 0, n_known, -rank
    return [at for at, merit in merits.items() if merit == max(merits.values())]


def _n_known(cells: Iterable[Any], banks: Register) -> float:
    """A number counts half, since it can match an id by chance."""
    return sum(0.5 if bank_name(cell).isdigit() else 1 for cell in cells if banks.knows(cell))


def _is_for_something_else(heading: str) -> bool:
    is_row_id = words.words(heading) in ("", "id", "index", "key", "loan id", "edge id")
    return is_row_id or words.fits(heading, "amount", "period")


def _no_parties(matcher: ColumnMatcher, banks: Register) -> str:
    table = matcher.table
    if matcher.ranks("interbank_assets") or matcher.ranks("interbank_liabilities"):
        return (
            f"{table.place} holds totals, not loans; pass {option('reconstruct', True)} to use them"
        )
    return (
        f"{table.place} has no borrower and lender columns, and is not a matrix with the banks "
        f"of {banks.place} as row and column labels. {table.columns_seen()} Name them with "
        f"{column_option('borrower')} and {column_option('lender')}, or pass "
        f"{option('reconstruct', True)} if it holds each bank's totals"
    )


def _take_amount(matcher: ColumnMatcher) -> None:
    table, found = matcher.table, matcher.fitting("amount")
    if matcher.is_named("amount") or (len(found) == 1 and matcher.ranks("amount")[found[0]] == 0):
        matcher.take("amount", found)
        return
    spare = [at for at in matcher.spare_amounts() if not _is_all_ones(table, at)]
    spare = [at for at in spare if not words.suggests(table.headings[at], "not_owed")]
    found = [at for at in found if words.is_name_for(table.headings[at], "amount") or at in spare]
    hinted = [at for at in spare if words.fits(table.headings[at], "amount")]
    telling = [at for at in found if not _is_all_ones(table, at)]
    by_data = spare[:1] if table.header_row is None else spare if len(spare) == 1 else []
    if found and not re.match("weight|value", words.words(table.headings[found[0]])):
        by_data = []  # an exposure of 1 can be meant
    at = matcher.take("amount", telling or hinted or by_data or found or spare)

    override = f"{column_option('amount')} overrides this"
    finding = f"{table.label(at)} was taken as the amount"
    if found and at not in found:
        matcher.warn(f"{finding}, since {table.label(found[0])} is 1 on every row; {override}")
    elif not found and table.header_row is not None:
        matcher.warn(f"{finding}, as the only column that could be; {override}")
    elif rivals := [other for other in spare if other != at]:
        matcher.warn(
            f"{finding}, but {table.labels(rivals)} could be meant, or belong to it; {override}"
        )


def _is_all_ones(table: Table, at: int) -> bool:
    """A weight of 1 on every row says only that there is a link."""
    return len(table.cells) > 1 and table.names(at) == {"1"}
