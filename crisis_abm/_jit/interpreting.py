"""Run a function that was written for Numba as plain Python, with the same result.

This is for NUMBA_DISABLE_JIT=1, under which a debugger can stop inside a rule.
"""

import contextvars
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

_inside = contextvars.ContextVar("inside", default=False)


class _Row(np.void):  # type: ignore[misc]
    """A record whose fields are attributes."""

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.fields or ()):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


class _Table(np.ndarray):
    """A record array whose columns are attributes. `np.recarray` is several times slower."""

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.names or ()):
            raise AttributeError(name)
        return np.asarray(self)[name]


def interpreted(function: Any) -> Callable[..., Any]:
    """`function`, with its arguments and results made to behave as they do in Numba."""
    # The tables that the function makes itself need rows with attributes too.
    for name, value in function.__globals__.items():
        if isinstance(value, np.dtype) and value.names:
            function.__globals__[name] = np.dtype((_Row, value))

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        # Named tuples were converted on the way in, and doing it again would double the time.
        arguments = tuple(
            value if _inside.get() and hasattr(type(value), "_fields") else _as_in_numba(value)
            for value in arguments
        )
        keywords = {name: _as_in_numba(value) for name, value in keywords.items()}
        if _inside.get():
            return _as_in_numba(function(*arguments, **keywords))
        token = _inside.set(True)
        try:
            with np.errstate(all="ignore"):  # integers wrap around, and 1 / 0 is infinite
                return _as_in_python(function(*arguments, **keywords))
        finally:
            _inside.reset(token)

    return call


def _as_in_numba(value: Any) -> Any:
    kind = type(value)
    if kind is float:
        return np.float64(value)
    if kind is int:
        return np.int64(value) if value < 2**63 else np.uint64(value)
    if kind is np.void:
        return value.view((_Row, value.dtype))
    if kind is np.ndarray and value.dtype.names:
        return value.view(np.dtype((_Row, value.dtype)), _Table)
    return _each(_as_in_numba, value) if isinstance(value, tuple) else value


def _as_in_python(value: Any) -> Any:
    if isinstance(value, np.number | np.bool_):
        return value.item()
    if isinstance(value, _Table):
        return np.asarray(value)
    return _each(_as_in_python, value) if isinstance(value, tuple) else value


def _each(convert: Callable[[Any], Any], values: tuple[Any, ...]) -> tuple[Any, ...]:
    return getattr(values, "_make", tuple)(map(convert, values))
