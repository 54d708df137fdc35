"""Compiling with Numba. All use of its internals is here."""

from crisis_abm._jit.addresses import by_address
from crisis_abm._jit.decorators import (
    compiled,
    entry_point,
    fully_compiled,
    kernel,
    threaded,
    vector_kernel,
)

__all__ = [
    "by_address",
    "compiled",
    "entry_point",
    "fully_compiled",
    "kernel",
    "threaded",
    "vector_kernel",
]
