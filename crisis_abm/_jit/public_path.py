"""Compile with nothing but Numba's documented interface, for versions that we have not tested."""

import functools
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba import extending

from crisis_abm._jit import cache
from crisis_abm._jit.versions import config

_one_at_a_time = threading.Lock()


def compiled(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    """A stand-in for `function` that both Python and compiled code can call."""
    dispatchers: list[Any] = []

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        if not dispatchers:  # only now is every name that the function uses defined
            with _one_at_a_time:
                dispatchers.append(_cached(function, options, arguments))
        return dispatchers[0](*arguments, **keywords)

    jit_options: Any = dict(options)
    extending.overload(call, jit_options=jit_options, strict=False)(lambda *_, **__: function)
    vars(call)["targetoptions"] = options
    return call


def _cached(function: Any, options: dict[str, Any], arguments: tuple[Any, ...]) -> Any:
    """Numba's cache misses an edit in another file, so each state of the code has its own."""
    sources = Path(function.__code__.co_filename).absolute().parent
    stamp = cache.stamp(function, list(_classes(arguments)), options)
    parent = cache.writable_folder(sources)
    folder = parent and parent / f"{function.__name__}-{stamp}"
    if not (folder and any(folder.rglob("*.nbc"))):
        cache.note_miss(sources)
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        return numba.njit(cache=bool(folder), **options)(function)
    finally:
        config.CACHE_DIR = usual


def _classes(values: tuple[Any, ...]) -> Iterator[type]:
    for value in values:
        if hasattr(value, "_fields"):
            yield from (type(value), *_classes(value))
