"""Exact changes in expected systemic loss, quick enough to price hundreds of loans a step.

The book keeps what each bank's default does to every other bank. A loan changes the impacts
between one pair of banks, so most of that stays true:

- If the lender passes its distress on no later than the borrower does, the loan only changes
  how much the lender receives. That is one addition.
- Otherwise the distress takes a new route, and that one default is followed again.
"""

from typing import NamedTuple

import numpy as np

from crisis_abm.compiling import kernel

NEVER = np.iinfo(np.int32).max


class QuoteBook(NamedTuple):
    liabilities: np.ndarray  # L[borrower, lender], gross
    capital: np.ndarray  # C
    default_probability: np.ndarray  # p
    value: np.ndarray  # V v: net interbank assets
    impact: np.ndarray  # W[borrower, lender], on net liabilities
    # These three are [defaulting bank, affected bank]. A spare last row serves for trials.
    received: np.ndarray  # all the distress that arrives; h is this, capped at 1
    passed_on: np.ndarray  # h in the one round in which the bank is in state D
    round_hit: np.ndarray  # that round, or NEVER
    queue: np.ndarray  # scratch: banks in the order in which they are hit


class _Change(NamedTuple):
    """What a new balance between two banks adds to their impacts and values."""

    borrower: int
    lender: int
    impact_on_lender: float
    impact_on_borrower: float
    lender_value: float
    borrower_value: float


def empty_book(n_banks: int) -> QuoteBook:
    square, with_spare_row = (n_banks, n_banks), (n_banks + 1, n_banks)
    return QuoteBook(
        liabilities=np.zeros(square),
        capital=np.zeros(n_banks),
        default_probability=np.zeros(n_banks),
        value=np.zeros(n_banks),
        impact=np.zeros(square),
        received=np.zeros(with_spare_row),
        passed_on=np.zeros(with_spare_row),
        round_hit=np.zeros(with_spare_row, np.int32),
        queue=np.zeros(n_banks + 1, np.uint32),
    )


@kernel
def _impact(exposure: float, capital: float) -> float:
    """W = min(1, L / C). A bank without capital fails at any loss."""
    if exposure <= 0:
        return 0.0
    return 1.0 if exposure >= capital else exposure / capital


@kernel
def _follow_default(book: QuoteBook, source: int, row: int) -> None:
    """Run DebtRank from the default of `source`, into `row` of the book."""
    impact, queue = book.impact, book.queue
    received, passed_on, round_hit = book.received, book.passed_on, book.round_hit
    n_banks = len(impact)
    for bank in range(n_banks):
        received[row, bank], passed_on[row, bank], round_hit[row, bank] = 0.0, 0.0, NEVER
    received[row, source], queue[0] = 1.0, source
    first, last, this_round = 0, 1, 0
    while first < last:
        for place in range(first, last):
            round_hit[row, queue[place]] = this_round
            passed_on[row, queue[place]] = min(1.0, received[row, queue[place]])
        for place in range(first, last):
            debtor = queue[place]
            distress = passed_on[row, debtor]
            for bank in range(n_banks):
                received[row, bank] += distress * impact[debtor, bank]
        first, this_round = last, this_round + 1
        if last < n_banks:
            for bank in range(n_banks):
                # No `if` here: the processor cannot guess who is hit, and wrong guesses are dear.
                queue[last] = bank
                last += (round_hit[row, bank] == NEVER) & (received[row, bank] > 0)


@kernel
def recompute(book: QuoteBook) -> None:
    """Derive the rest of the book from its liabilities and capital."""
    n_banks = len(book.capital)
    book.value[:] = 0.0
    for borrower in range(n_banks):
        for lender in range(n_banks):
            net = max(0.0, book.liabilities[borrower, lender] - book.liabilities[lender, borrower])
            book.value[lender] += net
            book.impact[borrower, lender] = _impact(net, book.capital[lender])
    for source in range(n_banks):
        _follow_default(book, source, source)


