"""The decorators that compile a function with Numba and cache the result on disk."""

import contextlib
import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile `function` on its first call. Division by zero follows NumPy's rules."""
    return _compile(function, _nrt=True)


def kernel(function: Function) -> Function:
    """Compile a function that creates no arrays, to be called in inner loops.

    Numba then counts no references to its arguments, which would take longer than the work.
    """
    return _compile(function, _nrt=False, forceinline=True)


def fixed_types(dispatcher: Function) -> Function:
    """Put above a compiled function that only Python calls, always with the same types.

    Numba otherwise works out the ledger's type on every call, which adds a tenth to a step.
    """
    machine_code = None

    @functools.wraps(dispatcher, updated=())
    def call(*arguments: Any) -> Any:
        nonlocal machine_code
        if machine_code is None:
            machine_code = cast(Any, dispatcher).compile(tuple(map(numba.typeof, arguments)))
        return machine_code(*arguments)

    return cast(Function, call)


def _compile(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(cache=True, error_model="numpy", **options)(function)
    # Numba checks only the function's own file, and would go on running the old code of an
    # edited rule that lives in another. Stamp the cache with every file the function can call.
    with contextlib.suppress(AttributeError, OSError):
        stamp = [_digest(file) for file in sorted(_reachable_files(function, set()))]
        dispatcher._cache._cache_file._source_stamp = stamp
    return cast(Function, dispatcher)


def _reachable_files(function: Any, files: set[str]) -> set[str]:
    if function.__code__.co_filename not in files:
        files.add(function.__code__.co_filename)
        for value in function.__globals__.values():
            if is_jitted(value):
                _reachable_files(value.py_func, files)
    return files


@functools.cache
def _digest(file: str) -> str:
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()
