"""What a changed link does to the losses, in a few passes of vector arithmetic.

While no distress is capped at 1, what a bank passes on is a sum over the shortest paths to it.
Paths over the link run from the defaulter to its near end, and on from its far end just as they
would if that bank itself had defaulted. Both halves are known already.
"""

import numpy as np

from crisis_abm.compiling import vector_kernel
from crisis_abm.risk.debtrank import Contagion
from crisis_abm.risk.links import Floats


@vector_kernel
def direct_effect(
    defaults: Contagion,
    probability: Floats,
    near: np.uint32,
    far: np.uint32,
    more_impact: float,
    value: float,
    more_value: float,
) -> float:
    """Σ p Δ(h V v) of the bank at the far end alone, over all defaults but its own."""
    before = after = 0.0
    for source in range(len(probability)):
        received = defaults.received[source, far]
        distress = min(1.0, received + more_impact * defaults.passed[source, near])
        before += probability[source] * (distress - min(1.0, received))
        after += probability[source] * distress
    return before * value + (after - probability[far]) * more_value


@vector_kernel
def downstream_effect(
    default: Contagion,
    far_default: Contagion,
    arrival: int,
    harm: Floats,
    impact_on_source: Floats,
    source_value: float,
) -> tuple[float, float]:
    """The loss that each unit reaching the far end in round `arrival` adds, and what it saves.

    It saves where it overtakes older paths, as a bank passes distress on only once. `harm[i]` is
    Σ_j W_ij V v_j, with the link changed. Caps can only make the true saving smaller.
    """
    added = saved = 0.0
    for bank in range(len(harm)):
        old_way, new_way = np.int32(default.first_hit[bank] - arrival), far_default.first_hit[bank]
        weight = harm[bank] - impact_on_source[bank] * source_value  # R leaves out the source
        on_new_paths, on_old_paths = far_default.passed[bank], default.passed[bank]
        added += weight * (on_new_paths if new_way <= old_way else 0.0)
        saved += weight * (on_old_paths if new_way < old_way else 0.0)
    return added, saved


@vector_kernel
def peak_distress(default: Contagion) -> float:
    """The most that reaches any bank but the defaulter. From 1 on, the sums above do not hold."""
    peak = 0.0
    for bank in range(len(default.received)):
        received = default.received[bank]
        peak = max(peak, received if default.first_hit[bank] else 0.0)
    return peak
