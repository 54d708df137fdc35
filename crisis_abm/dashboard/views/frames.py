"""A frame is all that the browser shows of one economy at one moment.

On twenty banks, a call to NumPy takes longer than its work. So a step leaves only a snapshot, and
the frames of many steps are worked out together, on arrays whose first axis is the step.
"""

import base64
import json
import math
import zlib
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from crisis_abm.dashboard.views import aftermath, cascades
from crisis_abm.ledger import BANK, deposits_in_python
from crisis_abm.model import CrisisModel
from crisis_abm.parameters import Parameters
from crisis_abm.risk import ExposureNetwork
from crisis_abm.risk.debtrank import default_losses, impact
from crisis_abm.risk.links import Links, links_of, net_exposures

WINDOW = 20  # steps to average over: one step's lending is mostly noise

_JSON = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False)


class Snapshot(NamedTuple):
    """Copies of what a frame needs from the ledger."""

    banks: bytes  # the ledger's table, which NumPy would copy field by field
    owed: np.ndarray  # [borrower, lender], before any netting
    capital: np.ndarray
    firm_loans: np.ndarray
    deposits: np.ndarray
    figures: dict[str, Any]  # these go into the frame as they are


def standing_network(model: CrisisModel) -> ExposureNetwork:
    """Return the debts that a bankruptcy honours, with equity now or as its end found it."""
    banks, owed = model.ledger.banks, model.ledger.interbank_loans["principal"]
    net = model.parameters.net_cascades
    return ExposureNetwork(owed, _capital(model), banks["default_probability"], net=net)


def recent_volume(model: CrisisModel) -> float:
    """Return the mean of new lending between banks over the last WINDOW steps."""
    return fmean(model.datacollector.model_vars["volume"][-WINDOW:] or [0])


def snapshot(model: CrisisModel) -> Snapshot:
    """Copy what a frame needs from `model`, which can then go on."""
    ledger = model.ledger
    figures: dict[str, Any] = {
        "volume": recent_volume(model),
        "firm_rate": _firm_rate(model),
        "is_last": not model.running,
    }
    if model.parameters.resolution != "stop":
        figures |= aftermath.figures(model)
    if crises := aftermath.crises_now(model):
        figures["cascade"] = cascades.replay_step(crises)
    return Snapshot(
        banks=ledger.banks.tobytes(),
        owed=ledger.interbank_loans["principal"].copy(),
        capital=_capital(model),
        firm_loans=ledger.firm_loans["principal"].sum(axis=0),
        deposits=deposits_in_python(ledger),
        figures=figures,
    )


def frames(snapshots: Sequence[Snapshot], parameters: Parameters) -> Iterator[dict[str, Any]]:
    """Yield the frame of each snapshot of a run with these parameters.

    Banks' amounts are sent as whole numbers: with `decimals` at 1, 123 stands for 12.3.
    """
    tables, *arrays, figures = zip(*snapshots, strict=True)
    banks = np.frombuffer(b"".join(tables), BANK).reshape(len(snapshots), -1)
    gross, capital, firm_loans, deposits = map(np.array, arrays)
    owed = np.array([net_exposures(debts) for debts in gross]) if parameters.net_cascades else gross
    lost, buffer = 1 - parameters.recovery_rate, np.maximum(capital, 0)
    # Debts whose loss alone would fell a lender that is still solvent.
    is_fatal = (lost * owed > buffer[:, None]) & (capital[:, None] >= 0)
    losses, worst = _failures(owed, buffer, lost)
    value = owed.sum(axis=1).sum(axis=1, keepdims=True)
    decimals = max(1, math.ceil(2 - math.log10(parameters.initial_equity)))

    def whole(amounts: np.ndarray) -> np.ndarray:
        return np.rint(amounts * 10**decimals).astype(np.int64)

    accounts = _books(banks, gross, firm_loans, deposits)
    books = {name: whole(amounts).tolist() for name, amounts in accounts.items()}
    probability = banks["default_probability"].copy()
    columns = {
        "capital": whole(capital).tolist(),
        "debtrank": (losses / np.where(value, value, 1.0)).round(4).tolist(),
        "owed": _as_bytes(whole(owed)),  # [borrower][lender]
        "equity": banks["equity"].sum(axis=1).tolist(),
    }
    for step in range(len(snapshots)):
        shown = figures[step] | {name: column[step] for name, column in columns.items()}
        shown |= {
            "decimals": decimals,
            "unit": parameters.initial_equity,  # sizes keep one scale throughout a run
            "books": {name: amounts[step] for name, amounts in books.items()},
            "fatal": np.array(is_fatal[step].nonzero()).T.tolist(),
            "loss": None,  # once a crisis has ended the run, no loss is expected
        }
        if "cascade" not in shown or parameters.resolution != "stop":
            shown["loss"] = float(probability[step] @ losses[step])
            shown["worst"] = worst[step]
        yield shown


