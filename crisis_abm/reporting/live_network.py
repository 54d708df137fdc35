"""The figure of a running model's interbank network, which `SolaraViz` shows."""

from matplotlib.figure import Figure

from crisis_abm.datacollection import status
from crisis_abm.model import CrisisModel
from crisis_abm.reporting.plotting import draw_network
from crisis_abm.reporting.style import DEBTRANK_COLOURS
from crisis_abm.risk import ExposureNetwork
from crisis_abm.risk.links import net_exposures


def network_figure(model: CrisisModel) -> Figure:
    """Draw the model's net interbank network as it stands, and mark failed and closed banks."""
    banks, owed = model.ledger.banks, model.ledger.interbank_loans["principal"]
    # If a crisis ended the run, show the network as the cascade found it.
    crisis = model.crisis
    capital = crisis.equity_before if crisis and crisis.ends_run else banks["equity"]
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
    for label, bank in zip(axes.texts, banks, strict=False):
        if bank["defaulted"] or bank["is_closed"]:
            colour = DEBTRANK_COLOURS[-1] if bank["defaulted"] else "dimgrey"
            label.set(color="white", bbox={"boxstyle": "round", "color": colour})
    figure.colorbar(scale, ax=axes, label="DebtRank", shrink=0.7)
    figure.suptitle(status(model).capitalize(), fontsize=11)
    key = "Arrows run from borrower to lender. Size shows equity."
    if model.parameters.resolution != "stop":
        key += (
            f"\nA red label has just failed. A grey one is closed ({banks['is_closed'].sum()} now)."
        )
    figure.supxlabel(key, fontsize=9)
    return figure
