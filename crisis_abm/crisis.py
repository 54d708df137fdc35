"""The paper's cascade of bank defaults, and the record of a crisis."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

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


class PackedLosses(Sequence[InterbankLoss]):
    """Reads as a tuple of `InterbankLoss`, in a tenth of the memory: a long run has thousands."""

    _ROW = np.dtype([("round", "i4"), ("borrower", "i2"), ("lender", "i2"), ("amount", float)])

    def __init__(self, rounds: ArrayLike, borrowers: ArrayLike, by_lender: ArrayLike) -> None:
        """For each default, its round, its borrower, and a row of what each bank lost."""
        amounts = np.atleast_2d(by_lender)
        defaults, lenders = amounts.nonzero()
        self._rows = rows = np.empty(len(lenders), self._ROW)
        rows["round"], rows["borrower"] = np.take(rounds, defaults), np.take(borrowers, defaults)
        rows["lender"], rows["amount"] = lenders, amounts[defaults, lenders]
        self.total = sum(rows["amount"].tolist(), 0.0)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, which: Any) -> Any:
        rows = self._rows[which].tolist()
        return tuple(map(InterbankLoss._make, rows)) if type(rows) is list else InterbankLoss(*rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | PackedLosses) and self[:] == other[:]

    def __hash__(self) -> int:
        return hash(self[:])

    def __repr__(self) -> str:
        return repr(self[:])


@dataclasses.dataclass(frozen=True)
class Cascade:
    """The defaults under one law of bankruptcy. Banks go by number."""

    rounds: tuple[tuple[int, ...], ...]  #: The banks that fell in each round, from round 0
    interbank_losses: Sequence[InterbankLoss]  #: Who lost how much on whom

    @property
    def cascade_size(self) -> int:
        """𝒞: every defaulted bank, the first included."""
        return sum(map(len, self.rounds))

    @property
    def losses(self) -> float:
        """ℒ: the interbank liabilities of the defaulted banks, less what is recovered."""
        if isinstance(self.interbank_losses, PackedLosses):
            return self.interbank_losses.total
        return sum((loss.amount for loss in self.interbank_losses), 0.0)


@dataclasses.dataclass(frozen=True)
class Crisis(Cascade):
    """What happened in the step in which banks defaulted, under the law in force."""

    step: int  #: The step in which it came
    #: This step's write-offs of firm loans at the banks that fell first, largest first. Empty in
    #: the rare case that interest and tax alone used up a bank's equity.
    triggers: tuple[WriteOff, ...]
    equity_before: tuple[float, ...]  #: Each bank's equity as the cascade began
    #: The paper's cascade from the same first defaults under the net law, had nobody stepped in
    net: Cascade = dataclasses.field(repr=False)
    gross: Cascade = dataclasses.field(repr=False)  #: The same under the gross law

    ends_run: bool = True  #: False if a resolution let the run go on. The rest is for such runs.
    closed: tuple[int, ...] = ()  #: The banks that were closed
    paid_by_fund: float = 0.0  #: What the bailout fund paid
    paid_by_households: float = 0.0  #: What households paid by a levy, once the fund was empty
    paid_by_depositors: float = 0.0  #: Deposits that were written down
    surplus: float = 0.0  #: Equity above the failed banks' targets, which went to households
    unfunded: float = 0.0  #: What banks still lacked: money ran out, or the rule left a hole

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
    laws = {
        law: Cascade(cascade.rounds, cascade.interbank_losses[:])
        for law, cascade in [("net", crisis.net), ("gross", crisis.gross)]
    }
    losses = laws["net" if net else "gross"].interbank_losses
    return dataclasses.replace(
        crisis, interbank_losses=losses, net=laws["net"], gross=laws["gross"]
    )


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
    fallen = [bank for banks in rounds for bank in banks]
    losses = PackedLosses([fell_in[bank] for bank in fallen], fallen, at_stake[fallen])
    return Cascade(tuple(map(tuple, rounds)), losses)
