"""Find the column that names the banks in a table about them."""

import numpy as np

from crisis_abm.files.layout import words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.options import NUMBER_ROLES, column_option
from crisis_abm.files.rules import best, decide


def take_names(matcher: ColumnMatcher, in_use: list[set[str]]) -> None:
    """Choose the column of names by `RULES`. `in_use` are those in the other table's columns."""
    if not matcher.take_named("bank") and not decide(RULES, matcher, in_use):
        matcher.take("bank", [])


def _position(matcher: ColumnMatcher, _: list[set[str]]) -> bool:
    """A lone column without a header is capital, and its banks are called 1, 2, 3."""
    table = matcher.table
    if table.header_row is not None or len(table.headings) > 1:
        return False
    matcher.table = table.with_column("position", np.arange(1, len(table.cells) + 1))
    return matcher.settle("bank", [1])


def _names_in_use(matcher: ColumnMatcher, in_use: list[set[str]]) -> bool:
    """The column that holds the most of the names in the exposures."""
    table, columns = matcher.table, _candidates(matcher)
    usage = {at: _usage(table.names(at), in_use) for at in columns}
    # A stray match must not beat a heading.
    found = best(
        filter(usage.get, columns), lambda at: usage[at] * (1 + _is_headed(matcher, at) / 2)
    )
    if not _take_best_headed(matcher, found):
        return False
    at = matcher.chosen["bank"]
    for other in columns:
        is_rival = table.headings[other] and table.names(other) == table.names(at)
        if is_rival and table.texts(other) != table.texts(at):
            matcher.warn(
                f"the banks were matched by {table.label(at)}, but {table.label(other)} holds the "
                f"same names in another order; {column_option('bank')} overrides this"
            )
    return True


def _heading(matcher: ColumnMatcher, _: list[set[str]]) -> bool:
    """The best heading, such as `bank`, `id` or `name`, or else text. Row numbers come last."""
    table, ranks = matcher.table, _ranks(matcher)
    columns = [at for at in _candidates(matcher) if at in ranks or not table.is_numeric(at)]
    found = [at for at in columns if _is_headed(matcher, at) or not table.counts_rows(at)]
    tells_apart = any(len(table.values(at)) >= len(table.cells) * 0.9 for at in found)
    return _take_best_headed(matcher, found if tells_apart else columns)


RULES = (_position, _names_in_use, _heading)


def _candidates(matcher: ColumnMatcher) -> list[int]:
    others, headings = ("borrower", "lender", "period", *NUMBER_ROLES), matcher.table.headings
    free = matcher.free()[:300]
    return [at for at in free if _is_headed(matcher, at) or not words.fits(headings[at], *others)]


def _is_headed(matcher: ColumnMatcher, at: int) -> bool:
    return words.is_name_for(matcher.table.headings[at], "bank")


def _ranks(matcher: ColumnMatcher) -> dict[int, int]:
    """pandas and R write the names first, under no heading."""
    return matcher.ranks("bank") | ({} if matcher.table.headings[0] else {0: words.HINTED - 1})


def _take_best_headed(matcher: ColumnMatcher, columns: list[int]) -> bool:
    table, ranks = matcher.table, _ranks(matcher)
    found = best(columns, lambda at: (len(table.values(at)) > 1, -ranks.get(at, np.inf)))
    are_rivals = all(_is_headed(matcher, at) for at in found)
    return matcher.settle("bank", found if are_rivals else found[:1])


def _usage(names: set[str], in_use: list[set[str]]) -> float:
    """How well the names cover the two columns of the other table that they cover best."""
    # A number counts half, since it can match an amount by chance.
    covers = [
        sum(0.5 if name.isdigit() else 1 for name in names & used) * len(names & used) / len(used)
        for used in in_use
        if used
    ]
    return sum(sorted(covers)[-2:])
