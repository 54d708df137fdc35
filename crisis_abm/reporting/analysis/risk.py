"""What `risk` has to say of a panel, of an ensemble, of layers and of correlated defaults."""

import pandas as pd

from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.history import History
from crisis_abm.analysis.layers import SUM, WHOLE
from crisis_abm.analysis.system import BankingSystem
from crisis_abm.reporting.analysis import display
from crisis_abm.reporting.analysis.display import money
from crisis_abm.reporting.analysis.verdicts import called
from crisis_abm.reporting.document import Document, Section, drawn
from crisis_abm.risk.joint_defaults import CorrelatedLoss


def history_document(history: History) -> Document:
    text = "Each is measured as a network of its own."
    section = Section("The periods", text, history.measures(), drawn("history_figure", history))
    return Document("Systemic risk over time", history, [], [section])


def ensemble_document(ensemble: Ensemble) -> Document:
    loss, banks = ensemble.expected_systemic_loss(), display.ranked_banks(ensemble)
    first = banks["among_riskiest"].idxmax()
    top = (
        "the riskiest" if ensemble.n_riskiest == 1 else f"among the {ensemble.n_riskiest} riskiest"
    )
    answer = [
        f"Expected systemic loss: {money(loss['median'])}, and from {money(loss['low'])} to "
        f"{money(loss['high'])} in nine of ten networks.",
        f"Most often {top} is {called(first)}, in {banks['among_riskiest'][first]:.0%} of them.",
    ]
    shown = banks.filter(regex="^(debtrank|among_riskiest|cascade_size|capital)")
    text = f"Medians over the networks, and how often each bank is {top}."
    figure = drawn("bars", {"": banks}, "debtrank", "DebtRank")
    section = Section(
        "Banks", text, shown, figure, "Bars are medians, and lines run from 5% to 95%."
    )
    return Document("Systemic risk over the possible networks", ensemble, answer, [section])


def further_sections(system: BankingSystem, correlated: CorrelatedLoss | None) -> list[Section]:
    """Those that `risk` adds if there are layers, or a correlation."""
    sections = _layer_sections(system) if system._layers else []
    if correlated:
        loss, error, several, correlation, samples, seed = correlated
        text = (
            f"At a correlation of {correlation:g}, the expected systemic loss is {money(loss)}, "
            f"with a standard error of {money(error)} ({samples:,} samples, seed {seed}). One "
            f"default at a time gives {money(system.expected_systemic_loss())}. Two or more banks "
            f"default together in {several:.2%} of the samples."
        )
        sections.append(Section("Correlated defaults", text))
    return sections


def _layer_sections(system: BankingSystem) -> list[Section]:
    totals, banks = system.layers()
    netting = "Each layer is netted within itself, and the whole across the layers."
    text = (
        "Each layer meets the banks' whole capital on its own, so the sum misses the distress that "
        f"passes from one layer to another. {'Nothing is netted.' if system.gross else netting}"
    )
    weighted = banks["weighted_debtrank"]
    wide = pd.DataFrame({("debtrank", layer): weighted[layer].to_numpy() for layer in totals.index})
    wide = wide.set_axis(wide.columns.to_flat_index(), axis=1).set_axis(system.names)
    wide = wide.sort_values([("debtrank", WHOLE)], ascending=False, kind="stable")
    by_layer = wide.set_axis(totals.index, axis=1)
    figure = drawn("layer_figure", by_layer.drop(columns=[SUM, WHOLE]), by_layer[WHOLE])
    return [
        Section("Layers", text, totals),
        Section(
            "DebtRank by layer",
            "Each is weighted by the layer's share of all exposures.",
            wide,
            figure,
        ),
    ]
