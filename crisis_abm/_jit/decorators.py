"""The decorators that compile a function with Numba and cache the result on disk."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba import extending

from crisis_abm._jit import deferred_codegen
from crisis_abm._jit.addresses import type_of
from crisis_abm._jit.cache import Cache, config
from crisis_abm._jit.interpreting import interpreted

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile `function` on its first call. Division by zero follows NumPy's rules."""
    return _compile(function, _nrt=True)


def kernel(function: Function) -> Function:
    """Compile a function that creates no arrays, to be called in inner loops.

    Numba then counts no references to its arguments, which would take longer than the work.
    So only another kernel may get an array back from it.
    """
    return _compile(function, _nrt=False)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be added up in any order, which lets them run as vectors."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "nnan", "nsz"})


def fully_compiled(dispatcher: Function) -> Function:
    """Put above a compiled function, so that its callers get it in full and not as a draft.

    This is for a function that uses `numba.objmode`, or whose callers cannot be cached.
    """
    if isinstance(dispatcher, deferred_codegen.Drafted):
        dispatcher.draft = None
    return dispatcher


def threaded(dispatcher: Function) -> Function:
    """Put above a compiled function, to let other threads run while it does."""
    if not config.DISABLE_JIT:
        cast(Any, dispatcher).targetoptions["nogil"] = True
    return dispatcher


def entry_point(dispatcher: Function) -> Function:
    """Put above a compiled function that only Python calls, always with the same types.

    Numba otherwise works out the ledger's type on every call, which adds a tenth to a step.
    The ledger, like any tuple under `by_address`, then arrives as one address.
    """
    if config.DISABLE_JIT:
        return dispatcher

    def first_call(*arguments: Any) -> Any:
        machine_code = cast(Any, dispatcher).compile(tuple(map(type_of, arguments)))
        entry.__setstate__((machine_code, (), {}, vars(entry)))  # later calls run no Python
        return machine_code(*arguments)

    entry: Any = functools.update_wrapper(functools.partial(first_call), dispatcher, updated=())
    return cast(Function, entry)


def _compile(function: Function, **options: Any) -> Function:
    if config.DISABLE_JIT:
        return cast(Function, interpreted(function))
    options |= {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    if deferred_codegen.ARE_AVAILABLE:
        dispatcher: Any = deferred_codegen.Drafted(function, options)
    else:
        dispatcher = numba.jit(**options)(function)
    dispatcher._cache = Cache(function, dispatcher.targetoptions)
    return cast(Function, dispatcher)


def kernel_with_helpers(function: Function) -> Function:
    """A kernel that may call the other plain functions of its file."""
    for helper in function.__globals__.values():
        if inspect.isfunction(helper) and helper.__globals__ is function.__globals__:
            _make_callable(helper)
    return kernel(function)


def compile_method(named_tuple: type, name: str) -> None:
    """Let compiled code call a method of a named tuple."""
    method = getattr(named_tuple, name)

    @extending.overload_method(numba.types.NamedTuple, name, inline="always")
    @functools.wraps(method)
    def choose(owner: Any, *arguments: Any) -> Any:
        return method if owner.instance_class is named_tuple else None


_make_callable = functools.cache(extending.register_jitable(error_model="numpy"))
