"""What a new or stronger link does downstream, in one pass of vector arithmetic.

While no distress is capped at 1, what a bank passes on is a sum over the shortest paths to it.
The new paths run from the defaulter to the borrower, over the link, and on from the lender just
as they would if the lender itself had defaulted. Both halves are known already.
"""

import numpy as np

from crisis_abm.compiling import vector_kernel
from crisis_abm.risk.debtrank import Contagion
from crisis_abm.risk.links import Floats

_NEARLY_1 = 1 - 1e-9  # rounding can leave a defaulter's own distress a little short


@vector_kernel
def downstream_effect(
    default: Contagion,
    lender_default: Contagion,
    arrival: int,
    distress: float,
    harm: Floats,
    impact_on_source: Floats,
    source_value: float,
) -> tuple[float, bool]:
    """The loss added beyond the lender, if `distress` more reaches it in the round `arrival`.

    `harm[i]` is Σ_j W_ij V v_j, with the new link in place. Also returns whether the figure is
    exact. If a cap is near, it is a lower bound: only what the old paths lose.
    """
    added = lost = n_near_cap = 0.0  # an `if`, or a count in integers, would stop the vectors
    for bank in range(len(harm)):
        old_way = np.int32(default.first_hit[bank] - arrival)
        new_way = lender_default.first_hit[bank]
        weight = harm[bank] - impact_on_source[bank] * source_value  # R leaves out the source
        added += lender_default.passed[bank] * weight * (new_way <= old_way)
        lost += default.passed[bank] * weight * (new_way < old_way)
        at_most = default.received[bank] + distress * lender_default.received[bank]
        n_near_cap += 1.0 * (at_most >= _NEARLY_1) + 1.0 * (lender_default.passed[bank] >= 1)
    is_exact = n_near_cap == 2  # the two that defaulted
    return distress * added * is_exact - lost, is_exact
