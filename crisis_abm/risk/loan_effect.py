"""What a proposed loan adds to the expected systemic loss, from the quote book. For each default:

- If the lender passes its distress on no later than the borrower does, the loan only changes
  how much the lender receives. That is one addition.
- Otherwise the distress takes a new route, whose effect `short_cuts` has in closed form.
- Near a cap, that is only a lower bound. Then `rerouting` revises the banks downstream, unless
  the bounds show that the lender has lost anyway.
"""

from typing import TYPE_CHECKING

import numpy as np

from crisis_abm.compiling import kernel
from crisis_abm.risk.debtrank import Contagion, default_of
from crisis_abm.risk.rerouting import Change, loss_on_new_route, loss_on_old_route, takes_new_route
from crisis_abm.risk.short_cuts import direct_effect, downstream_effect, peak_distress

if TYPE_CHECKING:
    from crisis_abm.risk.quote_book import QuoteBook

# A default that takes a new route, and what it has added to EL so far.
PENDING = np.dtype([("source", np.uint32), ("route", np.int32), ("loss", float)])
# Routes, in the order of their turns. A weaker or a shorter one can lower the loss: a bank that is
# hit earlier has less distress to pass on. Of those near a cap, the borrower's own adds the most.
_WEAKER, _SHORTER, _STRONGER, _BORROWERS_CAPPED, _CAPPED = range(5)


@kernel
def loss_added(book: "QuoteBook", change: Change, enough: float) -> float:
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
    try_harm(book, change)
    on_borrower = book.impact_on[borrower]  # the borrower's own default reads the new one
    as_it_was, on_borrower[lender] = on_borrower[lender], change.on_borrower
    total = _add_new_routes(book, change, book.pending[:n_pending], total, enough)
    on_borrower[lender] = as_it_was
    return total


@kernel
def _add_new_routes(
    book: "QuoteBook", change: Change, all_pending: np.ndarray, total: float, enough: float
) -> float:
    """Add to `total` what the pending defaults lose beyond the two banks."""
    borrower, lender = np.uint32(change.borrower), np.uint32(change.lender)
    due = 0  # a bit for each kind of route that occurs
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
    book: "QuoteBook", default: Contagion, source: np.uint32, change: Change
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
def _peak(book: "QuoteBook", source: np.uint32) -> float:
    if np.isnan(book.peak[source]):
        book.peak[source] = peak_distress(default_of(book.defaults, source))
    return book.peak[source]


@kernel
def try_harm(book: "QuoteBook", change: Change) -> None:
    """Write into the second row of `book.harm` what the change makes of the first."""
    borrower, lender, value = change.borrower, change.lender, book.network.value
    on_lender, on_borrower = book.impact_on[lender], book.impact_on[borrower]
    before, harm = book.harm[0], book.harm[1]
    for bank in range(len(harm)):
        more = on_lender[bank] * change.lender_value + on_borrower[bank] * change.borrower_value
        harm[bank] = before[bank] + more
    harm[borrower] += change.more_on_lender * (value[lender] + change.lender_value)
    harm[lender] += change.more_on_borrower * (value[borrower] + change.borrower_value)
