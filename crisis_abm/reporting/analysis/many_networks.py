"""The documents of `risk` over many networks: the periods of a panel, or those that are drawn."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.history import History
from crisis_abm.files import frames
from crisis_abm.reporting.analysis import provenance
from crisis_abm.reporting.analysis.display import called, drawn_later, money, ranked_banks, table_of
from crisis_abm.reporting.document import (
    Answer,
    Block,
    Document,
    Figure,
    Lines,
    Only,
    Section,
    Sheet,
)


def history_document(
    history: History, top: int | None = None, table: str | None = None, has_figure: bool = False
) -> Document:
    """Describe each period, with `top` of them in the terminal.

    CSV holds the periods, or with `table` "banks" each bank in each. The terminal mentions
    --figure unless the user `has_figure` already.
    """
    measures, drawing = history.measures(), drawn_later("stress_figures.history_figure", history)

    def body() -> Iterator[Block]:
        yield from provenance.opening(history)
        blocks: list[Block] = [Figure(drawing, "The periods"), table_of(measures, top, "periods")]
        yield Section("The periods", "Each is measured as a network of its own.", blocks, "")
        hint = "" if has_figure else "--figure FILE.png draws this table, and "
        yield Only("terminal", [Lines([f"{hint}--table banks gives each bank in each period."])])

    def records() -> dict[str, Any]:
        tables = {"periods": frames.records(measures), "banks": frames.records(history.banks())}
        return provenance.records(history, tables)

    def sheet() -> Sheet:
        return provenance.sheet(history, history.banks() if table else measures)

    return Document("Systemic risk over time", body, records, sheet, drawing)


def ensemble_document(
    ensemble: Ensemble, top: int | None = None, table: str | None = None
) -> Document:
    """Describe the range of each measure, with `top` banks in the terminal.

    CSV holds the banks, or with `table` "estimate" the loans of every network that was drawn.
    """

    def records() -> dict[str, Any]:
        median, low, high = ensemble.expected_systemic_loss()
        name = "expected_systemic_loss"
        results = {name: median, f"{name}_low": low, f"{name}_high": high}
        results |= {"n_riskiest": ensemble.n_riskiest, "banks": frames.records(ensemble.banks())}
        return provenance.records(ensemble, results)

    def sheet() -> Sheet:
        if table != "estimate":
            return provenance.sheet(ensemble, ensemble.banks())
        draws = {draw: system._loans() for draw, system in enumerate(ensemble.systems)}
        return provenance.sheet(ensemble, pd.concat(draws, names=["draw"]).droplevel(1))

    title = "Systemic risk over the possible networks"
    return Document(title, lambda: _ranges(ensemble, top), records, sheet)


def _ranges(ensemble: Ensemble, top: int | None) -> Iterator[Block]:
    loss, banks = ensemble.expected_systemic_loss(), ranked_banks(ensemble)
    first, n_riskiest = banks["among_riskiest"].idxmax(), ensemble.n_riskiest
    place = "the riskiest" if n_riskiest == 1 else f"among the {n_riskiest} riskiest"
    answer = [
        f"Expected systemic loss: {money(loss['median'])}, and from {money(loss['low'])} to "
        f"{money(loss['high'])} in nine of ten networks.",
        f"Most often {place} is {called(first)}, in {banks['among_riskiest'][first]:.0%} of them.",
    ]
    yield from [*provenance.opening(ensemble), Answer(answer)]
    drawing = drawn_later("stress_figures.bars", {"": banks}, "debtrank", "DebtRank")
    figure = Figure(drawing, "Banks", "Bars are medians, and lines run from 5% to 95%.")
    table = table_of(banks.filter(regex="^(debtrank|among_riskiest|cascade_size|capital)"), top)
    text = f"Medians over the networks, and how often each bank is {place}."
    yield Section("Banks", text, [figure, table])
