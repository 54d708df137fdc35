"""Compiling with Numba. All use of its internals is here."""

from crisis_abm._jit.addresses import by_address
from crisis_abm._jit.decorators import (
    compile_method,
    compiled,
    entry_point,
    fully_compiled,
    kernel,
    kernel_with_helpers,
    threaded,
    vector_kernel,
)

__all__ = [
    "by_address",
    "compile_method",
    "compiled",
    "entry_point",
    "fully_compiled",
    "kernel",
    "kernel_with_helpers",
    "threaded",
    "vector_kernel",
]
