"""How each kind of policy is drawn, in every figure that compares them."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.axes import Axes

from crisis_abm.experiments.policies import CONTROL, NO_POLICY, ON_GROSS
from crisis_abm.experiments.statistics import Estimate
from crisis_abm.policies.catalogue import POLICIES, PRESETS
from crisis_abm.reporting.style import TAX_COLOURS

_COLOURS = {NO_POLICY: TAX_COLOURS["none"], CONTROL: "#8C6D31"} | {
    " + ".join(part.in_tables for part in PRESETS[name].policies): policy.colour
    for name, policy in POLICIES.items()
}
_SPARE_COLOURS = ("#111111", "#6A3D9A", "#8C564B", "#8A9A00", "#C1121F")  # mixes, and the user's


def styles_of(kinds: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Matplotlib's keywords for each kind. One that looks at gross exposures is drawn hollow."""
    known = {name: (colour, "o") for name, colour in _COLOURS.items()}
    spare = itertools.cycle(itertools.product("Ds^v", _SPARE_COLOURS))
    styles = {}
    for kind in kinds:
        name = kind.removesuffix(ON_GROSS)
        if name not in known:
            known[name] = next(spare)[::-1]
        colour, marker = known[name]
        fill, line = (colour, "-") if name == kind else ("white", "--")
        styles[kind] = {
            "color": colour,
            "marker": marker,
            "markersize": 4,
            "markerfacecolor": fill,
            "linestyle": line,
        }
    return styles


def error_bars(values: Sequence[Estimate]) -> list[list[float]]:
    """How far each interval reaches down and up. They differ where it stops at 0."""
    return [[v.estimate - v.low for v in values], [v.high - v.estimate for v in values]]


def draw_interval(
    axes: Axes, value: Estimate, row: float, style: dict[str, Any], **more: Any
) -> None:
    """Draw an estimate as a marker on a line as long as its interval, at the height `row`."""
    axes.plot([value.low, value.high], [row, row], color=style["color"], linewidth=1.2)
    axes.plot(value.estimate, row, **style | {"linestyle": ""}, clip_on=False, **more)
