"""Exact changes in expected systemic loss, quick enough to price hundreds of loans a step.

The book keeps what each bank's default does to every other bank. A loan changes the impacts
between one pair of banks, so most of that stays true. For each default:

- If the lender passes its distress on no later than the borrower does, the loan only changes
  how much the lender receives. That is one addition.
- Otherwise the distress takes a new route, whose effect `short_cuts` has in closed form.
- Near a cap that is only a bound, and a route that weakens has none. Then `rerouting` revises
  the banks downstream, unless the bounds show that the lender has lost anyway.
"""

from typing import NamedTuple

import numpy as np

from crisis_abm.compiling import kernel
from crisis_abm.risk.debtrank import Contagion, default_of, room_for_defaults, spread_default
from crisis_abm.risk.links import fill_links, room_for_links, set_link
from crisis_abm.risk.rerouting import (
    Change,
    Network,
    Scratch,
    add_at_both_ends,
    loss_on_new_route,
    loss_on_old_route,
    reroute,
    scratch_for,
    takes_new_route,
)
from crisis_abm.risk.short_cuts import direct_effect, downstream_effect, peak_distress

_PAIR = np.dtype([("borrower", np.int64), ("lender", np.int64)])
# A default that takes a new route, and what it has added to EL so far.
_PENDING = np.dtype([("source", np.uint32), ("route", np.int32), ("loss", float)])
# Routes, in the order of their turns. A weaker or a shorter one can lower the loss: a bank that is
# hit earlier has less distress to pass on. Of those near a cap, the borrower's own adds the most.
_WEAKER, _SHORTER, _STRONGER, _BORROWERS_CAPPED, _CAPPED = range(5)


class QuoteBook(NamedTuple):
    liabilities: np.ndarray  # L[borrower, lender], gross
    capital: np.ndarray  # C
    default_probability: np.ndarray  # p
    net: bool  # whether exposures are net
    changed: np.ndarray  # the pairs whose liabilities have changed since the last quote
    n_changed: np.ndarray  # a single count, or -1 if all that follows is out of date
    exposures: np.ndarray  # [borrower, lender]
    impact_on: np.ndarray  # W, as [lender, borrower]
    network: Network
    harm: np.ndarray  # Σ_j W_ij V v_j for each bank i. A second row is for the loan being quoted.
    defaults: Contagion  # [defaulting bank, affected bank]
    peak: np.ndarray  # at least the `peak_distress` of each default, or NaN until it is needed
    scratch: Scratch
    pending: np.ndarray


def empty_book(n_banks: int, net: bool = True) -> QuoteBook:
    square = n_banks, n_banks
    return QuoteBook(
        liabilities=np.zeros(square),
        capital=np.zeros(n_banks),
        default_probability=np.zeros(n_banks),
        net=net,
        changed=np.zeros(4 * n_banks, _PAIR),
        n_changed=np.array([-1]),
        exposures=np.zeros(square),
        impact_on=np.zeros(square),
        network=Network(room_for_links(n_banks), room_for_links(n_banks), np.zeros(n_banks)),
        harm=np.zeros((2, n_banks)),
        defaults=room_for_defaults(n_banks, n_banks),
        peak=np.zeros(n_banks),
        scratch=scratch_for(n_banks),
        pending=np.zeros(n_banks, _PENDING),
    )


@kernel
def exposure(book: QuoteBook, borrower: int, lender: int) -> float:
    """What the borrower owes the lender. If net, it is negative when the lender owes more."""
    offset = book.liabilities[lender, borrower] if book.net else 0.0
    return book.liabilities[borrower, lender] - offset


@kernel
def set_liability(book: QuoteBook, borrower: int, lender: int, liability: float) -> None:
    """Change what the borrower owes the lender. The next quote brings the book up to date.

    That spares the work for a loan that is proposed, withdrawn and then made after all.
    """
    book.liabilities[borrower, lender] = liability
    if 0 <= book.n_changed[0] < len(book.changed):
        pair = book.changed[book.n_changed[0]]
        pair.borrower, pair.lender = borrower, lender
        book.n_changed[0] += 1
    else:
        forget(book)


@kernel
def forget(book: QuoteBook) -> None:
    """Have the next quote work everything out afresh, as it must once capital has changed."""
    book.n_changed[0] = -1


