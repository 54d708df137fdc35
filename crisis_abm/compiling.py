"""The decorators that compile a function with Numba and cache the result on disk."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from crisis_abm.machine.cache import Cache, config
from crisis_abm.machine.interpreting import interpreted

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile `function` on its first call. Division by zero follows NumPy's rules."""
    return _compile(function, _nrt=True)


def kernel(function: Function) -> Function:
    """Compile a function that creates no arrays, to be called in inner loops.

    Numba then counts no references to its arguments, which would take longer than the work.
    """
    return _compile(function, _nrt=False, forceinline=True)


def long_kernel(function: Function) -> Function:
    """A kernel that is called, and not copied into each caller, which would slow compiling."""
    return _compile(function, _nrt=False)


def fixed_types(dispatcher: Function) -> Function:
    """Put above a compiled function that only Python calls, always with the same types.

    Numba otherwise works out the ledger's type on every call, which adds a tenth to a step.
    """
    if config.DISABLE_JIT:
        return dispatcher
    machine_code = None

    @functools.wraps(dispatcher, updated=())
    def call(*arguments: Any) -> Any:
        nonlocal machine_code
        if machine_code is None:
            machine_code = cast(Any, dispatcher).compile(tuple(map(numba.typeof, arguments)))
        return machine_code(*arguments)

    return cast(Function, call)


def _compile(function: Function, **options: Any) -> Function:
    if config.DISABLE_JIT:
        return cast(Function, interpreted(function))
    options = {"no_cfunc_wrapper": True, **options}  # nothing calls these from C
    dispatcher = numba.njit(error_model="numpy", **options)(function)
    dispatcher._cache = Cache(function, dict(dispatcher.targetoptions))
    return cast(Function, dispatcher)
