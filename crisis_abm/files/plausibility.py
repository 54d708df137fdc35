"""Stage 4: could these numbers be a banking system? It only warns, since odd data can be right."""

import math

import numpy as np

from crisis_abm.files.layout import words
from crisis_abm.files.layout.table import Layouts
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import EXTERNAL, TOTALS, WHOLE, Options, column_option, option
from crisis_abm.files.reading.network import Network
from crisis_abm.files.text import counted, listed, quoted
from crisis_abm.files.units import stated_unit, unit_mismatch

# A bank's interbank assets as a multiple of its capital. Real ones lie between 0.05 and 20.
_TYPICAL_AT_MOST, _ANY_AT_MOST, _TYPICAL_AT_LEAST = 50, 2000, 0.005


def check(network: Network, layouts: Layouts, gross: bool, options: Options, notes: Notes) -> None:
    """Warn in `notes` of odd units, sizes and capital, and of a network that can spread nothing."""
    if check_units(layouts, options, notes):
        _check_sizes(network, options, notes)
    _check_totals(layouts, notes)
    liabilities, banks = network.liabilities, network.banks
    insolvent = banks.numbers.index[banks.numbers["capital"] <= 0]
    if len(insolvent):
        notes.warn(
            f"{banks.register.place}: {counted(len(insolvent), 'bank')} with zero or negative "
            f"capital, counted as failing at any loss: {listed(insolvent)}"
        )
    if not liabilities.count_nonzero():
        notes.warn("there are no loans, so there is no contagion")
    elif not gross and abs(liabilities - liabilities.T).max() <= 1e-9 * liabilities.max():
        notes.warn(
            f"all the exposures cancel when netted; pass {option('gross', True)} to use them as "
            "they are"
        )
    if "economic_value" in banks.numbers and not banks.numbers["economic_value"].any():
        notes.warn(f"{banks.register.place}: every economic value is 0, and so is every DebtRank")


def check_units(layouts: Layouts, options: Options, notes: Notes) -> bool:
    """Note the units that the tables state. Warns, and returns False, if they differ."""
    roles: list[str | None] = [r for r in ("amount", *TOTALS) if r in layouts.exposures.columns]
    of_loans = [stated_unit(layouts.exposures, role) for role in roles or [None]]
    role = next(r for r in ("capital", WHOLE[0], EXTERNAL[0]) if r in layouts.banks.columns)
    loans, capital = of_loans[0], stated_unit(layouts.banks, role)

    scale = options.amount_scale
    fact = f"{loans} for the exposures, {capital} for the capital"
    if str(loans) == str(capital):
        fact = str(loans) if any(loans) else "not stated, and taken to be the same throughout"
    scaled = f"; exposures multiplied by {scale:g} ({option('amount_scale')})"
    notes.state("unit", fact + scaled * (scale != 1))

    doubts: list[str] = []
    for layout, unit in (layouts.exposures, loans), (layouts.banks, capital):
        if len(unit.powers) > 1 or len(unit.currencies) > 1:
            what = "unit" if len(unit.powers) > 1 else "currency"
            doubts.append(
                f"{layout.table.place} has more than one {what} ({unit}), and nothing is "
                f"converted. Convert the amounts, or pick rows with {option('where')}"
            )
    if len({unit.powers for unit in of_loans if unit.powers}) > 1:
        doubts.append(
            f"the interbank totals are in different units: {' against '.join(map(str, of_loans))}"
        )
    if "amount" in roles and words.suggests(
        heading := layouts.exposures.heading("amount"), "ratio"
    ):
        doubts.append(f"{quoted(heading)} seems to be a ratio, but was read as money")
    for side in (*EXTERNAL, *WHOLE):
        if side in layouts.banks.columns:
            unit = stated_unit(layouts.banks, side)
            doubts.append(unit_mismatch(f"the {side.replace('_', ' ')}", unit, capital))
    stated = f"the exposures are in {loans} but the capital is in {capital}"
    if len(loans.powers) == len(capital.powers) == 1:
        factor = 10.0 ** (min(loans.powers) - min(capital.powers))
        if factor != 1 and scale == 1:
            doubts.append(
                f"{stated}. These are different units, and nothing is converted unless you pass "
                f"{option('amount_scale', factor)}"
            )
    if loans.has_other_currency(capital) and scale == 1:
        doubts.append(
            f"{stated}. The currencies differ, and nothing is converted unless you give the "
            f"exchange rate as {option('amount_scale')}"
        )
    for doubt in filter(None, doubts):
        notes.warn(doubt)
    return not any(doubts)


def _check_sizes(network: Network, options: Options, notes: Notes) -> None:
    numbers = network.banks.numbers
    lent, capital = network.liabilities.sum(axis=0), numbers["capital"].to_numpy()
    lends = (lent > 0) & (capital > 0)
    multiples = lent[lends] / capital[lends]
    if not len(multiples):
        return
    typical = float(np.median(multiples))
    is_too_small = typical < _TYPICAL_AT_LEAST and multiples.max() < 10 * _TYPICAL_AT_LEAST
    is_like_ratio = capital[lends].max() < 1 and typical > _TYPICAL_AT_MOST / 5
    if len(multiples) > 1 and (typical > _TYPICAL_AT_MOST or is_too_small or is_like_ratio):
        factor = options.amount_scale * 1000.0 ** -(round(math.log(typical, 1000)) or 1)
        like_ratios = ", and the capital, all below 1, may be a ratio" * bool(is_like_ratio)
        times = f"{typical:,.0f}" if typical > 1 else f"{typical:.2g}"
        notes.warn(
            f"a typical bank has lent {times} times its capital. The exposures and the capital "
            f"may be in different units{like_ratios}. To convert the exposures, pass a factor, as "
            f"in {option('amount_scale', factor)}"
        )
    elif multiples.max() >= _ANY_AT_MOST:
        names = listed(numbers.index[lends][multiples >= _ANY_AT_MOST])
        notes.warn(
            f"{names} lent thousands of times their capital (up to {multiples.max():,.0f}). Are "
            "their figures in the same unit as the rest?"
        )


def _check_totals(layouts: Layouts, notes: Notes) -> None:
    layout = layouts.exposures
    if TOTALS[0] in layout.columns and words.is_bare(layout.heading(TOTALS[0])):
        assets, debts = (layout.table.numbers(layout.columns[role]) for role in TOTALS)
        if not (assets <= debts).any():
            notes.warn(
                f"in {layout.table.place}, every bank's assets exceed its liabilities, as on a "
                "whole balance sheet. They were taken as interbank totals; name other columns "
                f"with {column_option(TOTALS[0])} and {column_option(TOTALS[1])}"
            )
