"""Find each bank's interbank assets and liabilities, from which a network is estimated."""

import itertools

import numpy as np

from crisis_abm.errors import InputError
from crisis_abm.files.layout import words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.options import TOTALS, column_option, option
from crisis_abm.files.rules import decide


def take_totals(matcher: ColumnMatcher) -> None:
    """Choose the two columns of totals by `RULES`."""
    table, found = matcher.table, decide(RULES, matcher)
    if not found and _are_whole_balance_sheets(matcher) and _spare(matcher):
        raise InputError(
            f"{table.place}: {table.labels(_bare(matcher))} differ by the capital, so they are "
            f"whole balance sheets and not interbank totals. Choose among "
            f"{table.labels(_spare(matcher))} with {' and '.join(map(column_option, TOTALS))}"
        )
    assets, debts = found or map(matcher.fitting, TOTALS)
    matcher.take(TOTALS[0], assets)
    in_proportion = (
        ". If the source has none, name a measure of size that they follow, such as total "
        f"assets, and pass {option('rescale', True)}"
    )
    at = matcher.take(TOTALS[1], debts, in_proportion)
    if words.is_bare(table.headings[assets[0]]) and not any(
        table.numbers(assets[0]) <= table.numbers(at)
    ):
        matcher.warn(
            "every bank's assets exceed its liabilities, as on a whole balance sheet. They were "
            "taken as interbank totals; if they are not, the table needs columns that are"
        )


def _headings(matcher: ColumnMatcher) -> list[list[int]]:
    """Such as `Loans to banks`. Plain `assets` and `liabilities` must not differ by the capital."""
    found = [matcher.fitting(role) for role in TOTALS]
    is_named = any(map(matcher.is_named, TOTALS))
    return found if is_named or (any(found) and not _are_whole_balance_sheets(matcher)) else []


def _same_sum(matcher: ColumnMatcher) -> list[list[int]]:
    """The only two columns with the same sum, assets first, with a warning."""
    sums = {at: np.nansum(matcher.table.numbers(at)) for at in _spare(matcher)[:30]}
    pairs = itertools.combinations(sums, 2)
    alike = [(a, b) for a, b in pairs if abs(sums[a] - sums[b]) < sums[a] / 200]
    if len(alike) != 1:
        return []
    matcher.warn(
        f"{matcher.table.labels(alike[0])} have the same sum, and were taken as interbank assets "
        f"and liabilities, in that order; {' and '.join(map(column_option, TOTALS))} override this"
    )
    return [[at] for at in alike[0]]


def _position(matcher: ColumnMatcher) -> list[list[int]]:
    """Without a header, the last two of up to three columns of numbers."""
    numbers = list(filter(matcher.table.is_numeric, matcher.free()))
    is_in_order = matcher.table.header_row is None and len(numbers) in (2, 3)
    return [[at] for at in numbers[-2:]] if is_in_order else []


RULES = (_headings, _same_sum, _position)


def _bare(matcher: ColumnMatcher) -> list[int]:
    found = itertools.chain(*map(matcher.fitting, TOTALS))
    return [at for at in found if words.is_bare(matcher.table.headings[at])]


def _spare(matcher: ColumnMatcher) -> list[int]:
    taken = _bare(matcher) + matcher.fitting("capital")
    return [at for at in matcher.spare_amounts() if at not in taken]


def _are_whole_balance_sheets(matcher: ColumnMatcher) -> bool:
    if len(bare := _bare(matcher)) != 2:
        return False
    owned, owed = map(matcher.table.numbers, bare)
    capital = map(matcher.table.numbers, matcher.fitting("capital"))
    return bool((owned > owed).all()) and any(
        np.nanmedian(abs(owned - owed - equity) / owned) < 0.05 for equity in capital
    )
