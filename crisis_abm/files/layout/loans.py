"""The layout of a list with one row for each loan."""

from collections.abc import Iterable
from typing import Any

from crisis_abm.errors import InputError
from crisis_abm.files.layout import direction, periods, words
from crisis_abm.files.layout.amount import take_amount
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.table import Layout, Table
from crisis_abm.files.names import Register, bank_name
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import Options, column_option, option
from crisis_abm.files.rules import best, decide

PARTIES = ("borrower", "lender")
ENDS = ("source", "target")  # of an edge, which may run either way
ROLES = (*PARTIES, *ENDS, "amount")


def list_layout(table: Table, banks: Register, options: Options, notes: Notes) -> Layout:
    """Find the borrower, lender and amount in a list of loans, and any layer and period."""
    matcher = ColumnMatcher(table, options, notes)
    is_headed = any(matcher.is_named(role) or _by_heading(matcher, role, banks) for role in PARTIES)
    if not decide(RULES, matcher, banks):
        raise InputError(_no_parties(matcher, banks))
    matcher.take_named("layer")
    shape = "a list"
    if not matcher.fitting("amount") and (dated := periods.period_columns(matcher)):
        periods.wide_to_long(matcher, dated, "amount")
        shape = periods.WIDE
    else:
        periods.take_period(matcher)
        take_amount(matcher)
    if len({matcher.chosen[role] for role in (*PARTIES, "amount")}) < 3:
        raise InputError(f"{table.place}: the borrower, lender and amount need a column each")

    table, chosen = matcher.table, matcher.chosen
    first, second = (table.label(chosen[role]) for role in PARTIES)
    direction.check_sides(table, matcher.free(), notes)
    # Without a header, the order is borrower, lender and amount unless the user says otherwise.
    if is_headed or (table.header_row is None and not options.direction):
        way = direction.of_columns(table, chosen["borrower"], chosen["lender"], options, notes)
    else:
        direction.check_directed(table, matcher.free(), options, notes)
        way = direction.of_ends(table, first, second, options, notes)
    if not way.first_owes:
        chosen["borrower"], chosen["lender"] = chosen["lender"], chosen["borrower"]
    return matcher.layout(
        shape, (*PARTIES, "amount", "layer", "period"), how_to_turn=way.how_to_turn
    )


def _party_headings(matcher: ColumnMatcher, banks: Register) -> bool:
    """Headings such as `borrower` and `lender`, or `debtor` and `creditor`."""
    return _take_headed(matcher, PARTIES, banks)


def _edge_headings(matcher: ColumnMatcher, banks: Register) -> bool:
    """Headings such as `source` and `target`, which leave the direction open."""
    return not matcher.chosen and _take_headed(matcher, ENDS, banks)


def _known_names(matcher: ColumnMatcher, banks: Register) -> bool:
    """For a party that has no heading, the column with the largest share of the banks' names."""
    table, lacking = matcher.table, [role for role in PARTIES if role not in matcher.chosen]
    shares = _shares_of_banks(matcher, banks)
    ranked = sorted(
        shares, key=lambda at: ("counterpart" not in table.headings[at].lower(), -shares[at])
    )
    found, others = ranked[: len(lacking)], ranked[len(lacking) :]
    if len(found) < len(lacking):
        return False
    matcher.chosen |= dict(zip(lacking, sorted(found), strict=True))
    if rivals := [at for at in others if shares[at] >= shares[found[-1]]]:
        matcher.warn(
            f"the banks were taken from {table.labels(sorted(found))}, but {table.labels(rivals)} "
            f"holds banks too; {column_option(lacking[0])} overrides this"
        )
    return True


RULES = (_party_headings, _edge_headings, _known_names)


def _take_headed(matcher: ColumnMatcher, headings: tuple[str, str], banks: Register) -> bool:
    found = [_by_heading(matcher, heading, banks) for heading in headings]
    for role, columns in zip(PARTIES, found, strict=True):
        if columns or matcher.is_named(role):
            matcher.take(role, columns)
    return all(found)


def _shares_of_banks(matcher: ColumnMatcher, banks: Register) -> dict[int, float]:
    table = matcher.table
    free = [at for at in matcher.free() if not _is_for_something_else(table.headings[at])]
    samples = {at: table.values(at)[:500] for at in free if table.values(at)}
    shares = {at: _n_known(cells, banks) / len(cells) for at, cells in samples.items()}
    return {at: share for at, share in shares.items() if share >= 0.25}


def _by_heading(matcher: ColumnMatcher, role: str, banks: Register) -> list[int]:
    """Of an id and a name, the one that the table of banks uses."""
    merits = {}
    for at, rank in matcher.ranks(role).items():
        heading = matcher.table.headings[at]
        n_known = _n_known(matcher.table.values(at)[:500], banks)
        n_meanings = sum(words.suggests(heading, other) for other in (*PARTIES, "amount"))
        if rank < words.HINTED or (n_known and n_meanings <= 1):
            merits[at] = rank < words.HINTED and n_known > 0, n_known, -rank
    return best(merits, merits.get)


def _n_known(cells: Iterable[Any], banks: Register) -> float:
    """A number counts half, since it can match an id by chance."""
    return sum(0.5 if bank_name(cell).isdigit() else 1 for cell in cells if banks.knows(cell))


def _is_for_something_else(heading: str) -> bool:
    is_row_id = words.words(heading) in ("", "id", "index", "key", "loan id", "edge id")
    return is_row_id or words.fits(heading, "amount", "period")


def _no_parties(matcher: ColumnMatcher, banks: Register) -> str:
    table = matcher.table
    for role in set(PARTIES) - set(matcher.chosen) if matcher.chosen else ():
        matcher.take(role, [])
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
