"""The figure of a running model's interbank network, which `SolaraViz` shows."""

from matplotlib.figure import Figure

from crisis_abm.datacollection import status
from crisis_abm.model import CrisisModel
from crisis_abm.reporting.plotting import draw_network
from crisis_abm.reporting.style import DEBTRANK_COLOURS
from crisis_abm.risk import ExposureNetwork
from crisis_abm.risk.links import net_exposures


def network_figure(model: CrisisModel) -> Figure:
    """Draw the model's net interbank network as it stands, and mark the banks that defaulted."""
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
