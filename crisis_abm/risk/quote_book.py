"""Exact changes in expected systemic loss, quick enough to price hundreds of loans a step.

The book keeps what each bank's default does to every other bank. A loan changes the impacts
between one pair of banks, so most of that stays true:

- If the lender passes its distress on no later than the borrower does, the loan only changes
  how much the lender receives. That is one addition.
- Otherwise the distress takes a new route, and that one default is followed again.
"""

from typing import NamedTuple

import numpy as np

from crisis_abm.compiling import kernel, long_kernel

NEVER = 2**30  # later than any round


class QuoteBook(NamedTuple):
    liabilities: np.ndarray  # L[borrower, lender], gross
    capital: np.ndarray  # C
    default_probability: np.ndarray  # p
    net: bool  # whether exposures are net
    is_derived: np.ndarray  # a single flag: whether all that follows is kept up to date
    value: np.ndarray  # V v: interbank assets
    impact: np.ndarray  # W[borrower, lender]
    # These three are [defaulting bank, affected bank]. A spare last row serves for trials.
    received: np.ndarray  # all the distress that arrives; h is this, capped at 1
    passed_on: np.ndarray  # h in the one round in which the bank is in state D
    round_hit: np.ndarray  # that round, or NEVER
    queue: np.ndarray  # scratch: the banks hit in one round
    pending: np.ndarray  # scratch: the defaults to follow again


class _Change(NamedTuple):
    """What a new balance between two banks adds to their impacts and values."""

    borrower: int
    lender: int
    impact_on_lender: float
    impact_on_borrower: float
    lender_value: float
    borrower_value: float


def empty_book(n_banks: int, net: bool = True) -> QuoteBook:
    square, with_spare_row = (n_banks, n_banks), (n_banks + 1, n_banks)
    return QuoteBook(
        liabilities=np.zeros(square),
        capital=np.zeros(n_banks),
        default_probability=np.zeros(n_banks),
        net=net,
        is_derived=np.zeros(1, np.bool_),
        value=np.zeros(n_banks),
        impact=np.zeros(square),
        received=np.zeros(with_spare_row),
        passed_on=np.zeros(with_spare_row),
        round_hit=np.zeros(with_spare_row, np.int32),
        queue=np.zeros(n_banks, np.uint32),
        pending=np.zeros(n_banks, np.int64),
    )


@kernel
def exposure(book: QuoteBook, borrower: int, lender: int) -> float:
    """What the borrower owes the lender. If net, it is negative when the lender owes more."""
    offset = book.liabilities[lender, borrower] if book.net else 0.0
    return book.liabilities[borrower, lender] - offset


@kernel
def _debt_and_claim(book: QuoteBook, debt: float, claim: float) -> tuple[float, float]:
    """Two banks' exposures to each other, from what each owes the other."""
    return (max(0.0, debt - claim), max(0.0, claim - debt)) if book.net else (debt, claim)


@kernel
def _impact(owed: float, capital: float) -> float:
    """W = min(1, L / C). A bank without capital fails at any loss."""
    if owed <= 0:
        return 0.0
    return 1.0 if owed >= capital else owed / capital


@kernel
def _pass_on(
    impact: np.ndarray, debtors: np.ndarray, count: int, distress: np.ndarray, received: np.ndarray
) -> None:
    """received += distress × W, for each of debtors[:count]. Three at a time is quicker."""
    in_threes = count - count % 3
    for place in range(0, in_threes, 3):
        a, b, c = debtors[place], debtors[place + 1], debtors[place + 2]
        from_a, from_b, from_c = distress[a], distress[b], distress[c]
        for bank in range(len(received)):
            total = received[bank] + from_a * impact[a, bank]
            received[bank] = total + from_b * impact[b, bank] + from_c * impact[c, bank]
    for place in range(in_threes, count):
        a = debtors[place]
        from_a = distress[a]
        for bank in range(len(received)):
            received[bank] += from_a * impact[a, bank]


@kernel
def _follow_default(book: QuoteBook, source: int, row: int) -> None:
    """Run DebtRank from the default of `source`, into `row` of the book."""
    impact, queue = book.impact, book.queue
    received, passed_on, round_hit = book.received[row], book.passed_on[row], book.round_hit[row]
    n_banks = len(impact)
    for bank in range(n_banks):
        received[bank], passed_on[bank], round_hit[bank] = impact[source, bank], 0.0, NEVER
    received[source], passed_on[source], round_hit[source] = 1.0, 1.0, 0

    this_round, untouched = 0, n_banks - 1
    while untouched > 0:
        this_round, n_hit = this_round + 1, 0
        for bank in range(n_banks):
            # No `if` here: the processor cannot guess who is hit, and wrong guesses are dear.
            queue[np.uint64(n_hit)] = bank
            n_hit += (round_hit[bank] == NEVER) & (received[bank] > 0)
        if n_hit == 0:
            break
        untouched -= n_hit
        for place in range(n_hit):
            round_hit[queue[place]] = this_round
            passed_on[queue[place]] = min(1.0, received[queue[place]])
        _pass_on(impact, queue, n_hit, passed_on, received)


