"""Upper bounds on the losses that a new link can save. They rule most lenders out.

A link saves only where it brings distress to a bank sooner than before. That bank then passes on
the new distress in place of the old, so it saves no more than the harm that the old did.
"""

import numpy as np

from crisis_abm._jit import vector_kernel
from crisis_abm.risk.debtrank import Contagion
from crisis_abm.risk.links import Floats


@vector_kernel
def most_overtaken(
    near: Contagion, far: Contagion, probability: Floats, late: Floats
) -> tuple[float, float]:
    """Bound the distress that shorter routes replace, weighted by p: at the far end, and beyond.

    The banks beyond were hit at least three rounds after the near end, so `late_distress` covers
    them. `near` and `far` run over the defaults, of which the near end's own is left out.
    """
    at_far_end = elsewhere = 0.0
    for source in range(len(probability)):
        hit, from_fourth, from_fifth = near.first_hit[source], late[0, source], late[1, source]
        chance, is_shorter = probability[source], np.int32(far.first_hit[source] - hit) > 1
        chance = chance if is_shorter & (hit > 0) else 0.0
        at_far_end += chance * far.passed[source]
        elsewhere += chance * (from_fourth if hit == 1 else from_fifth)
    return at_far_end, elsewhere


@vector_kernel
def late_distress(default: Contagion) -> tuple[float, float]:
    """Return all the distress that a default passes on from round 4 on, and from round 5 on."""
    from_fourth = from_fifth = 0.0
    for bank in range(len(default.passed)):
        passed = default.passed[bank]
        from_fourth += passed if default.first_hit[bank] >= 4 else 0.0
        from_fifth += passed if default.first_hit[bank] >= 5 else 0.0
    return from_fourth, from_fifth


@vector_kernel
def overtaken(default: Contagion, far_default: Contagion, arrival: int, harm: Floats) -> float:
    """Return the harm done, in one default, by the banks that a new route now hits sooner."""
    saved = 0.0
    for bank in range(len(harm)):
        is_sooner = far_default.first_hit[bank] < np.int32(default.first_hit[bank] - arrival)
        harm_done = harm[bank] * default.passed[bank]
        saved += harm_done if is_sooner else 0.0
    return saved
