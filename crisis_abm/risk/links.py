"""A network as plain arrays, the form in which compiled code walks it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crisis_abm._jit import kernel

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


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
    """max(0, L − Lᵀ), dense or CSR as `liabilities` is."""
    balance = liabilities - liabilities.T
    if isinstance(balance, np.ndarray):
        return np.maximum(balance, 0, out=balance)
    balance = balance.maximum(0).tocsr()
    balance.eliminate_zeros()  # older SciPy keeps them, and they would count as links
    return balance


def rows_of(links: Links) -> Integers:
    """The row of each entry."""
    return np.repeat(np.arange(len(links.start) - 1), np.diff(links.start))


def transposed(links: Links) -> Links:
    """The same entries, column by column."""
    order = links.target.argsort(kind="stable")
    start = links.target[order].searchsorted(np.arange(len(links.start)))
    return Links(
        start.astype(np.uint32), rows_of(links)[order].astype(np.uint32), links.weight[order]
    )


def room_for_links(size: int) -> Links:
    """An empty matrix that compiled code can fill and change."""
    return Links(np.zeros(size + 1, np.uint32), np.zeros(size**2, np.uint32), np.zeros(size**2))


@kernel
def fill_links(room: Links, matrix: Floats) -> None:
    """`links_of` a matrix with an empty diagonal."""
    count = 0
    for row in range(len(matrix)):
        for column in range(len(matrix)):
            weight = matrix[row, column]
            room.target[np.uint32(count)], room.weight[np.uint32(count)] = column, weight
            count += weight != 0
        room.start[row + 1] = count


@kernel
def set_link(room: Links, row: int, column: int, weight: float) -> None:
    """An entry that becomes 0 stays in the list."""
    start, target, weights = room
    for link in range(start[row], start[row + 1]):
        if target[link] == column:
            weights[link] = weight
            return
    end = start[row + 1]
    for shift in range(start[-1] - end):
        new, old = np.uint32(start[-1] - shift), np.uint32(start[-1] - shift - 1)
        target[new], weights[new] = target[old], weights[old]
    target[end], weights[end] = column, weight
    for later in range(row + 1, len(start)):
        start[later] += 1
