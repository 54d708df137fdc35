"""A frame is all that the browser shows of one economy at one moment."""

import base64
import json
import math
import zlib
from collections.abc import Iterable
from statistics import fmean
from typing import Any

import numpy as np

from crisis_abm.dashboard.views import cascades
from crisis_abm.ledger import Ledger, deposits_by_bank
from crisis_abm.model import CrisisModel
from crisis_abm.risk import ExposureNetwork

WINDOW = 20  # steps to average over: one step's lending is mostly noise


def standing_network(model: CrisisModel) -> tuple[ExposureNetwork, np.ndarray]:
    """The debts that a bankruptcy honours, and capital: now, or as a crisis found them."""
    banks, owed = model.ledger.banks, model.ledger.interbank_loans["principal"]
    capital = np.array(model.crisis.equity_before) if model.crisis else banks["equity"]
    net = model.parameters.net_cascades
    return ExposureNetwork(owed, capital, banks["default_probability"], net=net), capital


def recent_volume(model: CrisisModel) -> float:
    return fmean(model.datacollector.model_vars["volume"][-WINDOW:] or [0])


def frame(model: CrisisModel) -> dict[str, Any]:
    """Banks' amounts are whole numbers, of which the last `decimals` digits follow the point."""
    network, capital = standing_network(model)
    owed, books = cascades.debts_in_law(model), _books(model.ledger)
    at_stake, buffer = (1 - model.parameters.recovery_rate) * owed, np.maximum(capital, 0)
    decimals = max(1, math.ceil(2 - math.log10(model.parameters.initial_equity)))

    def whole(amounts: np.ndarray) -> list[Any]:
        return np.rint(amounts * 10**decimals).astype(np.int64).tolist()

    shown = {
        "decimals": decimals,
        "unit": model.parameters.initial_equity,  # sizes keep one scale throughout a run
        "capital": whole(capital),
        "debtrank": network.debtranks().round(4).tolist(),
        "owed": whole(owed),  # [borrower][lender]
        # Debts whose loss alone would fell a lender that is still solvent.
        "fatal": np.argwhere((at_stake > buffer) & (capital >= 0)).tolist(),
        "books": dict(zip(books, whole(np.array(list(books.values()))), strict=True)),
        # Once it has happened, a loss is no longer expected.
        "loss": None if model.crisis else network.expected_systemic_loss(),
        "volume": recent_volume(model),
        "equity": books["equity"].sum(),
        "firm_rate": _firm_rate(model),
        "is_last": not model.running,
    }
    if model.crisis:
        return shown | {"cascade": cascades.replay(model.crisis, is_real=True)}
    return shown | {"worst": cascades.largest_possible(at_stake, buffer)}


def _books(ledger: Ledger) -> dict[str, np.ndarray]:
    """As in the table "banks", whose DebtRanks would cost each frame a second network."""
    banks, owed = ledger.banks, ledger.interbank_loans["principal"]
    firm_loans = ledger.firm_loans["principal"].sum(axis=0)
    interbank_loans = owed.sum(axis=0) - banks["written_off"]
    return {
        "cash": banks["cash"],
        "firm_loans": firm_loans,
        "interbank_loans": interbank_loans,
        "deposits": deposits_by_bank(ledger),
        "interbank_debts": owed.sum(axis=1),
        "equity": banks["equity"],
        "total": banks["cash"] + firm_loans + interbank_loans,
    }


def _firm_rate(model: CrisisModel) -> float | None:
    """The interest on firms' recent loans, in per cent."""
    series = model.datacollector.model_vars
    credit = sum(series["firm_credit"][-WINDOW:])
    return 100 * sum(series["firm_interest"][-WINDOW:]) / credit if credit else None


def pack(values: Iterable[Any]) -> str:
    """A line of JSON for each, deflated and in base 64."""
    lines = (json.dumps(value, separators=(",", ":"), allow_nan=False) for value in values)
    return base64.b64encode(zlib.compress("\n".join(lines).encode(), 2)).decode()
