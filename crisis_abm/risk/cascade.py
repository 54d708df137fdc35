"""Default cascades: a bank falls once its losses exceed its capital, and repays nothing."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crisis_abm._jit import compiled
from crisis_abm.risk.links import Floats, Integers, Links, links_of

SURVIVES = -1


def default_rounds(exposures: ArrayLike, capital: ArrayLike, failed: ArrayLike) -> Integers:
    """Return the round in which each bank falls: 0 if it is in the mask `failed`, -1 if never.

    `exposures[i, j]` is what i owes j, and is used as given, without netting. `capital` has a
    number for each bank.
    """
    matrix = np.asarray(exposures, dtype=float)
    n_banks = len(matrix)
    # Compiled code checks no index, so an array of another length must fail here.
    return cascade(
        links_of(matrix), np.full(n_banks, capital, float), np.full(n_banks, failed, bool)
    )


@compiled
def cascade(exposures: Links, capital: Floats, failed: NDArray[np.bool_]) -> Integers:
    """Return `default_rounds` for a matrix given as links. Without capital, any loss is fatal."""
    rounds = np.full(len(capital), SURVIVES)
    losses = np.zeros(len(capital))
    fallen = np.empty(len(capital), np.int64)
    n_fallen = n_settled = 0
    for bank in range(len(capital)):
        if failed[bank]:
            rounds[bank], fallen[n_fallen] = 0, bank
            n_fallen += 1
    while n_settled < n_fallen < len(capital):
        borrower = fallen[n_settled]
        n_settled += 1
        for link in range(exposures.start[borrower], exposures.start[borrower + 1]):
            lender = exposures.target[link]
            losses[lender] += exposures.weight[link]
            if rounds[lender] == SURVIVES and losses[lender] > capital[lender]:
                rounds[lender], fallen[n_fallen] = rounds[borrower] + 1, lender
                n_fallen += 1
    return rounds
