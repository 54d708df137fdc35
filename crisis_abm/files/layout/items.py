"""Long tables, with one row for each bank and item, as supervisors publish them."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.layout import words
from crisis_abm.files.layout.column_matcher import ColumnMatcher
from crisis_abm.files.layout.rows import how_to_pick
from crisis_abm.files.layout.table import Table
from crisis_abm.files.names import factorize_names, is_total
from crisis_abm.files.options import column_option, option
from crisis_abm.files.text import counted, quoted

_MOST_ITEMS = 2_000


def take_item(matcher: ColumnMatcher, roles: Collection[str]) -> bool:
    """Choose the column that says what each row's number is. Returns whether there is one."""
    table = matcher.table
    if matcher.is_named("item") and matcher.ranks("item"):
        matcher.take("item", list(matcher.ranks("item")))
        return True
    keys = table.key(matcher.chosen.values())  # the bank, and any period
    is_named = any(matcher.is_named(role) for role in roles)

    def merit(at: int) -> tuple[int, int]:
        items = table.texts(at)
        return sum(any(_fits(matcher, item, role) for item in items) for role in roles), len(items)

    merits = {
        at: merit(at)
        for at in matcher.free()
        if len(table.values(at)) <= _MOST_ITEMS and (is_named or not table.is_numeric(at))
    }
    candidates = table.varying_columns(keys, merits) or [
        at for at in merits if merits[at] == (1, 1) and not table.is_numeric(at)
    ]
    if not candidates or not matcher.spare_amounts() + matcher.fitting("item_value"):
        return False
    matcher.chosen["item"] = max(candidates, key=merits.__getitem__)
    return True


def long_to_wide(matcher: ColumnMatcher, roles: Collection[str]) -> str:
    """Give the matcher a table with a column for each item. Returns the old shape, in words."""
    table, chosen = matcher.table, matcher.chosen
    item_at, value_at = chosen["item"], matcher.take("item_value", _value_columns(matcher))
    codes, items = factorize_names(table.cells[item_at])
    wanted = np.flatnonzero([any(_fits(matcher, item, role) for role in roles) for item in items])
    keys = {role: chosen[role] for role in ("bank", "period") if role in chosen}
    owner = table.key(keys.values())

    used = np.isin(codes, wanted)
    used[used] = _one_row_each(table.rows(used), (owner * len(items) + codes)[used], matcher)
    first_rows = ~pd.Series(owner).duplicated().to_numpy()
    varying = table.varying_columns(owner, range(len(table.headings)))
    kept = [at for at in range(len(table.headings)) if at not in (*varying, item_at, value_at)]
    columns = [table.cells[at][first_rows].to_numpy(object) for at in kept]
    headings = [table.headings[at] for at in kept]
    for at in varying:  # each item may have a unit of its own
        if words.suggests(table.headings[at], "unit"):
            unit_codes, texts = factorize_names(table.cells[at])
            is_share = np.array([words.suggests(text, "percent") for text in texts])[unit_codes]
            for code in np.setdiff1d(codes[is_share], codes[~is_share]):
                items[code] += " (%)"
            units = " ".join(table.rows(used).texts(at))
            columns.append(np.full(first_rows.sum(), units, object))
            headings.append(table.headings[at])
    for code, item in enumerate(items):
        if item:
            rows = used & (codes == code)
            columns.append(np.full(first_rows.sum(), "", object))
            columns[-1][owner[rows]] = table.cells[value_at][rows].to_numpy(object)
            headings.append(item)

    shape = (
        f"with the items under {table.label(item_at)} ({column_option('item')}) and their values "
        f"under {table.label(value_at)} ({column_option('item_value')})"
    )
    cells = pd.DataFrame(dict(enumerate(columns)), table.cells.index[first_rows], dtype=object)
    overflowed = np.bincount(owner, table.overflowed & used) > 0
    title = f"{table.title} {table.headings[value_at]}"
    matcher.table = replace(
        table, headings=headings, cells=cells, overflowed=overflowed, title=title, items=items
    )
    matcher.chosen = {role: kept.index(at) for role, at in keys.items()}
    return shape


def _fits(matcher: ColumnMatcher, item: str, role: str) -> bool:
    if matcher.is_named(role):
        return words.plain(item) == words.plain(matcher.options.columns[role])
    return words.fits(item, role)


def _value_columns(matcher: ColumnMatcher) -> list[int]:
    """The one column of amounts, or the one that is the sum of the others."""
    if matcher.is_named("item_value"):
        return list(matcher.ranks("item_value"))
    table, spare = matcher.table, matcher.spare_amounts()
    headed = [at for at in spare if words.fits(table.headings[at], "amount")] or spare
    total = sum(np.nan_to_num(table.numbers(at)) for at in headed)
    sums = [at for at in headed if np.allclose(2 * np.nan_to_num(table.numbers(at)), total, 1e-3)]
    if len(sums) > 1:  # all the other parts are 0, so the two are the same
        sums = [max(sums, key=lambda at: "total" in words.words(table.headings[at]))]
    varying = [at for at in headed if len(table.values(at)) > 1]
    return sums if sums and len(headed) > 1 else varying or headed


def _one_row_each(table: Table, key: np.ndarray, matcher: ColumnMatcher) -> np.ndarray:
    """Where an item is broken down, by country for one, keep only its total."""
    is_repeated = pd.Series(key).duplicated(keep=False).to_numpy()
    if not is_repeated.any():
        return ~is_repeated
    amounts = pd.Series(table.numbers(matcher.chosen["item_value"]))
    is_sum = np.isclose(2 * amounts, amounts.groupby(key).transform("sum"), 0.005)
    repeated_keys, apart = np.unique(key[is_repeated]), table.varying_columns(key, matcher.free())
    for at in apart:
        codes, levels = factorize_names(table.cells[at])
        for code, level in enumerate(levels[:_MOST_ITEMS]):
            rows = (codes == code) & is_repeated
            n_parts = int(is_repeated.sum() - rows.sum())
            sums_parts = is_total(level) or (is_sum[rows].all() and n_parts > rows.sum())
            if sums_parts and np.array_equal(np.sort(key[rows]), repeated_keys):
                matcher.notes.state(
                    "left_out",
                    f"in {table.place}, {counted(n_parts, 'row')} that break down those where "
                    f"{table.label(at)} is {quoted(level)} (guess; {option('where')})",
                )
                return rows | ~is_repeated
    bank, item = table.cells[[matcher.chosen["bank"], matcher.chosen["item"]]][is_repeated].iloc[0]
    remedy = how_to_pick(table, apart) or "Keep one of each."
    raise InputError(
        f"{table.place} has several rows for {quoted(item)} of {quoted(bank)}. {remedy}"
    )
