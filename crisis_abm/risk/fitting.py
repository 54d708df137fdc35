"""Scale given links until they meet each bank's totals: iterative proportional fitting."""

import numpy as np

from crisis_abm._jit import compiled
from crisis_abm.risk.links import Floats, Integers

TOLERANCE = 1e-10  # the share by which a bank's total may be missed


@compiled
def fit(
    borrower: Integers, lender: Integers, amount: Floats, lent: Floats, owed: Floats, sweeps: int
) -> Floats:
    """Scale `amount` in place. Returns what each bank then owes, as a share of what it should.

    What the banks have lent is met, if each has a link. Unless the links can carry the totals,
    some shares never reach 1.
    """
    sums, share = np.zeros(len(lent)), np.ones(len(owed))
    for _ in range(sweeps):
        sums.fill(0.0)
        for link in range(len(amount)):
            # The floor keeps alive a link that is being squeezed out, in case it is needed later.
            amount[link] = max(amount[link] / share[borrower[link]], 1e-18 * owed[borrower[link]])
            sums[lender[link]] += amount[link]
        share.fill(0.0)
        for link in range(len(amount)):
            amount[link] *= lent[lender[link]] / sums[lender[link]]
            share[borrower[link]] += amount[link]
        worst = 0.0
        for bank in range(len(owed)):
            share[bank] = share[bank] / owed[bank] if owed[bank] > 0 else 1.0
            worst = max(worst, abs(share[bank] - 1))
        if worst <= TOLERANCE:
            break
    return share
