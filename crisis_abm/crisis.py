"""The paper's cascade of bank defaults, and the record of a crisis."""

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
    # The paper's cascade from the same first defaults, if debts are offset against claims, and if
    # they are not. No resolution has a part in these two.
    net: Cascade = dataclasses.field(repr=False)
    gross: Cascade = dataclasses.field(repr=False)

    # The rest is for a run that goes on.
    ends_run: bool = True
    closed: tuple[int, ...] = ()
    paid_by_fund: float = 0.0
    paid_by_households: float = 0.0  # by a levy, once the fund was empty
    paid_by_depositors: float = 0.0
    surplus: float = 0.0  # equity above the failed banks' targets, which went to households
    unfunded: float = 0.0  # what the banks still lacked when the fund and the levy ran out

    @property
    def paid_by_banks(self) -> float:
        """What other banks lost on their loans. It is the same as `losses`."""
        return self.losses

    @property
    def public_money(self) -> float:
        """What the fund and the households paid together."""
        return self.paid_by_fund + self.paid_by_households


def unfold(ledger: Ledger, write_offs: np.ndarray, net: bool) -> Crisis:
    """Let the insolvent banks default, then their creditors, at the end of a run.

    The loans stay in the ledger as the cascade found them. Lenders write off what they lose.
    """
    crisis, banks = foresee(ledger, write_offs, net), ledger.banks
    banks["defaulted"] = False
    banks["defaulted"][[bank for fallen in crisis.rounds for bank in fallen]] = True
    banks["written_off"] = _at_stake(ledger, net)[banks["defaulted"]].sum(axis=0)
    banks["equity"] -= banks["written_off"]
    return crisis


def foresee(ledger: Ledger, write_offs: np.ndarray, net: bool) -> Crisis:
    """The crisis that the insolvent banks set off if nobody steps in. Nothing is booked."""
    equity = ledger.banks["equity"].copy()
    cascades = {law: _follow(_at_stake(ledger, law), equity) for law in (True, False)}
    rounds = cascades[net].rounds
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


def _at_stake(ledger: Ledger, net: bool) -> np.ndarray:
    """[i, j] is what j loses if i defaults."""
    owed = ledger.interbank_loans["principal"]
    return (1 - ledger.parameters["recovery_rate"][0]) * (net_exposures(owed) if net else owed)


def _follow(at_stake: np.ndarray, equity: np.ndarray) -> Cascade:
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
