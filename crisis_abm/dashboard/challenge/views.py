"""A room as plain data for the pages, and as a table for the teacher."""

import csv
import io
import re
from typing import Any

from crisis_abm.dashboard.challenge.directory import Rooms
from crisis_abm.dashboard.challenge.entries import (
    LEVERS,
    LONGEST_NAME,
    NO_POLICY,
    YARDSTICKS,
    slider_stops,
)
from crisis_abm.dashboard.challenge.judging import FLOOR, METHOD, OVERALL, RULE, overall
from crisis_abm.dashboard.challenge.limits import TRIALS_A_ROUND, Refusal
from crisis_abm.dashboard.challenge.practice import Practice
from crisis_abm.dashboard.challenge.reasons import outlook, reason
from crisis_abm.dashboard.challenge.rooms import Room
from crisis_abm.dashboard.challenge.rounds import LAWS, Round
from crisis_abm.dashboard.challenge.store import KEPT_DAYS
from crisis_abm.files.text import spreadsheet_text

TERMS = {
    "rule": RULE,
    "method": METHOD,
    "overall": OVERALL,
    "floor": FLOOR,
    "n_trials": TRIALS_A_ROUND,
    "kept_days": KEPT_DAYS,
    "n_rounds": len(LAWS),
    "longest_name": LONGEST_NAME,
    "levers": {
        name: {
            "label": policy.title,
            "short": policy.short,
            "rule": policy.caption.replace("{debts}", ""),
            "is_share": policy.is_share,
            "useful": policy.useful,
            "stops": slider_stops(policy),
            "highest": policy.highest,
            "looks_at_debts": policy.looks_at_exposures,
        }
        for name, policy in LEVERS.items()
    },
}


def rooms_view(rooms: Rooms) -> dict[str, Any]:
    """Return the teacher's list of rooms, where they are kept, and any warning about that."""
    return {
        "codes": list(rooms.by_code),
        "rooms": [
            {"code": room.code, "n_teams": len(room.teams), "changed": room.changed}
            for room in rooms.by_code.values()
        ],
        "file": rooms.store.path and str(rooms.store.path),
        "warning": rooms.store.warning,
    }


def room_view(room: Room, key: str) -> dict[str, Any]:
    """Return a room as the holder of `key` sees it. Entries and trials show only to their team."""
    have_sent, team = room.rounds[-1].have_sent if room.rounds else set(), room.team(key)
    return {
        "code": room.code,
        "teams": [{"name": t.name, "has_sent": t.name in have_sent} for t in room.teams.values()],
        "rounds": [_round_view(played) for played in room.rounds],
        "overall": overall([played.board() for played in room.rounds if played.state == "done"]),
        "seconds_left": room.rounds[-1].seconds_left if room.rounds else None,
        "you": team and _team_view(room, team.name),
    }


def _round_view(played: Round) -> dict[str, Any]:
    return {
        "number": played.number,
        "law": played.law._asdict(),
        "state": played.state,
        "is_overtime": played.is_overtime,
        "n_entries": len(played.entries),
        "board": played.board(),
        "failure": played.scoring.failure if played.scoring else "",
    }


def _team_view(room: Room, name: str) -> dict[str, Any]:
    last = room.rounds[-1] if room.rounds else None
    entry = last.entries.get(name) if last else None
    return {
        "name": name,
        "policy": entry and str(entry),
        "form": (entry or NO_POLICY).form(),
        "was_late": bool(last and name in last.were_late),
        "trials": _trials(last.practice, name) if last else [],
        "reasons": [_reason(played, name) for played in room.rounds],
    }


def _trials(practice: Practice, name: str) -> list[dict[str, Any]]:
    trials = []
    for entry in practice.tried.get(name, []):
        result = practice.results.get(entry)
        trials.append(
            {
                "policy": str(entry),
                "form": entry.form(),
                "result": result and result | {"outlook": outlook(result)},
                "is_done": bool(result and result["seeds"] == len(practice.seeds)),
                "failure": practice.failures.get(entry, ""),
            }
        )
    return trials


def _reason(played: Round, name: str) -> str:
    if played.state == "open":
        return ""
    if name not in played.entries:
        return f"Your team had no entry when round {played.number} closed, so it was not scored."
    if played.state != "done":
        return "Places can change until every entry has been scored."
    board = played.board()
    return reason(next(row for row in board if row["name"] == name), board)


def results_csv(room: Room) -> bytes:
    """A row for each team and yardstick in each finished round."""
    rows = [row for played in room.rounds if played.state == "done" for row in _results(played)]
    if not rows:
        raise Refusal("No round has been scored yet")
    text = io.StringIO()
    table = csv.DictWriter(text, rows[0])
    table.writeheader()
    table.writerows(rows)
    return text.getvalue().encode("utf-8-sig")  # or Excel would garble the names


def _results(played: Round) -> list[dict[str, Any]]:
    assert played.scoring
    seeds, entries, rows = played.scoring.seeds, played.entries | YARDSTICKS, []
    for row in played.board():
        entry = entries[row["name"]]
        rows.append(
            {"round": played.number, "law": played.law.name}
            | row
            | {"name": _cell(row["name"])}
            | dict.fromkeys(LEVERS, 0)
            | dict(entry.strengths)
            | {"net_risk": entry.net_risk, "first_seed": seeds[0], "seeds": len(seeds)}
        )
    return rows


def _cell(name: str) -> str:
    """Where a spreadsheet splits lines at semicolons, what follows one is a cell as well."""
    return re.sub(r";(?= ?[-=+@])", ";'", spreadsheet_text(name))