@kernel
def added_risk(
    book: QuoteBook, borrower: int, lender: int, amount: float, net_again: bool, enough: float
) -> float:
    """max(0, Δ EL) of a loan, or infinity once that is certain to be above `enough`."""
    balance = exposure(book, borrower, lender)
    if not book.net:
        debt, claim = balance + amount, book.liabilities[lender, borrower]
    elif net_again:
        debt, claim = max(0.0, balance + amount), max(0.0, -(balance + amount))
    else:
        debt, claim = max(0.0, balance) + amount, max(0.0, -balance)
    if debt == 0 and claim > 0:
        return 0.0  # a link shrinks and every route stays, so no loss can grow

    if book.n_changed[0] < 0:
        if not book.default_probability.any():  # as in a run's first step
            return 0.0
        _derive(book)
    for place in range(book.n_changed[0]):
        _take_in(book, book.changed[place].borrower, book.changed[place].lender)
    book.n_changed[0] = 0
    return max(0.0, _loss_added(book, _change(book, borrower, lender, debt, claim), enough))


@kernel
def _impact(owed: float, capital: float) -> float:
    """W = min(1, L / C). A bank without capital fails at any loss."""
    return owed / max(owed, max(capital, 5e-324))


@kernel
def _derive(book: QuoteBook) -> None:
    """Work out the rest of the book from its liabilities and capital."""
    n_banks, (by_borrower, by_lender, value) = len(book.capital), book.network
    for bank in range(n_banks):
        book.harm[0, bank] = 0.0
    for lender in range(n_banks):
        assets = 0.0
        for borrower in range(n_banks):
            owed = book.exposures[borrower, lender] = max(0.0, exposure(book, borrower, lender))
            book.impact_on[lender, borrower] = _impact(owed, book.capital[lender])
            assets += owed
        value[lender] = assets
        for borrower in range(n_banks):
            book.harm[0, borrower] += book.impact_on[lender, borrower] * assets
    fill_links(by_lender, book.impact_on)
    fill_links(by_borrower, book.impact_on.T)
    for source in range(n_banks):
        default, book.peak[source] = default_of(book.defaults, source), np.nan
        spread_default(by_borrower, source, default, book.scratch.queue[0])


@kernel
def _change(book: QuoteBook, borrower: int, lender: int, debt: float, claim: float) -> Change:
    """The borrower is to have this debt to the lender and this claim on it, as exposures."""
    on_lender = _impact(debt, book.capital[lender])
    on_borrower = _impact(claim, book.capital[borrower])
    return Change(
        borrower,
        lender,
        on_lender,
        on_borrower,
        on_lender - book.impact_on[lender, borrower],
        on_borrower - book.impact_on[borrower, lender],
        debt - book.exposures[borrower, lender],
        claim - book.exposures[lender, borrower],
        claim != book.exposures[lender, borrower],
    )


@kernel
def _try_harm(book: QuoteBook, change: Change) -> None:
    borrower, lender, value = change.borrower, change.lender, book.network.value
    on_lender, on_borrower = book.impact_on[lender], book.impact_on[borrower]
    before, harm = book.harm[0], book.harm[1]
    for bank in range(len(harm)):
        more = on_lender[bank] * change.lender_value + on_borrower[bank] * change.borrower_value
        harm[bank] = before[bank] + more
    harm[borrower] += change.more_on_lender * (value[lender] + change.lender_value)
    harm[lender] += change.more_on_borrower * (value[borrower] + change.borrower_value)


@kernel
def _take_in(book: QuoteBook, borrower: int, lender: int) -> None:
    """Bring the book up to date with what two banks owe each other."""
    debt = max(0.0, exposure(book, borrower, lender))
    claim = max(0.0, exposure(book, lender, borrower))
    change = _change(book, borrower, lender, debt, claim)
    if change.lender_value == 0 and change.borrower_value == 0:
        return
    for source in range(len(book.capital)):
        default = default_of(book.defaults, source)
        if takes_new_route(default, change):
            reroute(book.network, default, change, book.scratch)
            book.peak[source] = np.nan
        else:
            add_at_both_ends(default, change)
            for bank in np.uint32(borrower), np.uint32(lender):
                if default.received[bank] > book.peak[source] and bank != source:
                    book.peak[source] = default.received[bank]

    _try_harm(book, change)
    for bank in range(len(book.capital)):
        book.harm[0, bank] = book.harm[1, bank]
    for debtor, creditor, owed in (borrower, lender, debt), (lender, borrower, claim):
        if owed != book.exposures[debtor, creditor]:
            impact = book.impact_on[creditor, debtor] = _impact(owed, book.capital[creditor])
            set_link(book.network.by_borrower, debtor, creditor, impact)
            set_link(book.network.by_lender, creditor, debtor, impact)
            book.network.value[creditor] += owed - book.exposures[debtor, creditor]
            book.exposures[debtor, creditor] = owed


