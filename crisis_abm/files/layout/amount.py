"""Find the amount in a list of loans."""

import re

from crisis_abm.files.layout import words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.options import column_option
from crisis_abm.files.rules import decide


def take_amount(matcher: ColumnMatcher) -> None:
    """Choose the amount's column by `RULES`, and warn if another could be meant."""
    table, ones = matcher.table, _ones(matcher)
    if not matcher.take_named("amount") and not decide(RULES, matcher):
        matcher.take("amount", [])
    at = matcher.chosen["amount"]
    if matcher.is_stated("amount"):
        return
    if ones and not words.is_name_for(table.headings[at], "amount"):
        why = f"since {table.label(ones[0])} is 1 on every row"
    elif rivals := _could_be_owed(matcher):
        why = f"but {table.labels(rivals)} could be meant, or belong to it"
    elif table.header_row is not None and not words.fits(table.headings[at], "amount"):
        why = "as the only column that could be"
    else:
        return
    override = f"{column_option('amount')} overrides this"
    matcher.warn(f"{table.label(at)} was taken as the amount, {why}; {override}")


def _usual_heading(matcher: ColumnMatcher) -> bool:
    """`amount`, or else a heading such as `exposure` or `weight` that is not 1 on every row."""
    ranks, ones = matcher.ranks("amount"), _ones(matcher)
    found = [at for at in matcher.fitting("amount") if ranks[at] < words.HINTED]
    is_own_name = [ranks[at] for at in found] == [0]
    return matcher.settle("amount", [at for at in found if is_own_name or at not in ones])


def _telling_word(matcher: ColumnMatcher) -> bool:
    """Numbers under a heading such as `EAD 2030`, but not collateral, limits or fees."""
    ranks = matcher.ranks("amount")
    return matcher.settle("amount", [at for at in _could_be_owed(matcher) if at in ranks])


def _all_ones(matcher: ColumnMatcher) -> bool:
    """An exposure of 1 on every row. A `weight` or `value` of 1 gives way to the next rule."""
    ones, headings = _ones(matcher), matcher.table.headings
    marks_links = ones and re.match("weight|value", words.words(headings[ones[0]]))
    gives_way = marks_links and len(_could_be_owed(matcher)) == 1
    return not gives_way and matcher.settle("amount", ones)


def _only_numbers(matcher: ColumnMatcher) -> bool:
    """The only column that could be money, or without a header the first."""
    spare = _could_be_owed(matcher)
    return matcher.settle("amount", spare[:1] if matcher.table.header_row is None else spare)


RULES = (_usual_heading, _telling_word, _all_ones, _only_numbers)


def _could_be_owed(matcher: ColumnMatcher) -> list[int]:
    table = matcher.table
    spare = [at for at in matcher.spare_amounts() if not table.is_all_ones(at)]
    return [at for at in spare if not words.suggests(table.headings[at], "not_owed")]


def _ones(matcher: ColumnMatcher) -> list[int]:
    table = matcher.table
    found = filter(table.is_all_ones, matcher.fitting("amount"))
    return [at for at in found if words.is_name_for(table.headings[at], "amount")]
