"""Show why a team placed as it did: a link that has the dashboard play its policy and a rival's."""

import asyncio
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from crisis_abm.dashboard.challenge import job_queue, reasons, trial
from crisis_abm.dashboard.challenge.entries import NO_POLICY, YARDSTICKS, Entry
from crisis_abm.dashboard.challenge.job_queue import Urgency
from crisis_abm.dashboard.challenge.limits import Refusal
from crisis_abm.dashboard.challenge.rooms import Room
from crisis_abm.dashboard.controls.fields import as_text
from crisis_abm.model import CrisisModel

RESOLUTION = "closure"  # the one under which a crisis costs jobs
SEEDS_SEARCHED, STEPS_SEARCHED = 10, 250  # so half of the dashboard's run is left for what follows
STEPS_BEFORE = 5  # the link opens this long before the first crisis


async def debrief(room: Room, number: Any, name: Any) -> dict[str, Any]:
    """Return a team and its rival in a finished round, their seed, and the dashboard's query."""
    played = next((r for r in room.rounds if r.number == number and r.state == "done"), None)
    if not (played and played.scoring):
        raise Refusal("A debrief needs the number of a round that is over")
    board, entries = played.board(), played.entries | YARDSTICKS
    team = next((row for row in board if row["is_team"] and row["name"] == name), None)
    if team is None:
        raise Refusal(f"There is no such team on the board of round {played.number}", 404)
    # The winner. For the winner itself, the best that did something else, or else a yardstick.
    rival = next(
        row
        for row in board
        if (row["place"] and entries[row["name"]] != entries[name])
        or (not row["is_team"] and entries[row["name"]] not in (entries[name], NO_POLICY))
    )
    pair = {row["name"]: entries[row["name"]] for row in (team, rival)}
    economy = {"net_cascades": played.law.net_cascades, "resolution": RESOLUTION}
    economies = [entry.arguments() | economy for entry in pair.values()]
    job = job_queue.submit(Urgency.NOW, find_seed, economies, played.scoring.seeds[:SEEDS_SEARCHED])
    try:
        seed, crises = await asyncio.wrap_future(job)
    except Exception as error:
        raise Refusal(f"The debrief's runs stopped early: {error}", 503) from None
    step = max(0, min(filter(None, crises), default=0) - STEPS_BEFORE)
    return {
        "sides": [
            row | {"reason": reasons.reason(row, board) if row["is_team"] else "", "crisis": crisis}
            for row, crisis in zip((team, rival), crises, strict=True)
        ],
        "steps_searched": STEPS_SEARCHED,
        "query": _query(pair, economy | {"seed": seed, "step": step}),
    }


def find_seed(
    economies: list[dict[str, Any]], seeds: Sequence[int]
) -> tuple[int, list[int | None]]:
    """Return the first seed on which most economies have a crisis, with the step of each's first.

    It does not look at how bad they are, so it favours neither. For a worker process.
    """
    trial.get_ready()
    found = []
    for seed in seeds:
        found.append((seed, [_first_crisis(arguments, seed) for arguments in economies]))
        if all(found[-1][1]):
            break
    return min(found, key=lambda candidate: candidate[1].count(None))


def _first_crisis(arguments: dict[str, Any], seed: int) -> int | None:
    model = CrisisModel(run_seed=seed, max_steps=STEPS_SEARCHED, **arguments)
    while model.running and not model.crisis:
        model.step()
    return int(model.crisis.step) if model.crisis else None


def _query(pair: dict[str, Entry], settings: dict[str, Any]) -> str:
    """The first panel keeps no policy, since the dashboard sets the other two against it."""
    for panel, (name, entry) in zip(("panel2", "panel3"), pair.items(), strict=True):
        settings = settings | {panel: "mix", f"{panel}.title": name}
        settings |= {f"{panel}.{key}": value for key, value in entry.form().items()}
    return "?" + urlencode({key: as_text(value) for key, value in settings.items()})