def _capital(model: CrisisModel) -> np.ndarray:
    """A run that goes on has written its loans down, so its equity is that after the crisis."""
    if model.crisis and model.crisis.ends_run:
        return np.array(model.crisis.equity_before)
    return np.array(model.ledger.banks["equity"])


def _failures(owed: np.ndarray, buffer: np.ndarray, lost: float) -> tuple[np.ndarray, list[Any]]:
    """For each step, the loss by DebtRank if each bank failed, and the largest cascade.

    An `ExposureNetwork` gives the same, but checking its input would take longer than this.
    """
    losses, worst = [], []
    for debts, capital, value in zip(owed, buffer, owed.sum(axis=1), strict=True):
        start, lenders, amounts = links_of(debts)
        impacts = Links(start, lenders, impact(amounts, capital.take(lenders)))
        losses.append(default_losses(impacts, value))
        worst.append(cascades.largest_possible(Links(start, lenders, lost * amounts), capital))
    return np.array(losses), worst


def _books(
    banks: np.ndarray, owed: np.ndarray, firm_loans: np.ndarray, deposits: np.ndarray
) -> dict[str, np.ndarray]:
    """As in the table "banks", whose DebtRanks would cost each frame a second network."""
    interbank_loans = owed.sum(axis=1) - banks["written_off"]
    return {
        "cash": banks["cash"],
        "firm_loans": firm_loans,
        "interbank_loans": interbank_loans,
        "deposits": deposits,
        "interbank_debts": owed.sum(axis=2),
        "equity": banks["equity"],
        "total": banks["cash"] + firm_loans + interbank_loans,
    }


def _as_bytes(matrices: np.ndarray) -> list[str]:
    """Each in base 64, with two bytes for a number if that will do. JSON takes far longer.

    All the low bytes come first, and then the high ones: these are mostly 0, and compress well.
    """
    if 0 <= matrices.min() <= matrices.max() < 2**16:
        cells = np.stack([matrices % 256, matrices // 256], axis=1).astype(np.uint8)
    else:
        cells = matrices.astype("<f8")
    return [base64.b64encode(matrix.tobytes()).decode() for matrix in cells]


def _firm_rate(model: CrisisModel) -> float | None:
    """The interest on firms' recent loans, in per cent."""
    series = model.datacollector.model_vars
    credit = sum(series["firm_credit"][-WINDOW:])
    return 100 * sum(series["firm_interest"][-WINDOW:]) / credit if credit else None


def pack(values: Iterable[Any]) -> str:
    """Return the values as lines of JSON, compressed with zlib and in base 64."""
    lines = "\n".join(map(_JSON.encode, values))
    return base64.b64encode(zlib.compress(lines.encode(), 2)).decode()


def tighten(packed: str) -> str:
    """Return what `pack` gave an eighth shorter, which takes too long for the live page."""
    return base64.b64encode(zlib.compress(zlib.decompress(base64.b64decode(packed)), 9)).decode()
