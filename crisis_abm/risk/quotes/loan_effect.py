"""What a proposed loan adds to the expected systemic loss, from the quote book. For each default:

- If the lender passes its distress on no later than the borrower does, the loan only changes
  how much the lender receives. That is one addition.
- Otherwise the distress takes a new route, whose effect `closed_form` works out.
- Only if a cap cuts off what is passed along it, or a bank loses its route, does `rerouting`
  revise the banks downstream.

Most lenders have lost once the borrower's own default is counted, whatever `bounds` allows for.
"""

from typing import Any

import numpy as np

from crisis_abm._jit import kernel
from crisis_abm.risk.debtrank import NEVER
from crisis_abm.risk.quotes.book_arrays import QuoteBook
from crisis_abm.risk.quotes.bounds import most_overtaken, overtaken
from crisis_abm.risk.quotes.closed_form import (
    NEARLY_ONE,
    Route,
    add_received,
    capped_effect,
    direct_effect,
    more_passed,
    uncapped_effect,
)
from crisis_abm.risk.quotes.rerouting import (
    Change,
    default_of,
    loss_at_both_ends,
    loss_on_new_route,
    loss_on_old_route,
)

# New routes, by how many rounds after the borrower the lender was hit. A weaker one lowers the
# loss. So can a shorter one: a bank that is hit earlier has less distress to pass on.
_WEAKER, _SHORTER, _STRONGER = (-NEVER, -1), (2, NEVER), (1, 1)

ESTIMATE_ONLY = -np.inf  # given as `enough`, it asks for a quick estimate


@kernel
def loss_added(book: QuoteBook, change: Change, enough: float) -> float:
    """Return Σ p Δ(V R) of a new loan, or infinity once that is certain to be above `enough`."""
    borrower, lender = np.uint32(change.borrower), np.uint32(change.lender)
    total, estimate_beyond = _loss_at_far_end(
        book, borrower, lender, change.more_on_lender, change.lender_value
    )
    if change.is_two_way:
        more, gain = change.more_on_borrower, change.borrower_value
        back, beyond_back = _loss_at_far_end(book, lender, borrower, more, gain)
        total, estimate_beyond = total + back, estimate_beyond + beyond_back
    if enough == ESTIMATE_ONLY:
        return total + estimate_beyond
    as_it_was = book.impact_on[lender, borrower], book.impact_on[borrower, lender]
    if as_it_was[0] > 0 and total > enough and not change.is_two_way:
        return np.inf  # a link that only grows stronger adds to the loss downstream too

    try_harm(book, change)
    book.impact_on[lender, borrower] = change.on_lender  # the two banks' own defaults read these
    book.impact_on[borrower, lender] = change.on_borrower
    total = _add_new_routes(book, change, total, enough)
    book.impact_on[lender, borrower], book.impact_on[borrower, lender] = as_it_was
    return total


@kernel
def _loss_at_far_end(
    book: QuoteBook, near: np.uint32, far: np.uint32, more_impact: float, more_value: float
) -> tuple[float, float]:
    """Σ p Δ(h V v) of that one bank, over all defaults but its own, and a guess at the rest."""
    chance, ends = book.default_probability, book.by_victim
    rise, distress = direct_effect(
        default_of(ends, near), default_of(ends, far), chance, more_impact
    )
    loss = rise * book.network.value[far] + (distress - chance[far]) * more_value
    return loss, rise * book.harm[0, far]


@kernel
def _add_new_routes(book: QuoteBook, change: Change, total: float, enough: float) -> float:
    """Add what is lost beyond the two banks, in the order that soonest shows a lender has lost."""
    chance, borrower = book.default_probability, np.uint32(change.borrower)
    if change.more_on_lender != 0:
        total += chance[borrower] * _loss_beyond(book, borrower, change)
    if total > enough and not change.is_two_way and not _may_save(book, change, total - enough):
        return np.inf
    for least, most in _WEAKER, _SHORTER, _STRONGER:
        if (change.more_on_lender if least > 0 else change.more_on_borrower) == 0:
            continue
        for source in book.pending[: _list_defaults(book, change, least, most)]:
            if most == 1 and total > enough:
                return np.inf  # what is left can only add to it
            if source != borrower:
                total += chance[source] * _loss_beyond(book, source, change)
    return total


