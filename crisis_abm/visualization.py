"""The interbank network as a component for Mesa's `SolaraViz`."""

from collections.abc import Callable
from typing import Any

import solara
from matplotlib.figure import Figure

from crisis_abm._warm_up import warm_up
from crisis_abm.datacollection import status
from crisis_abm.model import CrisisModel
from crisis_abm.reporting.plotting import draw_network
from crisis_abm.reporting.style import DEBTRANK_COLOURS
from crisis_abm.risk import ExposureNetwork
from crisis_abm.risk.links import net_exposures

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
    """The net interbank network, for the `components` of `SolaraViz`, on the given page."""
    warm_up()  # or the first click on Step would seem to do nothing for half a minute
    return _network, page


def _network(model: CrisisModel) -> Any:
    picture = solara.FigureMatplotlib(_figure(model), format="png", bbox_inches="tight")
    return solara.Div(children=[picture, solara.Style(_ON_A_PHONE)])


def _figure(model: CrisisModel) -> Figure:
    banks, owed = model.ledger.banks, model.ledger.interbank_loans["principal"]
    # After a crisis, show the network as the cascade found it.
    capital = model.crisis.equity_before if model.crisis else banks["equity"]
    figure = Figure(figsize=(5.4, 4.2), layout="constrained")  # fits a cell of Mesa's grid
    axes = figure.add_subplot()
    scale = draw_network(
        axes,
        net_exposures(owed),
        capital,
        ExposureNetwork(owed, capital).debtranks(),
        range(len(banks)),
        largest_capital=max(2 * model.parameters.initial_equity, *capital),
    )
    for label, defaulted in zip(axes.texts, banks["defaulted"], strict=False):
        if defaulted:
            label.set(color="white", bbox={"boxstyle": "round", "color": DEBTRANK_COLOURS[-1]})
    figure.colorbar(scale, ax=axes, label="DebtRank", shrink=0.7)
    figure.suptitle(status(model).capitalize(), fontsize=11)
    figure.supxlabel("Arrows run from borrower to lender. Size shows equity.", fontsize=9)
    return figure
