"""A network as plain arrays, the form in which compiled code walks it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Progress = Callable[[range], Iterable[int]]  # wraps a loop, as `tqdm` does


class Links(NamedTuple):
    """The non-zero entries of a square matrix, row by row.

    Row i holds `weight[k]` in column `target[k]`, for `start[i] <= k < start[i + 1]`.
    """

    # Unsigned, which spares the compiled loops a test for negative indices on every access.
    start: NDArray[np.uint32]
    target: NDArray[np.uint32]
    weight: Floats


def links_of(matrix: Any) -> Links:
    """List the entries of a dense array, or of a SciPy CSR array that stores no zeros."""
    if isinstance(matrix, np.ndarray):
        size = len(matrix)
        cells = np.flatnonzero(matrix != 0)  # counted row after row
        start = cells.searchsorted(size * np.arange(size + 1)).astype(np.uint32)
        return Links(start, cells.astype(np.uint32) % np.uint32(size), matrix.take(cells))
    return Links(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)


def net_exposures(liabilities: Any) -> Any:
    """Return max(0, L − Lᵀ), what is owed after netting. It is dense or CSR, as L is."""
    balance = liabilities - liabilities.T
    if isinstance(balance, np.ndarray):
        return np.maximum(balance, 0, out=balance)
    balance = balance.maximum(0).tocsr()
    balance.eliminate_zeros()  # older SciPy keeps them, and they would count as links
    return balance


def rows_of(links: Links) -> Integers:
    """Return the row of each entry, to go with its column in `links.target`."""
    return np.repeat(np.arange(len(links.start) - 1), np.diff(links.start))


def matrix_of(links: Links) -> sparse.csr_array:
    """Return the entries as a SciPy CSR array, which shares their weights."""
    return sparse.csr_array((links.weight, links.target, links.start), (len(links.start) - 1,) * 2)
