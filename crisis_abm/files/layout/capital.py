"""Find the capital in a table of banks, or the balance sheet from which it follows."""

import numpy as np

from crisis_abm.errors import InputError
from crisis_abm.files.cells import Percentage
from crisis_abm.files.layout import words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.table import Table
from crisis_abm.files.options import EXTERNAL, NUMBER_ROLES, TOTALS, WHOLE, column_option
from crisis_abm.files.rules import decide


def take_capital(matcher: ColumnMatcher, may_guess: bool) -> None:
    """Choose the capital's column, or those from which it follows, by `RULES`.

    The last rule takes `may_guess`: there must be loans or totals to go with the capital.
    """
    table = matcher.table
    if matcher.take_named("capital"):
        refuse_ratio(table, matcher.chosen["capital"])
        return
    ratios = [at for at in matcher.ranks("capital") if _is_ratio(table, at)]
    matcher.chosen |= {f"ratio {at}": at for at in ratios}
    if not decide(RULES if may_guess and not ratios else RULES[:-1], matcher):
        for at in ratios:
            refuse_ratio(table, at)
        matcher.take("capital", [], "" if may_guess else ", or give a table of banks as well")


def _clear_heading(matcher: ColumnMatcher) -> bool:
    """A heading that says capital and nothing else, such as `Equity` or `CET1 2030`."""
    headings = matcher.table.headings
    return matcher.settle(
        "capital", [at for at in matcher.fitting("capital") if _is_clear(headings[at])]
    )


def _whole_balance_sheet(matcher: ColumnMatcher) -> bool:
    """Total assets less total liabilities."""
    if not all(map(matcher.fitting, WHOLE)):
        return False
    table, (assets, debts) = matcher.table, (matcher.fitting(role)[0] for role in WHOLE)
    # Plain "assets" and "liabilities" may be interbank ones, unless they leave capital.
    leaves_capital = np.mean(table.numbers(assets) > table.numbers(debts)) >= 0.9
    return (leaves_capital or not words.is_bare(table.headings[assets])) and _take_all(
        matcher, WHOLE
    )


def _external_balance_sheet(matcher: ColumnMatcher) -> bool:
    """External and interbank assets, less external and interbank liabilities."""
    if found := _take_all(matcher, EXTERNAL):
        _take_all(matcher, () if TOTALS[0] in matcher.chosen else TOTALS)
    return found


def _position(matcher: ColumnMatcher) -> bool:
    """Without a header, the first column of numbers."""
    numbers = list(filter(matcher.table.is_numeric, matcher.free()))
    return matcher.table.header_row is None and matcher.settle("capital", numbers[:1])


def _telling_word(matcher: ColumnMatcher) -> bool:
    """A heading such as `Tier 2 capital`, with a warning."""
    return _take_doubtful(matcher, matcher.fitting("capital"))


def _only_numbers(matcher: ColumnMatcher) -> bool:
    """The only column that could be money, if no heading suggests another use, with a warning."""
    table = matcher.table
    spare = [at for at in matcher.spare_amounts() if "asset" not in words.words(table.headings[at])]
    is_only = len(spare) == 1 and not any(map(matcher.ranks, NUMBER_ROLES))
    return is_only and not _is_ratio(table, spare[0]) and _take_doubtful(matcher, spare)


RULES = (
    _clear_heading,
    _whole_balance_sheet,
    _external_balance_sheet,
    _position,
    _telling_word,
    _only_numbers,
)


def _take_all(matcher: ColumnMatcher, roles: tuple[str, ...]) -> bool:
    is_complete = all(map(matcher.fitting, roles))
    return is_complete and all(matcher.settle(role, matcher.fitting(role)) for role in roles)


def _take_doubtful(matcher: ColumnMatcher, found: list[int]) -> bool:
    if matcher.settle("capital", found):
        matcher.warn(
            f"{matcher.table.labels(found)} was taken as the capital, for want of a clearer "
            f"column; {column_option('capital')} overrides this"
        )
    return bool(found)


def refuse_ratio(table: Table, at: int) -> None:
    """Raise `InputError` if the column `at`, meant as capital, holds a ratio and not money."""
    if _is_ratio(table, at):
        raise InputError(
            f"{table.place}: {table.label(at)} is a ratio, and capital must be an amount of money. "
            "Multiply it by what it is a share of, such as risk-weighted assets"
        )


def _is_ratio(table: Table, at: int) -> bool:
    """By its heading, its cells, or a column beside it that gives a unit or names the series."""
    heading, cells = table.headings[at], table.values(at)[:200]
    n_percentages = sum(isinstance(c, Percentage) or str(c).strip().endswith("%") for c in cells)
    if words.suggests(heading, "percent") or 2 * n_percentages > len(cells):
        return True
    descriptions = [heading.replace("/", " over ")]
    for other, text in enumerate(table.headings):
        if words.suggests(text, "series") and len(table.values(other)) == 1:
            descriptions.append(str(table.values(other)[0]))
    is_small = not (table.numbers(at) > 100).any()
    return is_small and any(words.suggests(text, "ratio") for text in descriptions)


def _is_clear(heading: str) -> bool:
    return words.is_name_for(heading, "capital") or words.says_only_capital(heading)
