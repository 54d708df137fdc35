"""The decorators that compile a function with Numba, and keep the result on disk."""

import functools
import inspect
import numbers
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba import extending

from crisis_abm._jit import public_path
from crisis_abm._jit.interpreting import interpreted
from crisis_abm._jit.tuples import Addressed
from crisis_abm._jit.versions import USES_INTERNALS, config

if USES_INTERNALS:
    from crisis_abm._jit.addresses import type_of
    from crisis_abm._jit.deferred_codegen import Deferred

Function = TypeVar("Function", bound=Callable[..., Any])

_NUMBERS: dict[Any, Any] = {float: numbers.Real, int: numbers.Integral}


def compiled(function: Function) -> Function:
    """Compile `function` on its first call. Division by zero follows NumPy's rules."""
    return _compile(function, makes_arrays=True)


def kernel(function: Function) -> Function:
    """Compile a function that creates no arrays, to be called in inner loops.

    Numba then counts no references to its arguments, which would take longer than the work.
    So only another kernel may get an array back from it.
    """
    return _compile(function, makes_arrays=False)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be added up in any order, which lets them run as vectors."""
    return _compile(function, makes_arrays=False, fastmath={"reassoc", "nnan", "nsz"})


def kernel_with_helpers(function: Function) -> Function:
    """A kernel that may call the other plain functions of its file."""
    for helper in function.__globals__.values():
        if inspect.isfunction(helper) and helper.__globals__ is function.__globals__:
            _make_callable(helper)
    return kernel(function)


_make_callable = functools.cache(extending.register_jitable(error_model="numpy"))


def compile_method(named_tuple: type, name: str) -> None:
    """Let compiled code call the method `name` of a named tuple."""
    method = getattr(named_tuple, name)

    @extending.overload_method(numba.types.NamedTuple, name, inline="always")
    @functools.wraps(method)
    def choose(owner: Any, *arguments: Any) -> Any:
        return method if owner.instance_class is named_tuple else None


def fully_compiled(dispatcher: Function) -> Function:
    """Put above a compiled function, so that its callers get it in full and not as a draft.

    This is for a function that uses `numba.objmode`, or whose callers cannot be cached.
    """
    if USES_INTERNALS:
        cast(Any, dispatcher).draft = None
    return dispatcher


def threaded(dispatcher: Function) -> Function:
    """Put above a compiled function, to let other threads run while it does."""
    if not config.DISABLE_JIT:
        cast(Any, dispatcher).targetoptions["nogil"] = True
    return dispatcher


def entry_point(dispatcher: Function) -> Function:
    """Put above a compiled function that Python calls in every step.

    Numba would work out the ledger's type on each call. Here, a tuple under `by_address` knows
    its own, and arrives as one address. Any other argument must be annotated as int or float.
    """
    if config.DISABLE_JIT:
        return dispatcher
    wanted = [p.annotation for p in inspect.signature(dispatcher).parameters.values()]
    machine_code: dict[Any, Callable[..., Any]] = {}  # by the kinds of the arguments

    def compile_for(kinds: Any, *arguments: Any) -> Any:
        _check(dispatcher, wanted, arguments)
        examples = [k() if k in _NUMBERS else v for k, v in zip(wanted, arguments, strict=True)]
        machine_code[kinds] = cast(Any, dispatcher).compile(tuple(map(type_of, examples)))
        return machine_code[kinds]

    def call(*arguments: Any) -> Any:
        kinds, passed = [], []
        for value in arguments:
            is_tuple = isinstance(value, Addressed)
            kinds.append(value.kind if is_tuple else type(value))
            passed.append(value.address if is_tuple else value)
        if not USES_INTERNALS:
            return dispatcher(*arguments)
        return (machine_code.get(key := tuple(kinds)) or compile_for(key, *arguments))(*passed)

    def call_with_one(books: Any) -> Any:  # the usual case, in a third of the time
        return (machine_code.get(books.kind) or compile_for(books.kind, books))(books.address)

    entry = call_with_one if len(wanted) == 1 and USES_INTERNALS else call
    return cast(Function, functools.update_wrapper(entry, dispatcher, updated=()))


def _check(function: Any, wanted: list[Any], arguments: tuple[Any, ...]) -> None:
    """Machine code converts what it is given without a check, so this is the only one."""
    for kind, value in zip(wanted, arguments, strict=True):
        if not isinstance(value, _NUMBERS.get(kind, Addressed)):
            raise TypeError(f"{function.__name__}() cannot take {type(value).__name__} here")


def _compile(function: Function, makes_arrays: bool, **options: Any) -> Function:
    if config.DISABLE_JIT:
        return cast(Function, interpreted(function))
    options |= {"error_model": "numpy"}
    if not USES_INTERNALS:
        return cast(Function, public_path.compiled(function, options))
    # `_nrt` is Numba's private switch for counting references, which slows the SRT by a fifth.
    return cast(Function, Deferred(function, options | {"nopython": True, "_nrt": makes_arrays}))
