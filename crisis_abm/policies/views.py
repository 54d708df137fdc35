"""What a user's policy is shown. It is the same in Python and in compiled code."""

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload_attribute

from crisis_abm._jit import entry_point, fully_compiled, kernel
from crisis_abm.errors import InputError
from crisis_abm.policies.regime import Regime
from crisis_abm.risk.quotes.book import added_risk


class ProposedLoan(NamedTuple):
    """An interbank loan under consideration. Valid only while the policy is asked about it."""

    borrower: int  #: The borrowing bank's number
    lender: int  #: The lending bank's number
    amount: float  #: What is asked of this lender
    #: What the borrower already owes this lender. If net, it is negative when the lender owes more.
    exposure: float
    is_overdraft: bool  #: True in stage 7, where the loan covers an overdraft and funds no firm
    #: A read-only array in which `[i, j]` is what bank i owes bank j, gross. It includes the loans
    #: made so far in this step, and the earlier legs of a split loan.
    liabilities: np.ndarray
    capital: np.ndarray  #: Each bank's equity, C
    firm_loans: np.ndarray  #: What each bank has lent to firms
    regime: Regime  # internal

    @property
    def added_risk(self) -> float:
        """The rise in expected systemic loss, max(0, Δ EL). The SRT is `0.02 * loan.added_risk`.

        In Python, `dataclasses.replace(loan, amount=1).added_risk` asks about another amount.
        """
        borrower, lender, amount, banks = *self[:3], range(len(self.regime.banks))
        # A policy may have replaced any of these, and compiled code would trust them.
        if not (borrower in banks and lender in banks and borrower != lender):
            raise InputError(
                f"added_risk needs two different banks from 0 to {banks[-1]}, "
                f"not {borrower!r} and {lender!r}"
            )
        if not 0 <= amount < math.inf:
            raise InputError(f"added_risk needs a finite amount of at least 0, not {amount!r}")
        return _added_risk_in_python(self.regime, int(borrower), int(lender), float(amount))

    def __repr__(self) -> str:
        return f"ProposedLoan(borrower={self.borrower}, lender={self.lender}, amount={self.amount})"


# A policy may try another amount with `dataclasses.replace(loan, amount=...)`.
_AS_DATACLASS = dataclasses.make_dataclass("ProposedLoan", ProposedLoan._fields)
ProposedLoan.__dataclass_fields__ = vars(_AS_DATACLASS)["__dataclass_fields__"]  # type: ignore[attr-defined]


class Lender(NamedTuple):
    """A bank that a firm asks for a loan, with the loans made so far in this step."""

    number: int  #: Its number
    equity: float  #: Its equity, C
    firm_loans: float  #: What it has lent to firms
    interbank_loans: float  #: What it has lent to other banks
    interbank_debts: float  #: What it owes other banks


class Window(NamedTuple):
    """The regime, with those of its arrays that a policy can read but not write."""

    regime: Regime
    liabilities: np.ndarray
    capital: np.ndarray
    firm_loans: np.ndarray
    interbank_loans: np.ndarray


def window_on(regime: Regime) -> Window:
    """Read-only views of the regime's arrays."""
    book, banks = regime.book, regime.banks
    views = (
        book.liabilities.view(),
        book.capital.view(),
        banks["firm_loans"],
        banks["interbank_loans"],
    )
    for view in views:
        view.flags.writeable = False
    return Window(regime, *views)


def show_loan(window: Window, borrower: int, lender: int, amount: float) -> ProposedLoan:
    """The loan, as a user's policy sees it."""
    regime, owed, capital, firm_loans, _ = window
    exposure = owed[borrower, lender] - (owed[lender, borrower] if regime.book.net else 0.0)
    return ProposedLoan(
        borrower, lender, amount, exposure, regime.is_overdraft, owed, capital, firm_loans, regime
    )


def show_lender(window: Window, borrower: int, lender: int, amount: float) -> Lender:
    """The bank `lender`, as a user's policy sees it. It takes what `show_loan` takes."""
    _, owed, capital, firm_loans, interbank_loans = window
    return Lender(
        lender, capital[lender], firm_loans[lender], interbank_loans[lender], owed[lender].sum()
    )


@fully_compiled
@kernel
def _added_risk(regime: Regime, borrower: int, lender: int, amount: float) -> float:
    return added_risk(
        regime.book, borrower, lender, amount, regime.parameters[0]["net_quotes"], np.inf
    )


_added_risk_in_python = entry_point(_added_risk)


@overload_attribute(types.NamedTuple, "added_risk")
def _added_risk_when_compiled(loan: Any) -> Any:
    def get(loan: Any) -> float:
        return _added_risk(loan.regime, loan.borrower, loan.lender, loan.amount)

    return get if loan.instance_class is ProposedLoan else None
