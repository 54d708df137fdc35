"""The operations that a resolution is written with. Each books both sides, and is recorded."""

import dataclasses
import functools
import math
import numbers
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from crisis_abm.crisis import Crisis, PackedLosses
from crisis_abm.errors import InputError
from crisis_abm.ledger import DUST, Ledger
from crisis_abm.resolution import booking
from crisis_abm.risk import ExposureNetwork

Banks = int | Iterable[int]  # one number, or several


class Authority:
    """Handles one crisis. Banks go by number, and a bank's target is its starting equity.

    `parameters` are the model's. `cascade` is the paper's crisis, which would come if creditors
    bore all the losses.
    """

    def __init__(self, ledger: Ledger, parameters: Any, cascade: Crisis, is_early: bool) -> None:
        self._due_share = parameters.repayment_rate if is_early else 0.0
        self.parameters, self.cascade, self._ledger = parameters, cascade, ledger
        self._banks, self._equity = ledger.banks, ledger.banks["equity"]
        self._owed_before = ledger.interbank_loans["principal"].copy()
        self._fell_in = dict.fromkeys(cascade.rounds[0], 0)  # by bank, the round
        self._write_downs: list[tuple[int, int, np.ndarray]] = []  # round, bank, lenders' losses
        self._closed: set[int] = set()
        self._paid_out = self._levied = self._lost_deposits = self._surplus = self._unfunded = 0.0

    def insolvent(self) -> list[int]:
        """The banks whose equity is negative now."""
        return (self._equity < 0).nonzero()[0].tolist()

    def failures(self) -> Iterator[int]:
        """Each insolvent bank, and then each that becomes so while you deal with those.

        A bank comes again only if it was solvent after its turn.
        """
        left_insolvent: set[int] = set()
        while failing := [bank for bank in self.insolvent() if bank not in left_insolvent]:
            for bank in failing:
                if self._equity[bank] < 0:
                    yield bank
                if self._equity[bank] < 0:
                    left_insolvent.add(bank)

    @functools.cached_property
    def debtranks(self) -> np.ndarray:
        """Each bank's DebtRank as the crisis began."""
        equity, net = self.cascade.equity_before, self.parameters.net_risk
        return ExposureNetwork(self._owed_before, equity, net=net).debtranks()

    def equity(self, bank: int) -> float:
        """A bank's equity now."""
        return self._equity[self._checked(bank)].item()

    def shortfall(self, bank: int) -> float:
        """What a bank's equity lacks of its target, or 0."""
        return max(0.0, self._gaps([self._checked(bank)]).item())

    def at_stake(self, bank: int) -> float:
        """What other banks can lose on this one: its debts, net or as `net_cascades` says."""
        return booking.at_stake(self._ledger, self._checked(bank))

    def write_down(self, bank: int, amount: float) -> float:
        """Cancel interbank debts of this bank, pro rata, up to what is at stake. Returns the sum.

        The lenders' equity falls by what the bank's rises. Interest and unpaid tax shrink alike.
        """
        losses = booking.write_down(self._ledger, bank := self._checked(bank), _amount(amount))
        turn = self._fell_in.get(bank, 0)
        self._write_downs.append((turn, bank, losses))
        for lender in self.insolvent():
            self._fell_in.setdefault(lender, turn + 1)
        return sum(losses.tolist())

    def write_down_deposits(self, bank: int, amount: float) -> float:
        """Cancel deposits at this bank, pro rata, up to all of them. Returns the sum."""
        bank, households, firms = self._checked(bank), self._ledger.households, self._ledger.firms
        if _amount(amount) <= DUST:
            return 0.0
        # A firm that has yet to pay this step's instalment keeps the money for it.
        spare = firms["deposit"] - self._due_share * (firms["debt"] + firms["interest_owed"])
        of_firms = np.maximum(spare, 0) * (firms["bank"] == bank)
        of_households = households["deposit"] * (households["bank"] == bank)
        share = _share(amount, held := of_firms.sum() + of_households.sum())
        firms["deposit"] -= share * of_firms
        households["deposit"] -= share * of_households
        self._equity[bank] += share * held
        self._lost_deposits += float(share * held)
        return float(share * held)

    def levy(self, amount: float) -> float:
        """Move money from households to the fund, in proportion to their deposits.

        Returns what was raised, which is less than `amount` if they have no more. It counts as
        public money once it goes to a bank.
        """
        raised = booking.levy(self._ledger, _amount(amount))
        self._levied += raised
        return raised

    def recapitalise(self, banks: Banks) -> float:
        """Set these banks' equity to their targets. Returns the public money that this took.

        A surplus goes to all households equally. A shortfall is met from the fund, and then by a
        levy. If both run out, each bank gets the same share of what it lacks.
        """
        banks, economy = self._several(banks), self._ledger.economy
        gaps = self._gaps(banks)
        gaps[abs(gaps) <= DUST] = 0
        surpluses, shortfalls = np.maximum(-gaps, 0), np.maximum(gaps, 0)
        surplus, needed = surpluses.sum().item(), shortfalls.sum().item()
        if surplus:
            booking.pay_households(self._ledger, surplus)
        if needed > economy["fund"][0]:
            self.levy(needed - economy["fund"][0])
        paid = min(needed, economy["fund"].item())
        economy["fund"] -= paid
        change = shortfalls * _share(paid, needed) - surpluses
        self._equity[banks] += change
        self._banks["cash"][banks] += change
        self._paid_out += paid
        self._surplus += surplus
        self._unfunded += needed - paid if needed - paid > DUST else 0.0
        return paid

    def close(self, banks: Banks, steps: int | None = None) -> None:
        """Have these banks make no loan in the next `steps` steps.

        The default is `closure_steps`. Their customers' payments and old loans go on.
        """
        banks, steps = (
            self._several(banks),
            self.parameters.closure_steps if steps is None else steps,
        )
        if _amount(steps, "steps") % 1:
            raise InputError(f"a bank is closed for a whole number of steps, not {steps!r}")
        if steps:
            until = self._banks["closed_until"]
            until[banks] = np.maximum(until[banks], self.cascade.step + int(steps))
            self._closed.update(banks)

    def _record(self) -> Crisis:
        """Mark the banks that fell, and say who paid what."""
        self._banks["defaulted"][list(self._fell_in)] = True
        rounds: list[list[int]] = [[] for _ in range(max(self._fell_in.values()) + 1)]
        for bank in sorted(self._fell_in):
            rounds[self._fell_in[bank]].append(bank)
        columns: Any = zip(*self._write_downs, strict=True) if self._write_downs else ([], [], [])
        holes = -self._equity[self._equity < 0].sum().item()  # that a rule chose to leave
        # What a levy leaves in the fund is counted when the fund pays it out, and not twice.
        levied = self._paid_out if self._levied > self._paid_out + DUST else self._levied
        return dataclasses.replace(
            self.cascade,
            rounds=tuple(map(tuple, rounds)),
            interbank_losses=PackedLosses(*columns),
            ends_run=False,
            closed=tuple(sorted(self._closed)),
            paid_by_fund=max(0.0, self._paid_out - self._levied),
            paid_by_households=levied,
            paid_by_depositors=self._lost_deposits,
            surplus=self._surplus,
            unfunded=max(self._unfunded, holes if holes > DUST else 0.0),
        )

    def _gaps(self, banks: list[int]) -> np.ndarray:
        return self.parameters.initial_equity * self._banks["size"][banks] - self._equity[banks]

    def _checked(self, bank: Any) -> int:
        is_number = isinstance(bank, int | np.integer) and not isinstance(bank, bool)
        if not (is_number and 0 <= bank < len(self._banks)):
            raise InputError(
                f"a bank goes by its number, 0 to {len(self._banks) - 1}, not {bank!r}"
            )
        return int(bank)

    def _several(self, banks: Banks) -> list[int]:
        return sorted(set(map(self._checked, banks if isinstance(banks, Iterable) else [banks])))


def _amount(value: Any, name: str = "an amount") -> float:
    if not isinstance(value, float | numbers.Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"in a resolution, {name} must be finite and at least 0, not {value!r}")
    return float(value)


def _share(part: float, whole: float) -> float:
    """The share that `part` is of `whole`, up to 1."""
    return min(1.0, part / whole) if whole > 0 else 0.0
