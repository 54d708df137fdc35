"""The cascade of bank defaults that ends a run, and its record."""

import dataclasses
from typing import NamedTuple

import numpy as np

from crisis_abm.ledger import Ledger
from crisis_abm.risk.cascade import SURVIVES, default_rounds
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
class Cascade:
    """The defaults under one law of bankruptcy. Banks go by number."""

    rounds: tuple[tuple[int, ...], ...]  # the banks that fell in each round, from round 0
    interbank_losses: tuple[InterbankLoss, ...]

    @property
    def cascade_size(self) -> int:
        """𝒞: every defaulted bank, the first included."""
        return sum(map(len, self.rounds))

    @property
    def losses(self) -> float:
        """ℒ: the interbank liabilities of the defaulted banks, less what is recovered."""
        return sum((loss.amount for loss in self.interbank_losses), 0.0)


@dataclasses.dataclass(frozen=True)
class Crisis(Cascade):
    """What happened in the step in which banks defaulted, under the law in force."""

    step: int
    # This step's write-offs at the banks that fell first, largest first. Empty in the rare
    # case that interest and tax alone used up a bank's equity.
    triggers: tuple[WriteOff, ...]
    equity_before: tuple[float, ...]  # of each bank, as the cascade began
    # The same first defaults, if debts are offset against claims, and if they are not.
    net: Cascade = dataclasses.field(repr=False)
    gross: Cascade = dataclasses.field(repr=False)


def unfold(ledger: Ledger, write_offs: np.ndarray, net: bool) -> Crisis:
    """Let the insolvent banks default, then their creditors.

    The loans stay in the ledger as the cascade found them. Lenders write off what they lose.
    """
    banks, owed = ledger.banks, ledger.interbank_loans["principal"]
    equity, lost_share = banks["equity"].copy(), 1 - ledger.parameters["recovery_rate"][0]
    at_stake = {True: lost_share * net_exposures(owed), False: lost_share * owed}
    cascades = {law: _follow(amounts, equity) for law, amounts in at_stake.items()}
    rounds = cascades[net].rounds
    fallen = set().union(*rounds)

    banks["defaulted"] = [bank in fallen for bank in range(len(banks))]
    banks["written_off"] = at_stake[net][banks["defaulted"]].sum(axis=0)
    banks["equity"] -= banks["written_off"]

    triggers = [WriteOff(*row) for row in write_offs.tolist() if row[1] in rounds[0] and row[2] > 0]
    return Crisis(
        rounds=rounds,
        interbank_losses=cascades[net].interbank_losses,
        step=ledger.economy["step"].item(),
        triggers=tuple(sorted(triggers, key=lambda write_off: -write_off.amount)),
        equity_before=tuple(equity.tolist()),
        net=cascades[True],
        gross=cascades[False],
    )


def _follow(at_stake: np.ndarray, equity: np.ndarray) -> Cascade:
    """`at_stake[i, j]` is what j loses if i defaults."""
    fell_in = default_rounds(at_stake, equity, equity < 0).tolist()
    rounds: list[list[int]] = [[] for _ in range(max(fell_in) + 1)]
    for bank, number in enumerate(fell_in):
        if number != SURVIVES:
            rounds[number].append(bank)
    losses = [
        InterbankLoss(number, borrower, lender, amount)
        for number, fallen in enumerate(rounds)
        for borrower in fallen
        for lender, amount in enumerate(at_stake[borrower].tolist())
        if amount > 0
    ]
    return Cascade(tuple(map(tuple, rounds)), tuple(losses))
