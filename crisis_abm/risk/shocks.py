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
    """Several shocks, as matrices with a row for each shock and a column for each bank."""

    level: sparse.csr_array  # the share of a full shock, from 0 to 1
    amount: sparse.csr_array | None = None  # a further loss, in money

    @classmethod
    def each_in_turn(cls, n_banks: int) -> "Shocks":
        """Return one shock for each bank, which hits that bank alone and in full."""
        return cls(sparse.eye_array(n_banks, format="csr"))


class Block(NamedTuple):
    """The outcome of the rows `shocks`: each bank's direct loss, and what contagion added."""

    shocks: slice
    direct_loss: Floats
    settlement: Settlement


def run(model: Model, shocks: Shocks, progress: Progress = iter) -> Iterator[Block]:
    """Run the model through the shocks, and yield their outcomes in order, a block at a time."""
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
    """Return the share of its capital that each bank has lost at first, h(1), and finally, h(T).

    `model` is one of the two DebtRanks.
    """
    initial = block.direct_loss / model.at_stake
    final = initial + block.settlement.contagion_loss / model.at_stake
    return np.minimum(initial, 1.0), np.minimum(final, 1.0)
