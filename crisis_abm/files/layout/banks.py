"""The layout of a table about banks: their capital, their interbank totals, or both."""

import itertools
from collections.abc import Collection

import numpy as np

from crisis_abm.errors import InputError
from crisis_abm.files.layout import items, periods, rows, words
from crisis_abm.files.layout.capital import refuse_ratio, take_balance_sheet, take_capital
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.table import Layout
from crisis_abm.files.options import (
    EXTERNAL,
    NUMBER_ROLES,
    OPTIONAL,
    TOTALS,
    WHOLE,
    column_option,
    option,
)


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
    _take_names(matcher, in_use)
    deselected = _apply_where(matcher, wheres)
    periods.take_period(matcher)

    shape = "one row a bank"
    has_headings = all(map(matcher.fitting, required)) or any(
        all(map(matcher.fitting, pair)) for pair in (EXTERNAL, WHOLE)
    )
    if not has_headings and required == ("capital",) and (dated := periods.period_columns(matcher)):
        periods.wide_to_long(matcher, dated, "capital")
        refuse_ratio(matcher.table, matcher.chosen["capital"])
        shape = periods.WIDE
    elif (not has_headings or matcher.is_named("item")) and items.take_item(matcher, NUMBER_ROLES):
        shape = items.long_to_wide(matcher, NUMBER_ROLES)
    _keep_period_only_in_a_panel(matcher)

    if "capital" in required:
        _take_optional(matcher)
    if TOTALS[0] in required:
        _take_totals(matcher)
    if "capital" in required and "capital" not in matcher.chosen:
        take_capital(matcher, bool(in_use) or TOTALS[0] in required)
    if "capital" in matcher.chosen:
        take_balance_sheet(matcher)
    return matcher.layout(shape, ("bank", *NUMBER_ROLES, "period"), deselected=deselected)


def _take_names(matcher: ColumnMatcher, in_use: list[set[str]]) -> None:
    """The column that holds the names in use. Headings decide where that leaves a choice."""
    table, ranks = matcher.table, matcher.ranks("bank")
    if matcher.is_named("bank"):
        matcher.take("bank", list(ranks))
        return
    if table.header_row is None and len(table.headings) == 1:  # nothing but capital
        matcher.table = table.with_column("position", np.arange(1, len(table.cells) + 1))
        matcher.chosen["bank"] = 1
        return

    is_headed = {at for at, rank in ranks.items() if rank < words.HINTED}
    if not table.headings[0]:  # pandas and R write the names first, under no heading
        ranks[0] = words.HINTED - 1
    others = ("borrower", "lender", "period", *NUMBER_ROLES)
    usage = {
        at: _usage(table.names(at), in_use)
        for at in matcher.free()[:300]
        if at in is_headed or not words.fits(table.headings[at], *others)
    }
    merits = {
        at: (
            used * (1.5 if at in is_headed else 1),  # a stray match must not beat a heading
            len(table.values(at)) > 1,
            -ranks.get(at, 2 * words.HINTED),
        )
        for at, used in usage.items()
        if used or at in ranks or not table.is_numeric(at)
    }
    best = [at for at, merit in merits.items() if merit == max(merits.values())]
    at = matcher.take("bank", best if set(best) <= is_headed else best[:1])
    for other in merits:
        is_rival = usage[at] and table.headings[other] and table.names(other) == table.names(at)
        if is_rival and table.texts(other) != table.texts(at):
            matcher.warn(
                f"the banks were matched by {table.label(at)}, but "
                f"{table.label(other)} holds the same names in another order; "
                f"{column_option('bank')} overrides this"
            )


def _usage(names: set[str], in_use: list[set[str]]) -> float:
    """How well the names cover the two columns of the other table that they cover best."""
    # A number counts half, since it can match an amount by chance.
    covers = [
        sum(0.5 if name.isdigit() else 1 for name in names & used) * len(names & used) / len(used)
        for used in in_use
        if used
    ]
    return sum(sorted(covers)[-2:])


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


def _take_optional(matcher: ColumnMatcher) -> None:
    table = matcher.table
    for role in OPTIONAL:
        if matcher.options.columns.get(role) == "none":
            continue
        # A "value" that holds no numbers is something else.
        ranks = {
            at: rank
            for at, rank in matcher.ranks(role).items()
            if rank == 0 or role != "economic_value" or table.is_numeric(at)
        }
        best = [at for at, rank in ranks.items() if rank == min(ranks.values())]
        if matcher.is_named(role) or (best and ranks[best[0]] < words.HINTED):
            matcher.take(role, best)
        elif best := [at for at in best if table.is_numeric(at)]:
            matcher.warn(
                f"{table.labels(best)} was not used. If it is the "
                f"{role.replace('_', ' ')}, name it with {column_option(role)}"
            )


def _take_totals(matcher: ColumnMatcher) -> None:
    table = matcher.table
    found = {role: matcher.fitting(role) for role in TOTALS}
    is_named = any(map(matcher.is_named, TOTALS))
    bare = [at for at in itertools.chain(*found.values()) if words.is_bare(table.headings[at])]
    is_whole = not is_named and len(bare) == 2 and _are_whole_balance_sheets(matcher, *bare)
    spare = [at for at in matcher.spare_amounts() if at not in bare + matcher.fitting("capital")]
    if not is_named and (is_whole or not any(found.values())):
        # Every loan is one bank's asset and another's liability, so the two have the same sum.
        sums = {at: np.nansum(table.numbers(at)) for at in spare[:30]}
        pairs = [
            (a, b)
            for a, b in itertools.combinations(sums, 2)
            if abs(sums[a] - sums[b]) < sums[a] / 200
        ]
        if len(pairs) == 1:
            found = {role: [at] for role, at in zip(TOTALS, pairs[0], strict=True)}
            matcher.warn(
                f"{table.labels(pairs[0])} have the same sum, and were taken as "
                f"interbank assets and liabilities, in that order; {column_option(TOTALS[0])} and "
                f"{column_option(TOTALS[1])} override this"
            )
        elif is_whole and spare:
            raise InputError(
                f"{table.place}: {table.labels(bare)} differ by the capital, so they are whole "
                f"balance sheets and not interbank totals. Choose among {table.labels(spare)} with "
                f"{column_option(TOTALS[0])} and {column_option(TOTALS[1])}"
            )
    matcher.take(TOTALS[0], found[TOTALS[0]])
    in_proportion = (
        ". If the source has none, name a measure of size that they follow, such as total "
        f"assets, and pass {option('rescale', True)}"
    )
    matcher.take(TOTALS[1], found[TOTALS[1]], in_proportion)


def _are_whole_balance_sheets(matcher: ColumnMatcher, assets: int, liabilities: int) -> bool:
    owned, owed = matcher.table.numbers(assets), matcher.table.numbers(liabilities)
    capital = [matcher.table.numbers(at) for at in matcher.fitting("capital")]
    return bool((owned > owed).all()) and any(
        np.nanmedian(abs(owned - owed - equity) / owned) < 0.05 for equity in capital
    )