@kernel
def recompute(book: QuoteBook) -> None:
    """Derive the rest of the book from its liabilities and capital."""
    n_banks = len(book.capital)
    book.value[:], book.is_derived[0] = 0.0, True
    for borrower in range(n_banks):
        for lender in range(n_banks):
            owed = max(0.0, exposure(book, borrower, lender))
            book.value[lender] += owed
            book.impact[borrower, lender] = _impact(owed, book.capital[lender])
    for source in range(n_banks):
        _follow_default(book, source, source)


@kernel
def _apply(book: QuoteBook, borrower: int, lender: int, debt: float, claim: float) -> _Change:
    """Give the borrower this debt to the lender and this claim on it, as exposures."""
    owed = book.liabilities
    old_debt, old_claim = _debt_and_claim(book, owed[borrower, lender], owed[lender, borrower])
    on_lender = _impact(debt, book.capital[lender])
    on_borrower = _impact(claim, book.capital[borrower])
    change = _Change(
        borrower,
        lender,
        on_lender - book.impact[borrower, lender],
        on_borrower - book.impact[lender, borrower],
        debt - old_debt,
        claim - old_claim,
    )
    book.impact[borrower, lender], book.impact[lender, borrower] = on_lender, on_borrower
    book.value[lender] += change.lender_value
    book.value[borrower] += change.borrower_value
    return change


@kernel
def _takes_new_route(round_hit: np.ndarray, source: int, change: _Change) -> bool:
    borrower_hit, lender_hit = round_hit[source, change.borrower], round_hit[source, change.lender]
    forward = (borrower_hit < lender_hit) & (change.impact_on_lender != 0)
    backward = (lender_hit < borrower_hit) & (change.impact_on_borrower != 0)
    return forward | backward


@long_kernel
def set_liability(book: QuoteBook, borrower: int, lender: int, liability: float) -> None:
    """Change what the borrower owes the lender, and bring the book up to date."""
    debt, claim = _debt_and_claim(book, liability, book.liabilities[lender, borrower])
    change = _apply(book, borrower, lender, debt, claim)
    book.liabilities[borrower, lender] = liability
    received, passed_on = book.received, book.passed_on
    for source in range(len(book.capital)):
        if _takes_new_route(book.round_hit, source, change):
            _follow_default(book, source, source)
        else:
            received[source, lender] += change.impact_on_lender * passed_on[source, borrower]
            received[source, borrower] += change.impact_on_borrower * passed_on[source, lender]


@kernel
def _loss_on_new_value(book: QuoteBook, source: int, change: _Change) -> float:
    """The two banks' old distress, times their change in value. R leaves out the source's own."""
    on_lender = min(1.0, book.received[source, change.lender]) * change.lender_value
    on_borrower = min(1.0, book.received[source, change.borrower]) * change.borrower_value
    return on_lender * (source != change.lender) + on_borrower * (source != change.borrower)


@kernel
def _loss_on_old_route(book: QuoteBook, source: int, change: _Change) -> float:
    """The change in distress times value, if only what the two banks receive changes."""
    borrower, lender = change.borrower, change.lender
    at_lender, at_borrower = book.received[source, lender], book.received[source, borrower]
    to_lender = change.impact_on_lender * book.passed_on[source, borrower]
    to_borrower = change.impact_on_borrower * book.passed_on[source, lender]
    on_lender = min(1.0, at_lender + to_lender) - min(1.0, at_lender)
    on_borrower = min(1.0, at_borrower + to_borrower) - min(1.0, at_borrower)
    return on_lender * book.value[lender] + on_borrower * book.value[borrower]


@kernel
def _loss_on_new_route(book: QuoteBook, source: int, change: _Change) -> float:
    """What `_loss_on_old_route` misses, found by following the default again."""
    spare, loss = len(book.capital), 0.0
    _follow_default(book, source, spare)
    for bank in range(spare):
        more = min(1.0, book.received[spare, bank]) - min(1.0, book.received[source, bank])
        loss += more * book.value[bank]
    return loss - _loss_on_old_route(book, source, change)


@kernel
def _total_loss_added(book: QuoteBook, change: _Change, enough: float) -> float:
    """Σ p Δ(V R), or infinity once that is certain to be above `enough`."""
    total, n_pending = 0.0, 0
    for source, probability in enumerate(book.default_probability):
        loss = _loss_on_new_value(book, source, change) + _loss_on_old_route(book, source, change)
        total += probability * loss
        book.pending[np.uint64(n_pending)] = source
        n_pending += _takes_new_route(book.round_hit, source, change)

    # Where the lender is already hit right after the borrower, the loan only strengthens a
    # route, which can only add to the loss. Those defaults wait, and are often not needed.
    # Elsewhere the loss can fall: a bank that is hit earlier has less distress to pass on.
    for waiting in False, True:
        for place in range(n_pending):
            source = book.pending[place]
            hit = book.round_hit[source]
            if waiting == (hit[change.lender] == hit[change.borrower] + 1):
                if waiting and total > enough:
                    return np.inf
                total += book.default_probability[source] * _loss_on_new_route(book, source, change)
    return total


@long_kernel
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

    impacts = book.impact[borrower, lender], book.impact[lender, borrower]
    values = book.value[borrower], book.value[lender]
    change = _apply(book, borrower, lender, debt, claim)
    risk = _total_loss_added(book, change, enough)
    book.impact[borrower, lender], book.impact[lender, borrower] = impacts
    book.value[borrower], book.value[lender] = values
    return max(0.0, risk)
