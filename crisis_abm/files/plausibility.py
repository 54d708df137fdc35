"""Stage 4: could these numbers be a banking system? Odd data can be right, so this warns."""

import math
from collections.abc import Iterator

import numpy as np

from crisis_abm.files import books
from crisis_abm.files.layout import words
from crisis_abm.files.layout.table import Layout, Layouts
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import EXTERNAL, TOTALS, WHOLE, Options, option
from crisis_abm.files.reading.network import Network
from crisis_abm.files.text import counted, listed, quoted
from crisis_abm.files.units import Unit, stated_unit, unit_mismatch

# A bank's interbank assets as a multiple of its capital. Real ones lie between 0.05 and 20.
_TYPICAL_AT_MOST, _ANY_AT_MOST, _TYPICAL_AT_LEAST = 50, 2000, 0.005


def check(
    network: Network, layouts: Layouts, gross: bool, options: Options, notes: Notes
) -> Network:
    """Check the units, the books and the sizes. Returns the network that the books allow."""
    are_units_open = check_units(layouts, options, notes)
    # Sizes are the weakest evidence, and their advice must not compete with better.
    if books.check_network(network, layouts, options, notes) and are_units_open:
        _check_sizes(network, options, notes)
    network = books.check_lending(
        books.check_balance_sheets(network, layouts, notes), options, notes
    )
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
    return network


def check_units(layouts: Layouts, options: Options, notes: Notes) -> bool:
    """Note the units that the tables state, and warn if they differ.

    Returns whether they leave it to the sizes of the numbers to show a difference.
    """
    (exposures, banks), scale = layouts, options.amount_scale
    roles: list[str | None] = [r for r in ("amount", *TOTALS) if r in exposures.columns]
    of_loans = [stated_unit(exposures, role) for role in roles or [None]]
    needed = banks.columns.keys() - banks.extras
    role = next(r for r in ("capital", WHOLE[0], EXTERNAL[0]) if r in needed)
    loans, capital = of_loans[0], stated_unit(banks, role)

    fact = f"{loans} for the exposures, {capital} for the capital"
    if str(loans) == str(capital):
        fact = str(loans) if any(loans) else "not stated, and taken to be the same throughout"
    scaled = f"; exposures multiplied by {scale:g} ({option('amount_scale')})"
    notes.state("unit", fact + scaled * (scale != 1))

    doubts = [*_doubts_of_loans(exposures, of_loans), _mixed(banks, capital)]
    for side in banks.columns:
        if side in (*EXTERNAL, *WHOLE, *banks.extras):
            doubts.append(
                unit_mismatch(f"the {side.replace('_', ' ')}", stated_unit(banks, side), capital)
            )
    factor = _factor(loans, capital)
    doubts.append(_conversion(loans, capital, factor) * (scale == 1))
    for doubt in filter(None, doubts):
        notes.warn(doubt)
    return not any(doubts) and not scale == factor != 1


def _doubts_of_loans(layout: Layout, units: list[Unit]) -> Iterator[str]:
    yield _mixed(layout, units[0])
    if len({unit.powers for unit in units if unit.powers}) > 1:
        yield f"the interbank totals are in different units: {' against '.join(map(str, units))}"
    if "amount" in layout.columns and words.suggests(layout.heading("amount"), "ratio"):
        yield f"{quoted(layout.heading('amount'))} seems to be a ratio, but was read as money"


def _mixed(layout: Layout, unit: Unit) -> str:
    if len(unit.powers) < 2 and len(unit.currencies) < 2:
        return ""
    what = "unit" if len(unit.powers) > 1 else "currency"
    return (
        f"{layout.table.place} has more than one {what} ({unit}), and nothing is converted. "
        f"Convert the amounts, or pick rows with {option('where')}"
    )


def _factor(loans: Unit, capital: Unit) -> float:
    is_known = len(loans.powers) == len(capital.powers) == 1
    return 10.0 ** (min(loans.powers) - min(capital.powers)) if is_known else 1.0


def _conversion(loans: Unit, capital: Unit, factor: float) -> str:
    stated = f"the exposures are in {loans} but the capital is in {capital}"
    if loans.has_other_currency(capital):
        rate = "the exchange rate" + f" times {factor:g}" * (factor != 1)
        advice = f"The currencies differ, and nothing is converted unless you give {rate} as"
        return f"{stated}. {advice} {option('amount_scale')}"
    advice = "These are different units, and nothing is converted unless you pass"
    return f"{stated}. {advice} {option('amount_scale', factor)}" * (factor != 1)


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
        times = f"{typical:,.0f}" if typical > 1 else f"{typical:.2g}"
        cause = (
            "The capital, all below 1, may be a ratio, and must be money in the exposures' unit"
            if is_like_ratio
            else "The exposures and the capital may be in different units. If the source confirms "
            f"it, convert the exposures by a factor, as in {option('amount_scale', factor)}"
        )
        notes.warn(f"a typical bank has lent {times} times its capital. {cause}")
    elif multiples.max() >= _ANY_AT_MOST:
        names = listed(numbers.index[lends][multiples >= _ANY_AT_MOST])
        notes.warn(
            f"{names} lent thousands of times their capital (up to {multiples.max():,.0f}). Are "
            "their figures in the same unit as the rest?"
        )
