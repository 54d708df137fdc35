"""Estimate who owes whom from each bank's interbank totals."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from crisis_abm.risk import checks
from crisis_abm.risk.links import Floats


def maximum_entropy(
    assets: ArrayLike, liabilities: ArrayLike, names: Sequence[str] | None = None
) -> Floats:
    """Return the most even matrix L with these interbank `assets` and `liabilities`.

    `L[i, j]` is what i owes j, and no bank owes itself. Real networks are sparser and more
    concentrated, so the estimate tends to understate contagion. `names` serve only in messages.
    """
    lent = checks.per_bank("assets", assets, np.size(assets), 0)
    owed = checks.per_bank("liabilities", liabilities, len(lent), 0)
    busiest, room = checks.possible_totals(lent, owed, names)
    if (total := lent.sum()) == 0:
        return np.zeros((len(lent), len(lent)))
    lent, owed = lent / total, owed / owed.sum()
    if room <= checks.ROUNDING:  # one bank is a party to every loan
        matrix = np.zeros((len(lent), len(lent)))
        matrix[:, busiest], matrix[busiest] = owed, lent
    else:
        diagonal = _missing_diagonal(lent, owed)
        matrix = np.outer(owed + diagonal, lent + diagonal) / (1 + diagonal.sum())
    np.fill_diagonal(matrix, 0)
    return matrix * total


def _missing_diagonal(lent: Floats, owed: Floats) -> Floats:
    """The self-loans d that would make the estimate a plain product of its totals.

    The estimate is L_ij = (owed_i + d_i)(lent_j + d_j) / t with t = 1 + Σ d, so each d solves
    the quadratic d t = (owed + d)(lent + d). That leaves one unknown, found by root search;
    iterative proportional fitting has the same limit, but crawls when one bank dominates.
    """
    product = lent * owed
    if not product.any():
        return product
    # Each quadratic needs t of at least this. Only the bank that needs most can be at its
    # larger root, so its d is taken as the unknown.
    least_t = np.where(product > 0, (np.sqrt(lent) + np.sqrt(owed)) ** 2, 0)
    hub = least_t.argmax()

    def solve(log_hub_d: float) -> tuple[Floats, float]:
        hub_d = np.exp(log_hub_d)
        spare = (hub_d - np.sqrt(product[hub])) ** 2 / hub_d + (least_t[hub] - least_t)
        root = np.sqrt(product)
        diagonal = 2 * product / (spare + 2 * root + np.sqrt(spare * (spare + 4 * root)))
        diagonal[hub] = 0
        excess_t = lent[hub] + owed[hub] + product[hub] / hub_d - 1 - diagonal.sum()
        diagonal[hub] = hub_d
        return diagonal, excess_t

    return solve(brentq(lambda guess: solve(guess)[1], -200, 200, xtol=1e-14))[0]
