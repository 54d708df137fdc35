"""The lesson's pictures as plain data. vue/components/lesson-<kind>.vue draws each kind."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from crisis_abm.dashboard.lesson.step import Picture
from crisis_abm.files.text import counted
from crisis_abm.model import CrisisModel
from crisis_abm.reporting.style import DEBTRANK_COLOURS, TAX_COLOURS, TAX_NAMES
from crisis_abm.risk import ExposureNetwork
from crisis_abm.risk.cascade import SURVIVES, default_rounds
from crisis_abm.risk.links import net_exposures

SMALLEST_ARROW = 3  # among twenty banks; all of their debts would be a blur

Case = dict[str, Any]  # the bank that fails first, and the scenes that follow


@dataclasses.dataclass(frozen=True)
class Banks:
    """Banks with their equity, what each owes each other one, and the law if one fails."""

    names: Sequence[str]
    equity: np.ndarray
    owed: np.ndarray  # [borrower, lender], before any netting
    is_netted: bool = True

    @classmethod
    def of(cls, model: CrisisModel, is_netted: bool = True) -> "Banks":
        """Return the banks of `model` as they stand."""
        equity, owed = model.ledger.banks["equity"], model.ledger.interbank_loans["principal"]
        return cls([str(bank) for bank in range(len(owed))], equity.copy(), owed.copy(), is_netted)

    @property
    def at_stake(self) -> np.ndarray:
        """What each lender loses if each borrower fails."""
        return net_exposures(self.owed) if self.is_netted else self.owed

    @property
    def network(self) -> ExposureNetwork:
        """The same banks, for DebtRank."""
        return ExposureNetwork(self.owed, self.equity, net=self.is_netted)

    def rounds(self, first: int) -> np.ndarray:
        """Return the round in which each bank falls once `first` fails, or SURVIVES."""
        return default_rounds(self.at_stake, self.equity, np.arange(len(self.names)) == first)

    def fallen(self, first: int) -> list[int]:
        """Return the banks that fall once `first` fails, in order and with itself."""
        rounds = self.rounds(first)
        return [int(bank) for bank in rounds.argsort(kind="stable") if rounds[bank] != SURVIVES]

    def losses(self, first: int) -> np.ndarray:
        """Return what each bank has lost when the cascade from `first` is over."""
        return self.at_stake[self.fallen(first)].sum(axis=0)


def cascade(banks: Banks, first: int) -> Case:
    """Return a bank's failure as scenes: the failure, and then each round of losses."""
    rounds, scenes = banks.rounds(first), []
    for number in range(rounds.max() + 2):
        is_down = (rounds != SURVIVES) & (rounds <= number)
        lost = banks.at_stake[is_down & (rounds < number)].sum(axis=0)
        falling = [banks.names[bank] for bank in np.flatnonzero(rounds == number).tolist()]
        who = f"Bank {falling[0]} fails" if len(falling) == 1 else f"{len(falling)} banks fail"
        if falling:
            caption = f"{who} too." if number else f"{who}."
        else:
            others = (
                counted(int(is_down.sum()) - 1, "other bank") if number > 1 else "no other bank"
            )
            caption = f"Bank {banks.names[first]} took {others} with it."
        scenes.append(_scene(np.where(is_down, 0, banks.equity - lost), is_down, caption))
    return {"first": first, "scenes": scenes}


def distress(banks: Banks, first: int) -> Case:
    """Return a bank's failure as DebtRank sees it: how much of each one's equity is at risk."""
    name, is_first = banks.names[first], np.arange(len(banks.names)) == first
    safe = banks.equity * (1 - banks.network.final_distress(first))
    debtrank = banks.network.debtranks()[first]
    scenes = [
        _scene(np.where(is_first, 0, banks.equity), is_first, f"Bank {name} fails."),
        _scene(safe, is_first, f"The DebtRank of bank {name} is {debtrank:.2f}."),
    ]
    return {"first": first, "scenes": scenes, "is_at_risk": True}


def _scene(left: np.ndarray, is_down: np.ndarray, caption: str) -> dict[str, Any]:
    fallen = np.flatnonzero(is_down).tolist()
    return {"left": left.round(1).tolist(), "fallen": fallen, "caption": caption}


def arrows(debts: np.ndarray, smallest: float = 0) -> list[list[float]]:
    """Return [borrower, lender, amount] for each debt above `smallest`."""
    return [
        [int(i), int(j), round(float(debts[i, j]), 1)] for i, j in np.argwhere(debts > smallest)
    ]


def few_banks(banks: Banks, cases: list[Case], start: int = 0, **more: Any) -> Picture:
    """Return two or three banks, with case `start` to play. A case can bring its own `debts`.

    After the guess, a `control` in `more` chooses among the cases: "slider", "switch" or "tap".
    Until then the banks are whole, or as in the scene `before`.
    """
    equity, debts = banks.equity.round(1).tolist(), arrows(banks.owed)
    shown = {"names": banks.names, "equity": equity, "debts": debts, "cases": cases}
    return {"kind": "banks", "start": start} | shown | more


def ring(banks: Banks, cases: list[Case], start: int = 0, **more: Any) -> Picture:
    """Return the model's banks, as `few_banks` does, with their larger debts only."""
    debts = arrows(banks.at_stake, SMALLEST_ARROW)
    return few_banks(banks, cases, start, debts=debts, **more)


def debtrank_colours(banks: Banks) -> list[str]:
    """Return each bank's colour, on the dashboard's scale of DebtRank."""
    ramp = np.array([list(bytes.fromhex(colour[1:])) for colour in DEBTRANK_COLOURS])
    stops, debtranks = np.linspace(0, 1, len(ramp)), banks.network.debtranks()
    channels = np.array([np.interp(debtranks, stops, channel) for channel in ramp.T])
    return ["#" + bytes(rgb).hex() for rgb in channels.T.round().astype(int).tolist()]


def comparison(
    rings: Mapping[str, Picture], measures: list[dict[str, Any]], **more: Any
) -> Picture:
    """Return a small ring for each tax, above the bars of each `measure`."""
    headed = [_heading(tax) | {"picture": picture} for tax, picture in rings.items()]
    return {"kind": "comparison", "rings": headed, "measures": measures} | more


def measure(title: str, values: Mapping[str, float], hidden: Sequence[str] = ()) -> dict[str, Any]:
    """Return a bar for each tax. Those in `hidden` wait for the guess."""
    bars = [
        _heading(tax) | {"value": round(value), "is_hidden": tax in hidden}
        for tax, value in values.items()
    ]
    return {"title": title, "bars": bars}


def lines(title: str, series: Mapping[str, Sequence[float]], first: int, **more: Any) -> Picture:
    """Return a line for each tax, from the model's step `first` on."""
    drawn = [
        _heading(tax) | {"values": [round(value, 1) for value in values]}
        for tax, values in series.items()
    ]
    return {"kind": "lines", "title": title, "first": first, "lines": drawn} | more


def _heading(tax: str) -> dict[str, Any]:
    return {"name": TAX_NAMES[tax], "colour": TAX_COLOURS[tax]}
