"""Named tuples of arrays that compiled code may read and write through one address."""

import functools
import itertools
from collections.abc import Iterator
from typing import Any, TypeVar, cast

import numpy as np

from crisis_abm.errors import InputError

Class = TypeVar("Class", bound=type)

_kinds: dict[Any, int] = {}
_numbers = itertools.count()


def by_address(named_tuple: Class) -> Class:
    """Put above a named tuple of arrays, flags and such tuples, which only Python builds.

    An `entry_point` then gets it by address, and reads its fields by name.
    """
    names = {name: getattr(named_tuple, name) for name in ("__module__", "__doc__")}
    return cast(Class, type(named_tuple.__name__, (Addressed, named_tuple), names))


class Addressed:
    """What `by_address` adds to a named tuple."""

    @functools.cached_property
    def kind(self) -> int:
        """A number that only tuples of the same class, with arrays of the same types, share."""
        return _kinds.setdefault(_describe(self, type(self).__name__), next(_numbers))

    @functools.cached_property
    def address(self) -> int:
        """Where the sizes and addresses of the fields lie, for as long as this tuple lives."""
        words = np.array([word for field in cast(Any, self) for word in _words(field)], np.int64)
        return vars(self).setdefault("_words", words).ctypes.data

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_own_arrays, (type(self), *cast(Any, self))


def _with_own_arrays(cls: Any, *fields: Any) -> Any:
    """Joblib and Dask deliver arrays that are read-only, or that others share."""
    return cls._make(map(_own, fields))


def _own(value: Any) -> Any:
    if isinstance(value, np.ndarray) and not (value.flags.owndata and value.flags.writeable):
        return np.array(value, subok=False)
    return _with_own_arrays(type(value), *value) if hasattr(value, "_fields") else value


def _describe(value: Any, name: str) -> Any:
    if isinstance(value, np.ndarray):
        flags = value.flags
        if not (flags.writeable and flags.aligned):  # Numba would write to its records regardless
            raise InputError(f"the model's array {name!r} must be writeable and aligned; copy it")
        return value.dtype, value.ndim, flags.c_contiguous, flags.c_contiguous or flags.f_contiguous
    if hasattr(value, "_fields"):
        return type(value), *map(_describe, value, value._fields)
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"the model's {name!r} must be a NumPy array, not {type(value).__name__}")
    return bool


def _words(value: Any) -> Iterator[int]:
    if isinstance(value, np.ndarray):
        yield from (value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
    elif isinstance(value, Addressed):
        yield value.address
    elif isinstance(value, tuple):
        for field in value:
            yield from _words(field)
    else:
        yield bool(value)