@kernel
def _may_save(book: QuoteBook, change: Change, needed: float) -> bool:
    """Whether shorter routes could save this much, in all defaults but the borrower's."""
    borrower, lender = np.uint32(change.borrower), np.uint32(change.lender)
    chance, harm = book.default_probability, book.harm[1]
    near, far = default_of(book.by_victim, borrower), default_of(book.by_victim, lender)
    at_lender, elsewhere = most_overtaken(near, far, chance, book.late)
    if at_lender * harm[lender] + elsewhere * (book.most_harm[0] + change.lender_value) < needed:
        return False
    saved, far_default = 0.0, default_of(book.defaults, lender)
    for source in book.pending[: _list_defaults(book, change, _SHORTER[0], _SHORTER[1])]:
        if source != borrower:
            default, arrival = default_of(book.defaults, source), near.first_hit[source] + 1
            saved += chance[source] * overtaken(default, far_default, arrival, harm)
            if saved >= needed:
                return True
    return False


@kernel
def _list_defaults(book: QuoteBook, change: Change, least: int, most: int) -> int:
    """List those that hit the lender from `least` to `most` rounds after the borrower."""
    hit, pending, count = book.by_victim.first_hit, book.pending, 0
    borrower_hit, lender_hit = hit[change.borrower], hit[change.lender]
    for source in range(len(pending)):
        gap = lender_hit[source] - borrower_hit[source]
        pending[np.uint32(count)] = source
        count += (least <= gap) & (gap <= most)
    return count


@kernel
def _loss_beyond(book: QuoteBook, source: Any, change: Change) -> float:
    """What one default with a new route loses on top of `_loss_at_far_end`."""
    default = default_of(book.defaults, source)
    near, far = np.uint32(change.borrower), np.uint32(change.lender)
    more, more_back = change.more_on_lender, change.more_on_borrower
    if default.first_hit[far] < default.first_hit[near]:
        near, far, more, more_back = far, near, more_back, more
    arrival, distress = default.first_hit[near] + 1, more * default.passed[near]
    route = Route(default, default_of(book.defaults, far), arrival, distress)

    network, scratch = book.network, book.scratch
    keeps_route = distress > -0.999 * default.passed[far]  # or the link may have been its only one
    if keeps_route:
        value = network.value[source] + change.lender_value * (source == change.lender)
        value += change.borrower_value * (source == change.borrower)
        loss, holds = uncapped_effect(route, book.harm[1], book.impact_on[source], value)
        back = more_back * default.passed[far]
        if holds and (source == near or default.received[near] + back < NEARLY_ONE):
            return loss
    # Near a cap, the route still tells what each bank passes on, but not what that costs.
    if keeps_route and add_received(route, network.by_borrower, scratch.extra, scratch.queue[0]):
        scratch.extra[far] += distress
        scratch.extra[near] += more_back * (default.passed[far] + more_passed(route, far))
        loss = loss_at_both_ends(network.value, default.received, scratch.extra, source, change)
        loss += capped_effect(default.received, scratch.extra, network.value)
    else:
        loss, _ = loss_on_new_route(network, default, source, change, scratch)
    return loss - loss_on_old_route(network.value, default, source, change)


@kernel
def try_harm(book: QuoteBook, change: Change) -> None:
    """Write into the second row of `book.harm` what the change makes of the first."""
    borrower, lender, value = change.borrower, change.lender, book.network.value
    on_lender, on_borrower = book.impact_on[lender], book.impact_on[borrower]
    before, harm = book.harm[0], book.harm[1]
    for bank in range(len(harm)):
        more = on_lender[bank] * change.lender_value + on_borrower[bank] * change.borrower_value
        harm[bank] = before[bank] + more
    harm[borrower] += change.more_on_lender * (value[lender] + change.lender_value)
    harm[lender] += change.more_on_borrower * (value[borrower] + change.borrower_value)