@kernel
def _loss_added(book: QuoteBook, change: Change, enough: float) -> float:
    """Σ p Δ(V R) of a new loan, or infinity once that is certain to be above `enough`."""
    borrower, lender = np.uint32(change.borrower), np.uint32(change.lender)
    defaults, chance, value = book.defaults, book.default_probability, book.network.value
    more, gain = change.more_on_lender, change.lender_value
    total = direct_effect(defaults, chance, borrower, lender, more, value[lender], gain)
    if change.is_two_way:
        more, gain = change.more_on_borrower, change.borrower_value
        total += direct_effect(defaults, chance, lender, borrower, more, value[borrower], gain)
    elif book.impact_on[lender, borrower] > 0 and total > enough:
        return np.inf  # a link that only grows stronger adds to the loss downstream too

    n_pending = 0
    for source in range(len(chance)):
        book.pending[np.uint32(n_pending)].source = source
        n_pending += takes_new_route(default_of(defaults, source), change)
    _try_harm(book, change)
    on_borrower = book.impact_on[borrower]
    as_it_was, on_borrower[lender] = on_borrower[lender], change.on_borrower
    total = _add_new_routes(book, change, book.pending[:n_pending], total, enough)
    on_borrower[lender] = as_it_was
    return total


@kernel
def _add_new_routes(
    book: QuoteBook, change: Change, all_pending: np.ndarray, total: float, enough: float
) -> float:
    borrower, lender, due = np.uint32(change.borrower), np.uint32(change.lender), 0
    for place in range(len(all_pending)):
        pending = all_pending[place]
        hit = book.defaults.first_hit[pending.source]
        gap = hit[lender] - hit[borrower]
        pending.route = _WEAKER if gap < 0 else _STRONGER if gap == 1 else _SHORTER
        pending.loss, due = 0.0, due | 1 << pending.route

    for route in range(_CAPPED + 1):
        for place in range(len(all_pending) if due >> route & 1 else 0):
            pending = all_pending[place]
            if pending.route != route:
                continue
            if route > _SHORTER and total > enough:
                return np.inf  # what is left can only add to it
            source, chance = pending.source, book.default_probability[pending.source]
            default = default_of(book.defaults, source)
            if route <= _STRONGER:
                loss, is_exact = _short_cut(book, default, source, change)
                if is_exact or route != _WEAKER:
                    total, pending.loss = total + chance * loss, chance * loss
                    if not is_exact:
                        pending.route = _BORROWERS_CAPPED if source == borrower else _CAPPED
                        due |= 1 << pending.route
                    continue
            loss, _ = loss_on_new_route(book.network, default, source, change, book.scratch)
            loss -= loss_on_old_route(book.network.value, default, source, change)
            total += chance * loss - pending.loss
    return total


@kernel
def _short_cut(
    book: QuoteBook, default: Contagion, source: np.uint32, change: Change
) -> tuple[float, bool]:
    """The loss beyond the link's far end, and whether that is exact or only a lower bound."""
    near, far = np.uint32(change.borrower), np.uint32(change.lender)
    more, more_back = change.more_on_lender, 0.0
    if default.first_hit[far] < default.first_hit[near]:
        near, far, more, more_back = far, near, change.more_on_borrower, more
    arrival, distress = default.first_hit[near] + 1, more * default.passed[near]
    far_default, rise = default_of(book.defaults, far), max(0.0, distress)
    is_exact = (
        _peak(book, source) + rise * _peak(book, far) < 1
        and default.received[far] + rise * far_default.received[far] < 1
        and default.received[near] + more_back * default.passed[far] < 1
        and _peak(book, far) < 1
        and distress > -0.999 * default.passed[far]  # or it may be left without a route
    )
    if not is_exact and arrival == default.first_hit[far]:
        return 0.0, False
    value = book.network.value[source] + change.borrower_value * (source == change.borrower)
    added, saved = downstream_effect(
        default, far_default, arrival, book.harm[1], book.impact_on[source], value
    )
    return (distress * added if is_exact else 0.0) - saved, is_exact


@kernel
def _peak(book: QuoteBook, source: np.uint32) -> float:
    if np.isnan(book.peak[source]):
        book.peak[source] = peak_distress(default_of(book.defaults, source))
    return book.peak[source]
