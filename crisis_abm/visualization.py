"""The interbank network as a component for Mesa's `SolaraViz`."""

from collections.abc import Callable
from typing import Any

import solara

from crisis_abm._warm_up import warm_up
from crisis_abm.model import CrisisModel
from crisis_abm.reporting.live_network import network_figure

__all__ = ["make_network_component"]

# On a phone, Mesa's sidebar would cover the page, and its two columns would be too narrow to read.
_ON_A_PHONE = """
@media (max-width: 600px) {
  .v-navigation-drawer { min-width: 0 !important; max-width: 85vw !important; }
  .vue-grid-layout, .vue-grid-item { height: auto !important; }
  .vue-grid-item { position: static !important; transform: none !important; }
  .vue-grid-item { width: 100% !important; touch-action: auto !important; }
}
"""


def make_network_component(page: int = 0) -> tuple[Callable[[CrisisModel], Any], int]:
    """Return an entry for the `components` of `SolaraViz`: the net network, on the given `page`."""
    warm_up()  # or the first click on Step would seem to do nothing for half a minute
    return _network, page


def _network(model: CrisisModel) -> Any:
    picture = solara.FigureMatplotlib(network_figure(model), format="png", bbox_inches="tight")
    return solara.Div(children=[picture, solara.Style(_ON_A_PHONE)])
