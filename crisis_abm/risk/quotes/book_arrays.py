"""What the quote book holds: arrays of a fixed size, which compiled code changes in place."""

from typing import NamedTuple

import numpy as np

from crisis_abm._jit import by_address, kernel
from crisis_abm.risk.debtrank import Contagion
from crisis_abm.risk.links import Floats, Links
from crisis_abm.risk.quotes.rerouting import Network, Scratch


@by_address
class QuoteBook(NamedTuple):
    """A banking system, and what each bank's default does to it. `book` keeps it up to date."""

    liabilities: np.ndarray  # L[borrower, lender], gross
    capital: np.ndarray  # C
    default_probability: np.ndarray  # p
    net: bool  # whether exposures are net
    changed: np.ndarray  # the pairs whose liabilities have changed since the last quote
    n_changed: np.ndarray  # a single count, or -1 if all that follows is out of date
    exposures: np.ndarray  # [borrower, lender]
    impact_on: np.ndarray  # W, as [lender, borrower]
    network: Network
    harm: np.ndarray  # Σ_j W_ij V v_j for each bank i. A second row is for the loan being quoted.
    most_harm: np.ndarray  # a single number: the largest in the first row
    defaults: Contagion  # [defaulting bank, affected bank]
    by_victim: Contagion  # the same, transposed: a quote reads two banks in every default
    late: np.ndarray  # two rows: the `late_distress` of each default
    scratch: Scratch
    pending: np.ndarray  # room for a list of defaults


def room_for_links(size: int) -> Links:
    """Return an empty matrix of `size` banks, with room for every link that could be added."""
    return Links(np.zeros(size + 1, np.uint32), np.zeros(size**2, np.uint32), np.zeros(size**2))


@kernel
def fill_links(room: Links, matrix: Floats) -> None:
    """Overwrite `room` with the entries of a dense matrix whose diagonal is empty."""
    count = 0
    for row in range(len(matrix)):
        for column in range(len(matrix)):
            weight = matrix[row, column]
            room.target[np.uint32(count)], room.weight[np.uint32(count)] = column, weight
            count += weight != 0
        room.start[row + 1] = count


@kernel
def set_link(room: Links, row: int, column: int, weight: float) -> None:
    """Set one entry of `room`, inserting it if it is new. One that becomes 0 stays listed."""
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
