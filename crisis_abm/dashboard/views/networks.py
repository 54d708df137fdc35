"""An economy's panel: its interbank network, and the few numbers that sum it up."""

from statistics import fmean
from typing import Any

import numpy as np

from crisis_abm.crisis import Crisis
from crisis_abm.dashboard.comparison import Comparison
from crisis_abm.dashboard.views import cascades
from crisis_abm.dashboard.views.charts import VOLUME_WINDOW
from crisis_abm.drawing.plotting import DEBTRANK_COLOURMAP
from crisis_abm.drawing.style import TAX_COLOURS, TAX_NAMES
from crisis_abm.model import CrisisModel
from crisis_abm.risk import ExposureNetwork
from crisis_abm.risk.links import net_exposures

TAX_STYLES = [{"tax": tax, "name": TAX_NAMES[tax], "colour": TAX_COLOURS[tax]} for tax in TAX_NAMES]


def net_liabilities(model: CrisisModel) -> np.ndarray:
    return net_exposures(model.ledger.interbank_loans["principal"])


def standing_network(model: CrisisModel) -> tuple[ExposureNetwork, np.ndarray]:
    """The network and each bank's capital: now, or after a crisis as the cascade found them."""
    banks = model.ledger.banks
    if model.crisis is None:
        return model.central_bank.network(), banks["equity"]
    capital, owed = np.array(model.crisis.equity_before), model.ledger.interbank_loans["principal"]
    return ExposureNetwork(owed, capital, banks["default_probability"]), capital


def drawing(model: CrisisModel) -> dict[str, Any]:
    """Banks, and links as [borrower, lender, amount] from the smallest up."""
    network, capital = standing_network(model)
    debtranks, owed = network.debtranks(), net_liabilities(model)
    colours = DEBTRANK_COLOURMAP(debtranks, bytes=True)
    borrowers, lenders = np.nonzero(owed)
    links = np.column_stack([borrowers, lenders, owed[borrowers, lenders].round(4)])
    return {
        "unit": model.parameters.initial_equity,  # sizes keep one scale throughout a run
        "banks": [
            {"capital": equity, "debtrank": debtrank, "colour": "#" + colour[:3].tobytes().hex()}
            for equity, debtrank, colour in zip(capital, debtranks, colours, strict=True)
        ],
        "links": links[np.argsort(links[:, 2])].tolist(),
    }


def panel(comparison: Comparison, tax: str, what_if: Crisis | None = None) -> dict[str, Any]:
    model = comparison.models[tax]
    crisis = model.crisis or what_if
    return {
        "tax": tax,
        "name": TAX_NAMES[tax],
        "colour": TAX_COLOURS[tax],
        "rate": _rate(model),
        "caption": comparison.stage_lines.get(tax) or _how_it_works(model),
        "is_stage": tax in comparison.stage_lines,
        "network": drawing(model),
        "figures": [] if crisis else _figures(model, comparison.models["none"]),
        "cascade": crisis and cascades.replay(crisis, is_real=crisis is model.crisis),
    }


def _rate(model: CrisisModel) -> str:
    parameters = model.parameters
    rates = {"ftt": f"{100 * parameters.ftt_rate:g}%", "srt": f"ζ = {parameters.zeta:g}"}
    return rates.get(parameters.tax, "")


def _how_it_works(model: CrisisModel) -> str:
    if not model.running:
        return f"No bank failed in {model.steps:,} steps."
    parameters = model.parameters
    is_levied = {"ftt": parameters.ftt_rate, "srt": parameters.zeta}.get(parameters.tax)
    return {
        "none": "Banks borrow from the cheapest lender, and pay nothing for the risk that "
        "this puts on all the others.",
        "ftt": "Every loan pays the same rate. Banks borrow less, but the cheapest lender "
        "is still the same one.",
        "srt": "A loan pays for the risk that it adds. Banks go on borrowing, but from "
        "lenders where it does less harm.",
    }[parameters.tax if is_levied else "none"]


def _figures(model: CrisisModel, untaxed: CrisisModel) -> list[dict[str, str]]:
    def measure(economy: CrisisModel) -> tuple[float, float]:
        series = economy.datacollector.model_vars
        return (
            (series["expected_systemic_loss"] or [0])[-1],
            fmean(series["volume"][-VOLUME_WINDOW:] or [0]),
        )

    def against(value: float, base: float) -> str:
        if model is untaxed or untaxed.crisis or not base:
            return ""
        return f"{value / base - 1:+z.0%} vs no tax".replace("-", "−")

    (loss, volume), (base_loss, base_volume) = measure(model), measure(untaxed)
    bank, size = cascades.largest_possible(model)
    return [
        {"label": "Expected loss", "value": f"{loss:,.2f}", "note": against(loss, base_loss)},
        {"label": "Volume", "value": f"{volume:,.1f}", "note": against(volume, base_volume)},
        {
            "label": "Worst cascade",
            "value": f"{size} of {len(model.banks)}",
            "note": f"from bank {bank}" if size > 1 else "",
        },
    ]
