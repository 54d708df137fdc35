"""Reduce a model's run through the shocks to tables of scenarios and of banks."""

from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.analysis.models import Setup
from crisis_abm.files.options import MODELS
from crisis_abm.risk import contagion, shocks
from crisis_abm.risk.links import Floats, Progress

Columns = dict[str, Any]


def outcome_tables(setup: Setup, progress: Progress) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Run every scenario, and return a table by scenario and one by scenario and bank.

    If each bank fails in turn, the second has a row for each bank: what its own failure does, and
    what it suffers on average from those of the others.
    """
    sheets, scenarios, _ = setup.inputs
    totals, by_bank = [], []
    for block in shocks.run(setup.model, scenarios.shocks(setup.external_assets), progress):
        cells = _by_bank(setup, block)
        totals.append(_totals(setup, block))
        by_bank.append(_suffered(cells, block.shocks) if scenarios.names is None else cells)
    summary, banks = _joined(totals), _joined(by_bank)

    if scenarios.names is None:
        names, index, n_others = sheets.names, sheets.names, max(1, len(sheets.names) - 1)
        banks = {key: column for key, column in summary.items() if "contagion" not in key} | {
            "contagion_loss": banks["contagion_loss"].sum(axis=0) / n_others,
            "harm_suffered": banks["harm_suffered"].sum(axis=0) / n_others,
            "times_felled": banks["times_felled"].sum(axis=0),
            "fails_in_round": banks["fails_in_round"].min(axis=0),
        }
    else:
        names = scenarios.names
        index = pd.MultiIndex.from_product([names, sheets.names], names=["scenario", "bank"])
        banks = {key: cells.ravel() for key, cells in banks.items()}
    banks["fails_in_round"][np.isinf(banks["fails_in_round"])] = np.nan
    return pd.DataFrame(summary, pd.Index(names, name="scenario")), pd.DataFrame(banks, index)


def mean_outcomes(setup: Setup, size: float) -> Columns:
    """Run each scenario at the share `size` of its size, and return mean defaults and losses."""
    blocks = shocks.run(setup.model, setup.inputs.scenarios.shocks(setup.external_assets, size))
    totals = _joined([_totals(setup, block) for block in blocks])
    measures = ("defaults", "contagion_defaults", "direct_loss", "contagion_loss")
    return {key: totals[key].mean() for key in measures} | {
        "is_settled": totals["is_settled"].all()
    }


def _joined(blocks: list[Columns]) -> Columns:
    return {key: np.concatenate([block[key] for block in blocks]) for key in blocks[0]}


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


def _suffered(cells: Columns, triggers: slice) -> Columns:
    """Each bank's sums over a block of other banks' failures, as one row."""
    banks = np.arange(cells["contagion_loss"].shape[1])
    is_other = banks != banks[triggers, None]
    rounds = np.where(is_other, cells["fails_in_round"], np.inf)
    sums = {key: cells[key] * is_other for key in ("contagion_loss", "harm_suffered")}
    sums["times_felled"] = np.isfinite(rounds)
    earliest = {"fails_in_round": rounds.min(axis=0, keepdims=True)}
    return {key: part.sum(axis=0, keepdims=True) for key, part in sums.items()} | earliest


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


def with_ranks(banks: pd.DataFrame) -> pd.DataFrame:
    """Return `banks` with its ranks by harm done and suffered, within each model and scenario.

    Rank 1 does, or suffers, most. Equal banks share a rank.
    """
    groups = [level for level in banks.index.names if level != "bank"]

    def ranked(column: str) -> pd.Series:
        largest = banks[column].groupby(level=groups).transform("max").replace(0, 1)
        rounded = (banks[column] / largest).round(9)
        return rounded.groupby(level=groups).rank("min", ascending=False).astype(int)

    return banks.assign(rank_done=ranked("harm_done"), rank_suffered=ranked("harm_suffered"))
