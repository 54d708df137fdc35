"""The rule for winning, and the board that follows from it."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from crisis_abm.dashboard.challenge.entries import NO_POLICY, YARDSTICKS, Entry
from crisis_abm.dashboard.challenge.trial import N_SEEDS, N_STEPS, STEPS_BETWEEN_TESTS
from crisis_abm.experiments.contest import judge
from crisis_abm.experiments.league import Entrant
from crisis_abm.experiments.paired import Statistic, per
from crisis_abm.experiments.plan import Scenario

FLOOR = 0.8
RULE = (
    f"Keep at least {FLOOR:.0%} of the lending that there is with no policy, both between banks "
    "and to firms. Below that, you are out.",
    "The lowest risk wins. Risk is what lenders would lose if one bank failed, with all the banks "
    "that it takes down.",
    "A team that is behind by no more than luck could explain shares the place.",
)
METHOD = (
    f"Every entry runs on the same {N_SEEDS} seeds, drawn when the round closes, for {N_STEPS} "
    f"steps or until a crisis. Every {STEPS_BETWEEN_TESTS} steps, a stress test lets each bank "
    "fail in turn. Ties and ranges are at 95% confidence."
)
OVERALL = "The lowest sum of places leads. To be out or without an entry counts as last."
SHOWN = {"risk": "risk", "volume": "volume_all_runs", "credit": "firm_credit"}


class Contestant(Entrant):
    """An entrant of the league, with the stress test's losses as one more measure."""

    def __init__(self, entry: Entry, rows: list[dict[str, Any]]) -> None:
        super().__init__(Scenario(str(entry), len(rows), entry.arguments()), pd.DataFrame(rows))
        self._measured["risk"] = per(self.runs["stress_losses"], self.runs["stress_tests"])


def board(
    entries: Mapping[str, Entry], runs: Mapping[Entry, list[dict[str, Any]]]
) -> list[dict[str, Any]]:
    """A row for each team and yardstick that has been run: by place, then the rest by risk."""
    if NO_POLICY not in runs:
        return []
    contestants = {
        name: Contestant(entry, runs[entry])
        for name, entry in {**entries, **YARDSTICKS}.items()
        if entry in runs
    }
    baseline = Contestant(NO_POLICY, runs[NO_POLICY])
    places = _places([c for name, c in contestants.items() if name in entries], baseline)
    rows = []
    for name, contestant in contestants.items():
        place = places.get(contestant)
        row = {
            "name": name,
            "policy": contestant.name,
            "is_team": name in entries,
            "place": place,
            "is_tied": sum(other == place for other in places.values()) > 1,
            "crises": int(contestant.runs["crisis"].sum()),
        }
        rows.append(row | ratios(contestant, baseline))
    return sorted(rows, key=_order)


def ratios(contestant: Contestant, baseline: Contestant) -> dict[str, Any]:
    """Its risk and its two kinds of lending against no policy, each with `_low` and `_high`."""
    columns: dict[str, Any] = {}
    for column, measure in SHOWN.items():
        columns |= _columns(column, contestant[measure] / baseline[measure])
    return columns


def overall(boards: list[list[dict[str, Any]]]) -> list[dict[str, Any]]:
    """The standing over these rounds' boards, by `OVERALL`. A team that is on none has no row."""
    places = [{row["name"]: row["place"] for row in rows if row["is_team"]} for rows in boards]
    names = dict.fromkeys(name for of_round in places for name in of_round)
    counted = {name: [of_round.get(name) or len(names) for of_round in places] for name in names}
    totals = sorted(map(sum, counted.values()))
    rows = [
        {"name": name, "place": totals.index(sum(its)) + 1, "places": its}
        for name, its in counted.items()
    ]
    return sorted(rows, key=lambda row: row["place"])


def _places(teams: list[Contestant], baseline: Contestant) -> dict[Entrant, int]:
    """The leader and those level with it share a place. The rest are then judged without them."""
    places: dict[Entrant, int] = {}
    left: list[Entrant] = [team for team in teams if not math.isnan(team["risk"].value)]
    left = [team for team in left if judge([baseline, team], baseline, "risk", FLOOR)[team][0]]
    while left:
        outcomes = judge(left, baseline, "risk", FLOOR)
        level = [team for team, (_, _, wins, ties) in outcomes.items() if wins or ties]
        places |= dict.fromkeys(level, len(places) + 1)
        left = [team for team in left if team not in places]
    return places


def _columns(name: str, ratio: Statistic) -> dict[str, float | None]:
    """None for what the runs cannot tell, since JSON has no NaN."""
    values = zip((name, f"{name}_low", f"{name}_high"), ratio.interval(), strict=False)
    return {column: None if math.isnan(value) else value for column, value in values}


def _order(row: dict[str, Any]) -> tuple[Any, ...]:
    risk = math.inf if row["risk"] is None else row["risk"]
    return not row["is_team"], row["place"] or math.inf, risk
