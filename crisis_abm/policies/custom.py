"""How the compiled markets ask the user's policies: by a callback, or by a return to Python."""

import contextvars
import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np

from crisis_abm._jit import compiled, fully_compiled, kernel
from crisis_abm._jit.versions import IF_UNTESTED, IS_TESTED, USES_INTERNALS
from crisis_abm.errors import InputError, warn
from crisis_abm.policies.base import (
    QUESTIONS,
    CompiledPolicy,
    Policy,
    only_charges,
    overridden,
)
from crisis_abm.policies.regime import Regime
from crisis_abm.policies.views import Window, show_lender, show_loan, window_on

if USES_INTERNALS:
    from crisis_abm._jit.callbacks import Method, call_address, lay_out
else:  # a `CompiledPolicy` then runs in Python, like any other

    @kernel
    def call_address(*arguments: Any) -> float:
        """No answer: no method has an address."""
        return math.nan


CHARGE, MAX_INTERBANK_LOAN, MAX_FIRM_LOAN = range(len(QUESTIONS))
_SHOWN = (show_loan, show_loan, show_lender)

# The last three are addresses, and 0 for a method that runs in Python.
METHOD = np.dtype([(name, np.int64) for name in ("question", "code", "numbers", "window")])

# Compiled code cannot hold a Python object, so they are left here while a market is open.
_in_force: contextvars.ContextVar[tuple["Methods", Window]] = contextvars.ContextVar("policies")


class Methods:
    """The methods of the user's policies that answer a market's questions."""

    def __init__(self, policies: Sequence[Policy]) -> None:
        self.asked = [(p, name) for p in policies for name in overridden(p, QUESTIONS)]
        self.table = np.zeros(len(self.asked), METHOD)
        self.table["question"] = [QUESTIONS.index(name) for _, name in self.asked]
        self.has_caps = any(name != "charge" for _, name in self.asked)
        self._compiled = {}
        for row, (policy, name) in enumerate(self.asked):
            if isinstance(policy, CompiledPolicy) and USES_INTERNALS:
                self._compiled[row] = Method(policy, name, _SHOWN[QUESTIONS.index(name)])
            elif isinstance(policy, CompiledPolicy) and not IS_TESTED:
                warn(f"{type(policy).__name__} runs in Python. {IF_UNTESTED}")
        self._windows: dict[bool, tuple[Window, Any]] = {}  # one for each market

    def answering(self, regime: Regime, market: Callable[..., Any], *arguments: Any) -> Any:
        """Run a market that may ask these methods."""
        if regime.is_overdraft not in self._windows:
            window = window_on(regime)
            self._windows[regime.is_overdraft] = window, lay_out(window) if self._compiled else None
        window, laid_out = self._windows[regime.is_overdraft]
        # This owns the memory behind the addresses, so it is kept until the market closes.
        ready = {row: method.prepare(window) for row, method in self._compiled.items()}
        for row, (code, own) in ready.items():
            self.table[row] = self.table["question"][row], code, own.address, laid_out.address
        token = _in_force.set((self, window))
        try:
            return market(*arguments)
        finally:
            _in_force.reset(token)


@kernel
def charge(methods: np.ndarray, borrower: int, lender: int, amount: float) -> float:
    """The sum of the taxes that the user's policies put on a loan."""
    total = 0.0
    for row in range(len(methods)):
        if methods[row].question == CHARGE:
            total += _ask(methods, row, borrower, lender, amount)
    return total


@kernel
def cap(methods: np.ndarray, question: int, borrower: int, lender: int, amount: float) -> float:
    """The lowest of their answers to one `question`, or infinity."""
    lowest = np.inf
    for row in range(len(methods)):
        if methods[row].question == question:
            lowest = min(lowest, _ask(methods, row, borrower, lender, amount))
    return lowest


@kernel
def _ask(methods: np.ndarray, row: int, borrower: int, lender: int, amount: float) -> float:
    method = methods[row]
    if method.code:
        answer = call_address(method.code, method.numbers, method.window, borrower, lender, amount)
        if 0 <= answer < np.inf or (method.question != CHARGE and not math.isnan(answer)):
            return answer
    # A compiled method that fails is asked again here, where its fault can be told in full.
    return _leave_compiled_code(row, borrower, lender, amount)


@fully_compiled
@compiled
def _leave_compiled_code(row: int, borrower: int, lender: int, amount: float) -> float:
    with numba.objmode(answer="float64"):
        answer = _ask_in_python(row, borrower, lender, amount)
    return answer  # noqa: RET504 (Numba cannot return from inside the block)


def _ask_in_python(row: int, borrower: int, lender: int, amount: float) -> float:
    methods, window = _in_force.get()
    policy, name = methods.asked[row]
    answer = getattr(policy, name)(_SHOWN[QUESTIONS.index(name)](window, borrower, lender, amount))
    if isinstance(answer, np.ndarray) and answer.shape == ():  # as np.where gives
        answer = answer.item()
    if isinstance(answer, bool | np.bool_) and not only_charges(policy):
        raise InputError(f"{type(policy).__name__}.{name}() must give an amount, not yes or no")
    number = float(answer) if isinstance(answer, float | numbers.Real) else math.nan
    # The market's search for the cheapest lender relies on a tax never being negative.
    if name == "charge" and not 0 <= number < math.inf:
        wanted = "a finite number of at least 0"
    elif math.isnan(number):
        wanted = "a number, or math.inf for no cap"
    else:
        return number
    shown = number if isinstance(answer, float) else answer
    raise InputError(f"{type(policy).__name__}.{name}() must give {wanted}, not {shown!r}")
