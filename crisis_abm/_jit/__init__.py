"""Compiling with Numba. The rest of the package needs only the decorators below.

`addresses`, `cache_files`, `callbacks` and `deferred_codegen` lean on Numba's internals, and are
imported only on the versions in `versions`. On any other, `public_path` stands in for them.
"""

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
from crisis_abm._jit.tuples import by_address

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
