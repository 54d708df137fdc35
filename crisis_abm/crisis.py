"""The cascade of bank defaults that ends a run, and its record."""

import dataclasses
from typing import NamedTuple

import numpy as np

from crisis_abm.ledger import Ledger
from crisis_abm.risk.cascade import default_rounds
from crisis_abm.risk.links import net_exposures


class WriteOff(NamedTuple):
    """What a bank lost on a bankrupt firm."""

    firm: int
    bank: int
    amount: float


class InterbankLoss(NamedTuple):
    """What a lender lost on a borrower that fell in `round`."""

    round: int
    borrower: int
    lender: int
    amount: float


@dataclasses.dataclass(frozen=True)
class Crisis:
    """What happened in the step in which banks defaulted. Banks and firms go by number."""

    step: int
    # This step's write-offs at the banks that fell first, largest first. Empty in the rare
    # case that interest and tax alone used up a bank's equity.
    triggers: tuple[WriteOff, ...]
    rounds: tuple[tuple[int, ...], ...]  # the banks that fell in each round, from round 0
    interbank_losses: tuple[InterbankLoss, ...]
    equity_before: tuple[float, ...]  # of each bank, as the cascade began

    @property
    def cascade_size(self) -> int:
        """𝒞: every defaulted bank, the first included."""
        return sum(map(len, self.rounds))

    @property
    def losses(self) -> float:
        """ℒ: the interbank liabilities of the defaulted banks."""
        return sum((loss.amount for loss in self.interbank_losses), 0.0)


def unfold(ledger: Ledger, write_offs: np.ndarray, net: bool) -> Crisis:
    """Let the insolvent banks default, then their creditors, without recovery.

    The loans stay in the ledger as the cascade found them. Lenders book them as written off.
    """
    banks, exposures = ledger.banks, ledger.interbank_loans["principal"].copy()
    if net:
        exposures = net_exposures(exposures)
    equity = banks["equity"].copy()
    fell_in = default_rounds(exposures, equity, equity < 0)

    banks["defaulted"] = fell_in >= 0
    banks["written_off"] = exposures[fell_in >= 0].sum(axis=0)
    banks["equity"] -= banks["written_off"]

    rounds = [tuple(np.flatnonzero(fell_in == n).tolist()) for n in range(fell_in.max() + 1)]
    triggers = [WriteOff(*row) for row in write_offs.tolist() if row[1] in rounds[0] and row[2] > 0]
    losses = [
        InterbankLoss(number, borrower, lender, amount)
        for number, fallen in enumerate(rounds)
        for borrower in fallen
        for lender, amount in enumerate(exposures[borrower].tolist())
        if amount > 0
    ]
    return Crisis(
        step=ledger.economy["step"].item(),
        triggers=tuple(sorted(triggers, key=lambda write_off: -write_off.amount)),
        rounds=tuple(rounds),
        interbank_losses=tuple(losses),
        equity_before=tuple(equity.tolist()),
    )
