"""Run a contagion model through many shocks, a block at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from crisis_abm.risk.contagion import Model
from crisis_abm.risk.links import Floats, Progress
from crisis_abm.risk.solver import MOST_LANES, Settlement, most_rounds, settle

_CELLS_PER_BLOCK = 160_000  # short enough for a progress bar to move and Ctrl-C to answer


class Shocks(NamedTuple):
    """A row for each shock, and a column for each bank."""

    level: sparse.csr_array  # the share of a full shock, from 0 to 1
    amount: sparse.csr_array | None = None  # a further loss, in money

    @classmethod
    def each_in_turn(cls, n_banks: int) -> "Shocks":
        return cls(sparse.eye_array(n_banks, format="csr"))


class Block(NamedTuple):
    shocks: slice
    direct_loss: Floats
    settlement: Settlement


def run(model: Model, shocks: Shocks, progress: Progress = iter) -> Iterator[Block]:
    n_shocks, n_banks = shocks.level.shape
    size = MOST_LANES * max(1, _CELLS_PER_BLOCK // MOST_LANES // n_banks)
    for first in progress(range(0, n_shocks, size)):
        rows = slice(first, first + size)
        level = (shocks.level if size >= n_shocks else shocks.level[rows]).toarray()
        direct_loss = level * model.at_stake
        if shocks.amount is not None:
            direct_loss += shocks.amount[rows].toarray()
        if model.most_lost is not None:
            direct_loss = np.minimum(direct_loss, model.most_lost)
        is_felled = level >= (1 if model.full_shock_fells else np.inf)
        settlement = settle(
            model.debts, model.valuation, direct_loss, is_felled, most_rounds(model.debts)
        )
        yield Block(rows, direct_loss, settlement)


def distress(model: Model, block: Block) -> tuple[Floats, Floats]:
    """h(1) and h(T) of the two DebtRanks: the share of its capital that each bank has lost."""
    initial = block.direct_loss / model.at_stake
    final = initial + block.settlement.contagion_loss / model.at_stake
    return np.minimum(initial, 1.0), np.minimum(final, 1.0)
