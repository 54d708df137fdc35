"""What a changed link does to the losses, in a few passes of vector arithmetic.

While no distress is capped at 1, what a bank passes on is a sum over the shortest paths to it.
Paths over the link run from the defaulter to its near end, and on from its far end just as they
would if that bank itself had defaulted. Both halves are known already.
"""

from typing import NamedTuple

import numpy as np

from crisis_abm.compiling import kernel, vector_kernel
from crisis_abm.risk.debtrank import Contagion
from crisis_abm.risk.links import Floats

NEARLY_ONE = 1 - 1e-9  # sums that are kept up to date drift by rounding


class Route(NamedTuple):
    """The distress that one default sends over the link, on top of what it did."""

    default: Contagion
    far_default: Contagion
    arrival: int  # the round in which it reaches the far end
    distress: float


@vector_kernel
def direct_effect(
    near: Contagion, far: Contagion, probability: Floats, more_impact: float
) -> tuple[float, float]:
    """Σ p Δh and Σ p h of the bank at the far end. `near` and `far` run over the defaults."""
    rise = after = 0.0
    for source in range(len(probability)):
        distress = min(1.0, far.received[source] + more_impact * near.passed[source])
        rise += probability[source] * (distress - min(1.0, far.received[source]))
        after += probability[source] * distress
    return rise, after


@vector_kernel
def most_overtaken(
    near: Contagion, far: Contagion, probability: Floats, late: Floats
) -> tuple[float, float]:
    """Σ p × the distress that a new link could keep from being passed on, other than in the near
    end's own default: at the far end, and at most at all other banks together.

    Any of those others is hit at least three rounds after the near end. See `late_distress`.
    """
    at_far_end = elsewhere = 0.0
    for source in range(len(probability)):
        hit, from_fourth, from_fifth = near.first_hit[source], late[0, source], late[1, source]
        chance = probability[source] * ((hit > 0) & (np.int32(far.first_hit[source] - hit) > 1))
        at_far_end += chance * far.passed[source]
        elsewhere += chance * (from_fourth if hit == 1 else from_fifth)
    return at_far_end, elsewhere


@vector_kernel
def late_distress(default: Contagion) -> tuple[float, float]:
    """All that is passed on from the fourth round on, and from the fifth."""
    from_fourth = from_fifth = 0.0
    for bank in range(len(default.passed)):
        passed = default.passed[bank]
        from_fourth += passed if default.first_hit[bank] >= 4 else 0.0
        from_fifth += passed if default.first_hit[bank] >= 5 else 0.0
    return from_fourth, from_fifth


@kernel
def more_passed(route: Route, bank: int) -> float:
    """Where the route overtakes older paths it replaces them, as a bank passes on only once."""
    old_way = np.int32(route.default.first_hit[bank] - route.arrival)
    new_way = route.far_default.first_hit[bank]
    on_new_paths, on_old_paths = route.far_default.passed[bank], route.default.passed[bank]
    added = route.distress * on_new_paths if new_way <= old_way else 0.0
    return added - (on_old_paths if new_way < old_way else 0.0)


@kernel
def is_near_cap(route: Route, bank: int) -> bool:
    """Whether the bank's distress may reach 1, or was cut off in the far end's own default."""
    default, far_default, _, distress = route
    most = default.received[bank] + max(0.0, distress) * far_default.received[bank]
    was_cut = (far_default.passed[bank] >= 1) & (far_default.first_hit[bank] > 1)
    return (most >= NEARLY_ONE) & (default.first_hit[bank] > 0) | was_cut


@kernel
def is_cut_off(route: Route, bank: int) -> bool:
    """Whether the cap bears on what the route makes this bank pass on. Then no sum holds."""
    default, far_default, arrival, _ = route
    old_way, new_way = default.first_hit[bank] - arrival, far_default.first_hit[bank]
    return new_way <= old_way and (
        default.passed[bank] + more_passed(route, bank) > 1
        or (default.passed[bank] >= 1 and new_way == old_way)
        or (far_default.passed[bank] >= 1 and new_way > 1)
    )


@vector_kernel
def uncapped_effect(
    route: Route, harm: Floats, impact_on_source: Floats, source_value: float
) -> tuple[float, int]:
    """The loss that the route adds beyond its far end, and the number of banks near a cap.

    `harm[i]` is Σ_j W_ij V v_j, with the link changed. R leaves out the source's own value.
    """
    loss, n_near_cap = 0.0, 0
    for bank in range(len(harm)):
        loss += more_passed(route, bank) * (harm[bank] - impact_on_source[bank] * source_value)
        n_near_cap += is_near_cap(route, bank)
    return loss, n_near_cap


@vector_kernel
def more_received(route: Route, impact_on_bank: Floats) -> float:
    """What the route adds to one bank's distress, through the banks that pass it on."""
    more = 0.0
    for borrower in range(len(impact_on_bank)):
        more += more_passed(route, borrower) * impact_on_bank[borrower]
    return more
