"""The layout of a table about banks: their capital, their interbank totals, or both."""

from collections.abc import Collection

from crisis_abm.files.layout import items, periods, rows, words
from crisis_abm.files.layout.bank_names import take_names
from crisis_abm.files.layout.capital import refuse_ratio, take_capital
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.table import Layout, Table
from crisis_abm.files.layout.totals import take_totals
from crisis_abm.files.options import EXTERNAL, NUMBER_ROLES, OPTIONAL, TOTALS, WHOLE, column_option
from crisis_abm.files.rules import best


def bank_layout(
    matcher: ColumnMatcher,
    required: tuple[str, ...],
    in_use: list[set[str]],
    wheres: Collection[str],
) -> Layout:
    """Find the column of names in a table of banks, and one for each of the `required` roles.

    `in_use` are the names in each column of the other table that may hold banks. `wheres` are the
    headings of the user's conditions that only this table can meet.
    """
    take_names(matcher, in_use)
    deselected = _apply_where(matcher, wheres)
    periods.take_period(matcher)
    shape = _reshape(matcher, required)
    _keep_period_only_in_a_panel(matcher)

    for role in OPTIONAL if "capital" in required else ():
        _take_optional(matcher, role)
    if TOTALS[0] in required:
        take_totals(matcher)
    if "capital" in required and "capital" not in matcher.chosen:
        take_capital(matcher, bool(in_use) or TOTALS[0] in required)
    extras = _take_extras(matcher) if "capital" in required else frozenset()
    roles = ("bank", *NUMBER_ROLES, "period")
    return matcher.layout(shape, roles, deselected=deselected, extras=extras)


def _reshape(matcher: ColumnMatcher, required: tuple[str, ...]) -> str:
    """Give each figure a column, if it has none yet. Returns the table's shape, in words."""
    has_headings = any(all(map(matcher.fitting, roles)) for roles in (required, EXTERNAL, WHOLE))
    if not has_headings and required == ("capital",) and (dated := periods.period_columns(matcher)):
        periods.wide_to_long(matcher, dated, "capital")
        refuse_ratio(matcher.table, matcher.chosen["capital"])
        return periods.WIDE
    if (not has_headings or matcher.is_named("item")) and items.take_item(matcher, NUMBER_ROLES):
        return items.long_to_wide(matcher, NUMBER_ROLES)
    return "one row a bank"


def _apply_where(matcher: ColumnMatcher, wheres: Collection[str]) -> frozenset[str]:
    """Returns the banks that are left without a row.

    `wheres` are the conditions that only this table can meet. The others apply here too if they
    choose among a bank's rows.
    """
    whole, at = matcher.table, matcher.chosen["bank"]
    for heading, wanted in matcher.options.where.items():
        table, column = matcher.table, rows.column_called(matcher.table, heading)
        if column is not None and (
            heading in wheres or table.varying_columns(table.key([at]), [column])
        ):
            matcher.table = rows.filter_rows(table, heading, wanted, matcher.notes)
    return frozenset(whole.texts(at)) - set(matcher.table.texts(at))


def _keep_period_only_in_a_panel(matcher: ColumnMatcher) -> None:
    """Banks that each report once, on days of their own, are no panel."""
    table, at = matcher.table, matcher.chosen.get("period")
    if at is None or len(table.values(at)) < 2 or matcher.is_named("period"):
        return
    if not table.varying_columns(table.key([matcher.chosen["bank"]]), [at]):
        del matcher.chosen["period"]


def _take_optional(matcher: ColumnMatcher, role: str) -> None:
    if matcher.options.columns.get(role) == "none" or matcher.take_named(role):
        return
    table, ranks = matcher.table, matcher.ranks(role)
    if role == "economic_value":  # a "value" that holds no numbers is something else
        ranks = {at: rank for at, rank in ranks.items() if rank == 0 or table.is_numeric(at)}
    found = best(ranks, lambda at: -ranks[at])
    if found and ranks[found[0]] < words.HINTED:
        matcher.take(role, found)
    elif found := list(filter(table.is_numeric, found)):
        matcher.warn(
            f"{table.labels(found)} was not used. If it is the {role.replace('_', ' ')}, name it "
            f"with {column_option(role)}"
        )


def _take_extras(matcher: ColumnMatcher) -> frozenset[str]:
    """The rest of the balance sheet. Only checks and stress tests need it, so it must be clear."""
    before = set(matcher.chosen)
    is_whole = "capital" not in before and WHOLE[0] in before
    for role in TOTALS if is_whole else (*EXTERNAL, *WHOLE, *TOTALS):
        if role in before or matcher.options.columns.get(role) == "none":
            continue
        found = [at for at in matcher.fitting(role) if _is_plainly_money(matcher.table, at)]
        # The interbank totals that the user names may be in the other table.
        if (role in TOTALS or not matcher.take_named(role)) and len(found) == 1:
            matcher.take(role, found)
    return frozenset(matcher.chosen) - before


def _is_plainly_money(table: Table, at: int) -> bool:
    is_doubtful = words.is_bare(table.headings[at]) or words.suggests(table.headings[at], "percent")
    return table.is_numeric(at) and not is_doubtful
