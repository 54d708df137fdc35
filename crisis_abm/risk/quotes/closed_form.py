"""What a changed link does to the losses, in a few passes of vector arithmetic.

While no distress is capped at 1, what a bank passes on is a sum over the shortest paths to it.
Paths over the link run from the defaulter to its near end, and on from its far end just as they
would if that bank itself had defaulted. Both halves are known already.
"""

from typing import NamedTuple

import numpy as np

from crisis_abm._jit import kernel, vector_kernel
from crisis_abm.risk.debtrank import Contagion
from crisis_abm.risk.links import Floats, Links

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
    """Return Σ p Δh and Σ p h of the link's far end. `near` and `far` run over the defaults."""
    rise = after = 0.0
    for source in range(len(probability)):
        distress = min(1.0, far.received[source] + more_impact * near.passed[source])
        rise += probability[source] * (distress - min(1.0, far.received[source]))
        after += probability[source] * distress
    return rise, after


@kernel
def more_passed(route: Route, bank: int | np.uint32) -> float:
    """Return how much more distress a bank passes on, because of the route.

    Where the route overtakes older paths it replaces them, as a bank passes on only once.
    """
    old_way = np.int32(route.default.first_hit[bank] - route.arrival)
    new_way = route.far_default.first_hit[bank]
    on_new_paths, on_old_paths = route.far_default.passed[bank], route.default.passed[bank]
    added = route.distress * on_new_paths if new_way <= old_way else 0.0
    return added - (on_old_paths if new_way < old_way else 0.0)


@vector_kernel
def uncapped_effect(
    route: Route, harm: Floats, impact_on_source: Floats, source_value: float
) -> tuple[float, bool]:
    """Return the loss that the route adds beyond its far end, and whether no cap bears on that.

    `harm[i]` is Σ_j W_ij V v_j, with the link changed. R leaves out the source's own value.
    """
    default, far_default, _, distress = route
    loss = n_capped = 0.0
    for bank in range(len(harm)):
        loss += more_passed(route, bank) * (harm[bank] - impact_on_source[bank] * source_value)
        most = default.received[bank] + max(0.0, distress) * far_default.received[bank]
        is_capped = (most >= NEARLY_ONE) & (default.first_hit[bank] > 0)
        n_capped += 1.0 if is_capped | _was_cut_off(far_default, bank) else 0.0
    return loss, n_capped == 0


@kernel
def _was_cut_off(default: Contagion, bank: int) -> bool:
    return (default.passed[bank] >= 1) & (default.first_hit[bank] > 1)


@kernel
def add_received(route: Route, impacts: Links, extra: Floats, banks: np.ndarray) -> bool:
    """Add to `extra` what each bank receives through the banks on the route, caps or no caps.

    Adds nothing, and says so, if a cap cuts off what one of those passes on. `banks` is room.
    """
    (default, far_default, arrival, _), (start, lenders, weight), count = route, impacts, 0
    for bank in range(len(extra)):
        banks[np.uint32(count)] = bank
        count += far_default.first_hit[bank] <= default.first_hit[bank] - arrival
    for bank in banks[:count]:
        stays = far_default.first_hit[bank] == default.first_hit[bank] - arrival
        passed = default.passed[bank]
        if passed + more_passed(route, bank) > 1 or (stays and passed >= 1):
            return False
        if _was_cut_off(far_default, bank):
            return False
    for bank in banks[:count]:
        more = more_passed(route, bank)
        for link in range(start[bank], start[bank + 1]):
            extra[lenders[link]] += weight[link] * more
    return True


@vector_kernel
def capped_effect(received: Floats, extra: Floats, value: Floats) -> float:
    """Return the added loss Σ Δh V v if each bank receives `extra` on top, and reset that to 0."""
    loss = 0.0
    for bank in range(len(extra)):
        loss += (min(1.0, received[bank] + extra[bank]) - min(1.0, received[bank])) * value[bank]
        extra[bank] = 0.0
    return loss
