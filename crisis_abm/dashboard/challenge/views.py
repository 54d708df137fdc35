"""A room as plain data for the pages, and as a table for the teacher."""

import csv
import io
import re
from typing import Any

from crisis_abm.dashboard.challenge.entries import LEVERS, LONGEST_NAME, NO_POLICY, YARDSTICKS
from crisis_abm.dashboard.challenge.judging import FLOOR, METHOD, RULE
from crisis_abm.dashboard.challenge.limits import Refusal
from crisis_abm.dashboard.challenge.rooms import LAWS, Room, Round, Team
from crisis_abm.files.text import spreadsheet_text

TERMS = {
    "rule": RULE,
    "method": METHOD,
    "floor": FLOOR,
    "n_rounds": len(LAWS),
    "longest_name": LONGEST_NAME,
    "levers": {
        name: {
            "label": policy.title,
            "short": policy.short,
            "rule": policy.caption.replace("{debts}", ""),
            "useful": policy.useful,
            "highest": policy.highest,
            "looks_at_debts": policy.looks_at_exposures,
        }
        for name, policy in LEVERS.items()
    },
}


def room_view(room: Room, key: str) -> dict[str, Any]:
    """Return a room as the holder of `key` sees it. An open entry shows only to its team."""
    have_sent = room.rounds[-1].have_sent if room.rounds else set()
    return {
        "code": room.code,
        "teams": [{"name": t.name, "has_sent": t.name in have_sent} for t in room.teams.values()],
        "rounds": [_round_view(played) for played in room.rounds],
        "you": _team_view(room, room.teams[key]) if key in room.teams else None,
    }


def _round_view(played: Round) -> dict[str, Any]:
    return {
        "number": played.number,
        "law": played.law._asdict(),
        "state": played.state,  # before the board, which must be whole if this says "done"
        "n_entries": len(played.entries),
        "board": played.board(),
        "failure": played.scoring.failure if played.scoring else "",
    }


def _team_view(room: Room, team: Team) -> dict[str, Any]:
    entry = room.rounds[-1].entries.get(team.name) if room.rounds else None
    form = entry or NO_POLICY
    return {
        "name": team.name,
        "policy": entry and str(entry),
        "form": dict(form.strengths) | {"net_risk": form.net_risk},
    }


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
