"""A room as the JSON that the store keeps. A change of its shape needs a new `store.FORMAT`."""

import json
from typing import Any

from crisis_abm.dashboard.challenge.entries import LEVERS, Entry
from crisis_abm.dashboard.challenge.rooms import Room, Team
from crisis_abm.dashboard.challenge.rounds import Round
from crisis_abm.dashboard.challenge.scoring import Scoring


def write(room: Room) -> str:
    """Return all of a room that must outlast the server."""
    teams = {key_hash: team.name for key_hash, team in room.teams.items()}
    return json.dumps({"teams": teams, "rounds": [_write_round(played) for played in room.rounds]})


def read(code: str, changed: float, text: str) -> Room:
    """Return the room that `write` wrote. None of its runs is started."""
    record, room = json.loads(text), Room(code)
    room.changed = changed
    room.teams = {key_hash: Team(name) for key_hash, name in record["teams"].items()}
    room.rounds = [_read_round(number, kept) for number, kept in enumerate(record["rounds"], 1)]
    return room


def _write_round(played: Round) -> dict[str, Any]:
    practice, scoring = played.practice, played.scoring
    return {
        "entries": {team: entry.form() for team, entry in played.entries.items()},
        "have_sent": sorted(played.have_sent),
        "were_late": sorted(played.were_late),
        "closes_at": played.closes_at,
        "practice": {
            "seeds": [practice.seeds.start, practice.seeds.stop],
            "tried": {team: [e.form() for e in tried] for team, tried in practice.tried.items()},
            "results": [[entry.form(), result] for entry, result in practice.results.items()],
        },
        "scoring": scoring
        and {
            "seeds": [scoring.seeds.start, scoring.seeds.stop],
            "runs": [[entry.form(), rows] for entry, rows in scoring.runs.items()],
        },
    }


def _read_round(number: int, record: dict[str, Any]) -> Round:
    played = Round(number, {team: _entry(form) for team, form in record["entries"].items()})
    played.have_sent, played.were_late = set(record["have_sent"]), set(record["were_late"])
    played.closes_at = record["closes_at"]
    practice, kept = played.practice, record["practice"]
    practice.seeds = range(*kept["seeds"])
    practice.tried = {team: list(map(_entry, forms)) for team, forms in kept["tried"].items()}
    practice.results = {_entry(form): result for form, result in kept["results"]}
    if kept := record["scoring"]:
        played.scoring = Scoring(played.entries.values(), played.law.net_cascades)
        played.scoring.seeds = range(*kept["seeds"])
        played.scoring.runs = {_entry(form): rows for form, rows in kept["runs"]}
    return played


def _entry(form: dict[str, Any]) -> Entry:
    """Not through `read_entry`: what was allowed when it was sent stays allowed."""
    return Entry(tuple((name, form[name]) for name in LEVERS if name in form), form["net_risk"])
