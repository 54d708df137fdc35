"""Taxes on interbank loans: the paper's three, and the base class for one of your own."""

import abc
import contextvars
import dataclasses
import math
import numbers
from typing import Any, NamedTuple

import numba
import numpy as np

from crisis_abm.compiling import compiled, kernel
from crisis_abm.errors import InputError
from crisis_abm.parameters import Parameters
from crisis_abm.risk.quote_book import QuoteBook, added_risk


@dataclasses.dataclass(frozen=True)
class ProposedLoan:
    """A loan that a bank is considering. Valid only while the tax is being asked about it."""

    borrower: int
    lender: int
    amount: float
    _book: QuoteBook = dataclasses.field(repr=False)
    _net_again: bool = dataclasses.field(repr=False)

    @property
    def added_risk(self) -> float:
        """The rise in expected systemic loss, max(0, Δ EL)."""
        return added_risk(
            self._book, self.borrower, self.lender, self.amount, self._net_again, math.inf
        )

    @property
    def liabilities(self) -> np.ndarray:
        """L[i, j], what i owes j before this loan, with the earlier legs of a split loan."""
        return _read_only(self._book.liabilities)

    @property
    def capital(self) -> np.ndarray:
        """C, the equity of each bank."""
        return _read_only(self._book.capital)


class Tax(abc.ABC):
    """Subclass this, and pass the class or an instance to the model as `tax`."""

    @abc.abstractmethod
    def charge(self, loan: ProposedLoan) -> float:
        """The tax on `loan`, as an amount of money of at least 0.

        Most loans that are quoted are never made, so this should change nothing.
        """

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


def is_custom(tax: Any) -> bool:
    return isinstance(tax, Tax) or (isinstance(tax, type) and issubclass(tax, Tax))


def custom(tax: Any) -> Tax | None:
    """The user's own tax, from its class or an instance. None for anything else."""
    if not is_custom(tax):
        return None
    return tax() if isinstance(tax, type) else tax


class Schedule(NamedTuple):
    """A tax as the compiled markets see it: flat_rate × loan + risk_share × added risk."""

    flat_rate: float
    risk_share: float
    is_custom: bool
    net_again: bool
    needs_book: bool


def schedule_for(parameters: Parameters, is_custom: bool) -> Schedule:
    """With `unused`, the only place in the model that looks at the tax mode."""
    flat_rate = parameters.ftt_rate if parameters.tax == "ftt" else 0.0
    risk_share = parameters.zeta if parameters.tax == "srt" else 0.0
    needs_book = is_custom or risk_share > 0
    return Schedule(flat_rate, risk_share, is_custom, parameters.net_quotes, needs_book)


def unused(parameters: Parameters, custom_tax: Tax | None) -> set[str]:
    """The parameters of taxes other than the one in force."""
    used_by = {"none": set(), "ftt": {"ftt_rate"}, "srt": {"zeta", "net_quotes"}}
    used = used_by[parameters.tax] if custom_tax is None else {"net_quotes"}
    return set().union(*used_by.values()) - used


@kernel
def tax_due(
    schedule: Schedule, book: QuoteBook, borrower: int, lender: int, amount: float, enough: float
) -> float:
    """The tax on a loan, or infinity once it is certain to be above `enough`."""
    if schedule.is_custom:
        return _leave_compiled_code(borrower, lender, amount)
    tax = schedule.flat_rate * amount
    if schedule.risk_share > 0:
        enough_risk = (enough - tax) / schedule.risk_share
        risk = added_risk(book, borrower, lender, amount, schedule.net_again, enough_risk)
        tax += schedule.risk_share * risk
    return tax


# Compiled code cannot hold a Python object, so the central bank leaves its custom tax here.
in_force: contextvars.ContextVar[tuple[Any, QuoteBook, bool]] = contextvars.ContextVar("tax")


@compiled
def _leave_compiled_code(borrower: int, lender: int, amount: float) -> float:
    with numba.objmode(tax="float64"):
        tax = _ask_custom_tax(borrower, lender, amount)
    return tax  # noqa: RET504 (Numba cannot return from inside the block)


def _ask_custom_tax(borrower: int, lender: int, amount: float) -> float:
    tax, book, net_again = in_force.get()
    charge = tax.charge(ProposedLoan(borrower, lender, amount, book, net_again))
    # The market's search for the cheapest lender relies on a tax never being negative.
    if not isinstance(charge, numbers.Real) or not 0 <= float(charge) < math.inf:
        raise InputError(
            f"{type(tax).__name__}.charge() must give a finite number of at least 0, not {charge!r}"
        )
    return float(charge)


def _read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view
