"""Find the capital in a table of banks, or the balance sheet from which it follows."""

import numpy as np

from crisis_abm.errors import InputError
from crisis_abm.files.cells import Percentage
from crisis_abm.files.layout import words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.table import Table
from crisis_abm.files.options import EXTERNAL, NUMBER_ROLES, TOTALS, WHOLE, column_option


def take_capital(matcher: ColumnMatcher, may_guess: bool) -> None:
    """Choose the capital's column by a clear heading, or else the balance sheet's columns.

    Failing both, it takes a likely column and warns. One that no heading suggests takes
    `may_guess`.
    """
    table, is_named = matcher.table, matcher.is_named("capital")
    ratios = [at for at in matcher.ranks("capital") if _is_ratio(table, at)]
    if not is_named:
        matcher.chosen |= {f"ratio {at}": at for at in ratios}
    found = [at for at in matcher.fitting("capital") if at not in ratios]
    clear = [at for at in found if is_named or _is_clear(table.headings[at])]
    if clear:
        matcher.take("capital", clear)
        return
    if not is_named and _take_assets_and_liabilities(matcher):
        return
    if ratios and not found:
        refuse_ratio(table, ratios[0])

    if table.header_row is None and not is_named:
        matcher.take("capital", [at for at in matcher.free() if table.is_numeric(at)][:1])
        return
    has_other_role = any(matcher.ranks(role) for role in NUMBER_ROLES)
    spare = [at for at in matcher.spare_amounts() if "asset" not in words.words(table.headings[at])]
    if not found and len(spare) == 1 and may_guess and not has_other_role and not is_named:
        found = [at for at in spare if not _is_ratio(table, at)]
    at = matcher.take("capital", found, "" if may_guess else ", or give a table of banks as well")
    matcher.warn(
        f"{table.label(at)} was taken as the capital, for want of a clearer column; "
        f"{column_option('capital')} overrides this"
    )


def take_balance_sheet(matcher: ColumnMatcher) -> None:
    """Choose the columns of external and total assets and liabilities, where they are clear.

    Only stress tests need them, so a doubtful one is passed over.
    """
    for role in (*EXTERNAL, *WHOLE):
        found = [
            at for at in matcher.fitting(role) if not words.is_bare(matcher.table.headings[at])
        ]
        if matcher.is_named(role) and matcher.options.columns[role] != "none":
            matcher.take(role, matcher.fitting(role))
        elif len(found) == 1 and not matcher.is_named(role):
            matcher.take(role, found)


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


def _take_assets_and_liabilities(matcher: ColumnMatcher) -> bool:
    for pair in WHOLE, EXTERNAL:
        if all(map(matcher.fitting, pair)) and not _could_be_interbank(matcher, pair):
            has_totals = pair == EXTERNAL and all(map(matcher.fitting, TOTALS))
            totals = TOTALS if has_totals and TOTALS[0] not in matcher.chosen else ()
            for role in (*pair, *totals):
                matcher.take(role, matcher.fitting(role))
            return True
    return False


def _could_be_interbank(matcher: ColumnMatcher, pair: tuple[str, str]) -> bool:
    """Plain "assets" and "liabilities" are whole balance sheets only if they leave capital."""
    assets, liabilities = (matcher.fitting(role)[0] for role in pair)
    owned, owed = matcher.table.numbers(assets), matcher.table.numbers(liabilities)
    return words.is_bare(matcher.table.headings[assets]) and float(np.mean(owned > owed)) < 0.9
