"""The central bank's book of what each bank's default does to every other bank.

A loan changes the impacts between one pair of banks, so most of the book stays true. Keeping it up
to date is what makes exact quotes quick enough to price hundreds of loans a step.
"""

import numpy as np

from crisis_abm._jit import kernel
from crisis_abm.risk.debtrank import Contagion
from crisis_abm.risk.quotes.book_arrays import QuoteBook, fill_links, room_for_links, set_link
from crisis_abm.risk.quotes.bounds import late_distress
from crisis_abm.risk.quotes.loan_effect import loss_added, try_harm
from crisis_abm.risk.quotes.rerouting import (
    Change,
    Network,
    add_at_both_ends,
    default_of,
    reroute,
    scratch_for,
    spread_default,
    takes_new_route,
)

_PAIR = np.dtype([("borrower", np.int64), ("lender", np.int64)])


def empty_book(n_banks: int, net: bool = True) -> QuoteBook:
    """Return a book of `n_banks` banks without loans or capital. It nets exposures if `net`."""
    square = n_banks, n_banks
    # Quotes jump about in these. As one block they get large pages, which are quicker to look up.
    impact_on, *distress = np.zeros((5, *square))
    rounds = np.zeros((2, *square), np.int32)
    return QuoteBook(
        liabilities=np.zeros(square),
        capital=np.zeros(n_banks),
        default_probability=np.zeros(n_banks),
        net=net,
        changed=np.zeros(4 * n_banks, _PAIR),
        n_changed=np.array([-1]),
        exposures=np.zeros(square),
        impact_on=impact_on,
        network=Network(room_for_links(n_banks), room_for_links(n_banks), np.zeros(n_banks)),
        harm=np.zeros((2, n_banks)),
        most_harm=np.zeros(1),
        defaults=Contagion(rounds[0], *distress[:2]),
        by_victim=Contagion(rounds[1], *distress[2:]),
        late=np.zeros((2, n_banks)),
        scratch=scratch_for(n_banks),
        pending=np.zeros(n_banks, np.uint32),
    )


@kernel
def exposure(book: QuoteBook, borrower: int, lender: int) -> float:
    """Return what the borrower owes the lender. If net, it is below 0 if the lender owes more."""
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
    """Return max(0, ΔEL) of a new loan, or infinity once that is certain to be above `enough`.

    With `net_again`, the loan first cancels what the lender owes the borrower.
    """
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
        if not _may_default(book):  # as in a run's first step
            return 0.0
        recompute(book)
    for place in range(book.n_changed[0]):
        _take_in(book, book.changed[place].borrower, book.changed[place].lender)
    book.n_changed[0] = 0
    return max(0.0, loss_added(book, _change(book, borrower, lender, debt, claim), enough))


@kernel
def _may_default(book: QuoteBook) -> bool:
    for probability in book.default_probability:  # noqa: SIM110 (Numba has no generators here)
        if probability > 0:
            return True
    return False


@kernel
def _impact(owed: float, capital: float) -> float:
    """W = min(1, L / C). A bank without capital fails at any loss."""
    return owed / max(owed, max(capital, 5e-324))


@kernel
def recompute(book: QuoteBook) -> None:
    """Work out the rest of the book from its liabilities and capital."""
    n_banks, network = len(book.capital), book.network
    by_borrower, by_lender, value = network.by_borrower, network.by_lender, network.value
    for bank in range(n_banks):
        book.harm[1, bank] = 0.0
    for lender in range(n_banks):
        assets = 0.0
        for borrower in range(n_banks):
            owed = book.exposures[borrower, lender] = max(0.0, exposure(book, borrower, lender))
            book.impact_on[lender, borrower] = _impact(owed, book.capital[lender])
            assets += owed
        value[lender] = assets
        for borrower in range(n_banks):
            book.harm[1, borrower] += book.impact_on[lender, borrower] * assets
    _keep_harm(book)
    fill_links(by_lender, book.impact_on)
    fill_links(by_borrower, book.impact_on.T)
    for source in range(n_banks):
        default = default_of(book.defaults, source)
        spread_default(by_borrower, source, default, book.scratch.queue[0])
        book.late[0, source], book.late[1, source] = late_distress(default)
        for bank in range(n_banks):
            _transpose(book, np.uint32(source), np.uint32(bank))
    book.n_changed[0] = 0


@kernel
def _keep_harm(book: QuoteBook) -> None:
    most = 0.0
    for bank, harm in enumerate(book.harm[1]):
        book.harm[0, bank], most = harm, max(most, harm)
    book.most_harm[0] = most


@kernel
def _transpose(book: QuoteBook, source: np.uint32, bank: np.uint32) -> None:
    book.by_victim.first_hit[bank, source] = book.defaults.first_hit[source, bank]
    book.by_victim.passed[bank, source] = book.defaults.passed[source, bank]
    book.by_victim.received[bank, source] = book.defaults.received[source, bank]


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
            _reroute(book, np.uint32(source), change)
        else:
            add_at_both_ends(default, change)
        for end in np.uint32(borrower), np.uint32(lender):
            book.by_victim.received[end, source] = default.received[end]

    try_harm(book, change)
    _keep_harm(book)
    for debtor, creditor, owed in (borrower, lender, debt), (lender, borrower, claim):
        if owed != book.exposures[debtor, creditor]:
            impact = book.impact_on[creditor, debtor] = _impact(owed, book.capital[creditor])
            set_link(book.network.by_borrower, debtor, creditor, impact)
            set_link(book.network.by_lender, creditor, debtor, impact)
            book.network.value[creditor] += owed - book.exposures[debtor, creditor]
            book.exposures[debtor, creditor] = owed


@kernel
def _reroute(book: QuoteBook, source: np.uint32, change: Change) -> None:
    default, (start, lenders, _) = default_of(book.defaults, source), book.network.by_borrower
    for was in book.scratch.revised[: reroute(book.network, default, change, book.scratch)]:
        _transpose(book, source, was.bank)
        for link in range(start[was.bank], start[was.bank + 1]):
            book.by_victim.received[lenders[link], source] = default.received[lenders[link]]
    book.late[0, source], book.late[1, source] = late_distress(default)
