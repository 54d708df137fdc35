"""A cascade of defaults, real or imagined, as scenes to replay."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crisis_abm._jit import compiled
from crisis_abm.crisis import Crisis, unfold
from crisis_abm.dashboard.views.aftermath import bill
from crisis_abm.files.text import counted
from crisis_abm.ledger import DUST
from crisis_abm.markets.settlement import WRITE_OFF
from crisis_abm.model import CrisisModel
from crisis_abm.risk.cascade import SURVIVES, cascade
from crisis_abm.risk.links import Links


def what_if(model: CrisisModel, bank: int) -> Crisis:
    """The model's cascade if `bank` failed now and nobody stepped in, on a copy of the books."""
    books = model.ledger._replace(banks=model.ledger.banks.copy())
    # Between two stages another bank can be insolvent already. That is not this one's doing.
    books.banks["equity"] = np.maximum(books.banks["equity"], 0)
    books.banks["equity"][bank] = -DUST
    return unfold(books, np.empty(0, WRITE_OFF), model.parameters.net_cascades)


def percent_lost(crisis: Crisis, equity: np.ndarray) -> list[int]:
    """Return the per cent of its equity that each bank lost, up to 100.

    A page has only rounded equity, and could miss this figure by a point.
    """
    lost = np.zeros(len(equity))
    for loss in crisis.interbank_losses:
        lost[loss.lender] += loss.amount
    return [round(100 * share) for share in np.minimum(lost / np.maximum(equity, DUST), 1).tolist()]


@compiled
def largest_possible(at_stake: Links, capital: np.ndarray) -> tuple[int, int]:
    """The bank whose failure would start the largest cascade, and the size of that."""
    worst, largest = 0, 0
    failed = np.zeros(len(capital), np.bool_)
    for bank in range(len(capital)):
        failed[bank], size = True, 0
        for fell_in in cascade(at_stake, capital, failed):
            size += fell_in != SURVIVES
        failed[bank] = False
        if size > largest:
            worst, largest = bank, size
    return worst, largest


def replay_step(crises: Sequence[Crisis]) -> dict[str, Any]:
    """Return the largest of a step's crises as scenes. Its `size` counts the others' banks too."""
    largest = max(crises, key=lambda crisis: crisis.cascade_size)
    shown, size = replay(largest, is_real=True), sum(crisis.cascade_size for crisis in crises)
    if others := size - largest.cascade_size:
        shown["scenes"][-1]["caption"] += f" This step's other crisis felled {others}."
    return shown | {"size": size}


def replay(crisis: Crisis, is_real: bool) -> dict[str, Any]:
    """Return a crisis as scenes: one for each round, and a last one in which it stops."""
    first, n_rounds = crisis.rounds[0], len(crisis.rounds)
    captions = [f"{'Its' if len(first) == 1 else 'Their'} lenders bear the loss."]
    for number, fallen in enumerate(crisis.rounds[1:], 1):
        captions.append(f"Round {number}: the losses bring down {_banks(fallen)}.")
    others = crisis.cascade_size - len(first)
    captions.append(
        f"{counted(others, 'more bank')} fell, in {counted(n_rounds - 1, 'round')}."
        if others
        else "The lenders bore the losses: no other bank fell."
    )
    if not crisis.ends_run:
        if not crisis.losses:
            captions[0] = "No other bank loses anything."
        captions[-1] = f"{captions[-1] if others else 'No other bank fell.'} {bill(crisis)}"
    return {
        "key": f"{is_real} {crisis.step} {first} {crisis.losses}",  # a new one starts the replay
        "is_real": is_real,
        "heading": f"Crisis in step {crisis.step}" if is_real else "What if? The run is untouched",
        "cause": _cause(crisis) if is_real else f"Suppose that {_banks(first)} failed now.",
        "write_offs": [
            f"Bank {bank} lost {amount:,.1f} on firm {firm}"
            for firm, bank, amount in crisis.triggers
        ],
        "rounds": crisis.rounds,
        "hits": [loss._asdict() for loss in crisis.interbank_losses],
        "scenes": [
            {
                "caption": caption,
                "fallen": sum(map(len, crisis.rounds[: number + 1])),
                "losses": f"{_losses_before(crisis, number):,.1f}",
            }
            for number, caption in enumerate(captions)
        ],
    }


def _losses_before(crisis: Crisis, number: int) -> float:
    return sum(loss.amount for loss in crisis.interbank_losses if loss.round < max(number, 1))


def _cause(crisis: Crisis) -> str:
    felled = _banks(crisis.rounds[0])
    firms = list(dict.fromkeys(write_off.firm for write_off in crisis.triggers))
    if not firms:
        return f"Interest and tax used up the equity of {felled}."
    cost = sum(write_off.amount for write_off in crisis.triggers)
    return f"{_listed('Firm', firms, 3)} failed, and the loss of {cost:,.1f} felled {felled}."


def _banks(banks: Sequence[int]) -> str:
    return _listed("bank", banks, 7)


def _listed(noun: str, numbers: Sequence[int], most: int) -> str:
    names = list(map(str, numbers))
    if len(names) == 1:
        return f"{noun} {names[0]}"
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1} more"]
    return f"{noun}s {', '.join(names[:-1])} and {names[-1]}"