@kernel
def _apply(book: QuoteBook, borrower: int, lender: int, debt: float, claim: float) -> _Change:
    """Give the borrower this net debt to the lender and this net claim on it."""
    balance = book.liabilities[borrower, lender] - book.liabilities[lender, borrower]
    on_lender = _impact(debt, book.capital[lender])
    on_borrower = _impact(claim, book.capital[borrower])
    change = _Change(
        borrower,
        lender,
        on_lender - book.impact[borrower, lender],
        on_borrower - book.impact[lender, borrower],
        debt - max(0.0, balance),
        claim - max(0.0, -balance),
    )
    book.impact[borrower, lender], book.impact[lender, borrower] = on_lender, on_borrower
    book.value[lender] += change.lender_value
    book.value[borrower] += change.borrower_value
    return change


@kernel
def _takes_new_route(round_hit: np.ndarray, source: int, change: _Change) -> bool:
    borrower_hit, lender_hit = round_hit[source, change.borrower], round_hit[source, change.lender]
    if borrower_hit < lender_hit:
        return change.impact_on_lender != 0
    return lender_hit < borrower_hit and change.impact_on_borrower != 0


@kernel
def set_liability(book: QuoteBook, borrower: int, lender: int, liability: float) -> None:
    """Change what the borrower owes the lender, and bring the book up to date."""
    balance = liability - book.liabilities[lender, borrower]
    change = _apply(book, borrower, lender, max(0.0, balance), max(0.0, -balance))
    book.liabilities[borrower, lender] = liability
    received, passed_on = book.received, book.passed_on
    for source in range(len(book.capital)):
        if _takes_new_route(book.round_hit, source, change):
            _follow_default(book, source, source)
        else:
            received[source, lender] += change.impact_on_lender * passed_on[source, borrower]
            received[source, borrower] += change.impact_on_borrower * passed_on[source, lender]


@kernel
def _loss_added(book: QuoteBook, source: int, change: _Change, follow: bool) -> float:
    """The change in V R for one bank. Without `follow`, only the two banks' distress moves."""
    borrower, lender, spare = change.borrower, change.lender, len(book.capital)
    received, passed_on, value = book.received, book.passed_on, book.value
    at_lender, at_borrower = received[source, lender], received[source, borrower]

    added = 0.0  # R leaves out the defaulting bank's own value
    if source != lender:
        added += min(1.0, at_lender) * change.lender_value
    if source != borrower:
        added += min(1.0, at_borrower) * change.borrower_value

    if follow:
        _follow_default(book, source, spare)
        for bank in range(spare):
            more = min(1.0, received[spare, bank]) - min(1.0, received[source, bank])
            added += more * value[bank]
        return added
    to_lender = change.impact_on_lender * passed_on[source, borrower]
    to_borrower = change.impact_on_borrower * passed_on[source, lender]
    added += (min(1.0, at_lender + to_lender) - min(1.0, at_lender)) * value[lender]
    added += (min(1.0, at_borrower + to_borrower) - min(1.0, at_borrower)) * value[borrower]
    return added


@kernel
def added_risk(
    book: QuoteBook, borrower: int, lender: int, amount: float, net_again: bool, enough: float
) -> float:
    """max(0, Δ EL) of a loan, or infinity once that is certain to be above `enough`."""
    balance = book.liabilities[borrower, lender] - book.liabilities[lender, borrower]
    if net_again:
        debt, claim = max(0.0, balance + amount), max(0.0, -(balance + amount))
    else:
        debt, claim = max(0.0, balance) + amount, max(0.0, -balance)
    if debt == 0 and claim > 0:
        return 0.0  # a link shrinks and every route stays, so no loss can grow

    impacts = book.impact[borrower, lender], book.impact[lender, borrower]
    values = book.value[borrower], book.value[lender]
    change = _apply(book, borrower, lender, debt, claim)

    risk = 0.0
    for source, probability in enumerate(book.default_probability):
        risk += probability * _loss_added(book, source, change, False)
    for source, probability in enumerate(book.default_probability):
        # When a link only grows, following a default further can only add to the loss. A new
        # link can lower it: a bank that is hit earlier has less distress to pass on.
        if balance > 0 and risk > enough:
            risk = np.inf
            break
        if _takes_new_route(book.round_hit, source, change):
            counted = _loss_added(book, source, change, False)
            risk += probability * (_loss_added(book, source, change, True) - counted)

    book.impact[borrower, lender], book.impact[lender, borrower] = impacts
    book.value[borrower], book.value[lender] = values
    return max(0.0, risk)
