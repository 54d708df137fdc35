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

    borrower: int
    lender: int
    amount: float
    exposure: float  # of the lender, before this loan. If net, it is negative for a net debtor.
    is_overdraft: bool  # in stage 7, and not to fund a firm
    liabilities: np.ndarray  # L[i, j], what i owes j, with the earlier legs of a split loan
    capital: np.ndarray  # C, the equity of each bank
    firm_loans: np.ndarray  # what each bank has lent to firms
    regime: Regime  # internal

    @property
    def added_risk(self) -> float:
        """The rise in expected systemic loss, max(0, Δ EL)."""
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

    number: int
    equity: float
    firm_loans: float
    interbank_loans: float
    interbank_debts: float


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
