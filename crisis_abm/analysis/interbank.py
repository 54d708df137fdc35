"""Run a model of interbank contagion, and reduce its settlements to columns."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from crisis_abm.analysis.models import Setup, StressInputs, set_up
from crisis_abm.analysis.outcomes import Columns, Outcome, Prepared
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import MODELS
from crisis_abm.files.text import listed
from crisis_abm.risk import contagion, shocks
from crisis_abm.risk.links import Floats, Progress
from crisis_abm.risk.solver import most_rounds


def prepare(name: str, inputs: StressInputs, notes: Notes) -> Prepared:
    """Set up the model called `name` on the network. Raises `LacksData` if it cannot be."""
    setup, cautions = set_up(name, inputs, notes), []
    if len(short := inputs.sheets.names[setup.model.valuation.threshold < 0]):
        cautions.append(
            f"under {name}, {listed(short)} would fail without any shock, and so does in every "
            "result"
        )
    rounds = most_rounds(setup.model.debts)
    return Prepared(inputs, setup.conventions, partial(_outcomes, setup), rounds, cautions)


def _outcomes(setup: Setup, size: float, progress: Progress) -> Iterator[Outcome]:
    given = setup.inputs.scenarios.shocks(setup.external_assets, size)
    for block in shocks.run(setup.model, given, progress):
        yield Outcome(block.shocks, _totals(setup, block), partial(_by_bank, setup, block))


def _by_bank(setup: Setup, block: shocks.Block) -> Columns:
    felt_loss, written_down, failed_in, _ = block.settlement
    capital = np.maximum(setup.inputs.sheets.capital, contagion.NEXT_TO_NOTHING)
    return {
        "direct_loss": _money(block.direct_loss),
        "contagion_loss": _lost_on_claims(setup, block),
        "fails_in_round": failed_in,
        "harm_done": written_down * contagion.interbank_totals(setup.inputs.sheets.debts)[1],
        "harm_suffered": np.minimum(felt_loss / capital, 1.0),
    }


def _lost_on_claims(setup: Setup, block: shocks.Block) -> Floats:
    if setup.model.valuation.only_once:  # the paper's DebtRank feels a claim only up to the capital
        return block.settlement.written_down @ setup.inputs.sheets.exposures()
    return block.settlement.contagion_loss


def _money(amounts: Floats) -> Floats:
    """Without what stood in for the capital of a bank that has none."""
    return np.where(amounts > 1e6 * contagion.NEXT_TO_NOTHING, amounts, 0.0)


def _totals(setup: Setup, block: shocks.Block) -> Columns:
    _, written_down, failed_in, is_settled = block.settlement
    has_failed = np.isfinite(failed_in)
    totals = {
        "defaults": has_failed.sum(axis=1),
        "contagion_defaults": (has_failed & (failed_in > 0)).sum(axis=1),
        "direct_loss": _money(block.direct_loss.sum(axis=1)),
        "contagion_loss": _lost_on_claims(setup, block).sum(axis=1),
    }
    if MODELS[setup.name].spreading:
        initial, final = shocks.distress(setup.model, block)
        value = setup.inputs.sheets.network.economic_value
        harm = (final - initial) @ value
        totals |= {"debtrank": harm / (value.sum() or 1.0), "harm_done": harm}
    else:
        unpaid = written_down @ contagion.interbank_totals(setup.model.debts)[1]
        totals |= {"shortfall": unpaid, "interbank_shortfall": unpaid, "harm_done": unpaid}
        if setup.external_liabilities is not None:
            totals["external_shortfall"] = _external_shortfall(setup, block)
            totals["shortfall"] = unpaid + totals["external_shortfall"]
    return totals | {"is_settled": is_settled}


def _external_shortfall(setup: Setup, block: shocks.Block) -> Floats:
    contagion_loss, written_down, failed_in, _ = block.settlement
    owed, (alpha, beta) = setup.external_liabilities, setup.inputs.terms.of_clearing
    assert owed is not None and setup.external_assets is not None
    if not setup.external_first:
        return written_down @ owed
    lent, _ = contagion.interbank_totals(setup.model.debts)
    means = alpha * (setup.external_assets - block.direct_loss) + beta * (lent - contagion_loss)
    return (np.clip(owed - means, 0, owed) * np.isfinite(failed_in)).sum(axis=1)
