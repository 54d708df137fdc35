"""Say in a sentence why a team placed as it did, and what a trial foretells."""

import math
from typing import Any

from crisis_abm.dashboard.challenge.judging import FLOOR

Row = dict[str, Any]  # of a board
LENDING = {"volume": "between banks", "credit": "to firms"}


def reason(row: Row, board: list[Row]) -> str:
    """Why the team in `row` has its place on the board, or has none."""
    short = [f"{_kept(row[n])} of the lending {to}" for n, to in LENDING.items() if row[n] < FLOOR]
    if short:
        return f"It kept only {' and '.join(short)}, and the floor is {FLOOR:.0%}."
    if not row["place"]:
        return "Every run had a crisis before its first stress test, so it has no risk to rank."

    leader = board[0]
    level = [other for other in board if other["place"] == row["place"] and other is not row]
    kept = f"It kept enough lending ({_kept(min(row[name] for name in LENDING))}),"
    risk = f"its risk, {row['risk']:.0%} of that with no policy,"
    if row["place"] == 1 and not level:
        return f"{kept} and {risk} was the lowest of all the teams that did."
    if row["place"] == 1:
        rival = level[0]
        if rival["policy"] == row["policy"]:
            return f"{kept} and {risk} ties with {rival['name']}, who sent the same policy."
        return f"{kept} and {risk} was within luck of {rival['name']}, at {rival['risk']:.0%}."
    digits = 0 if f"{row['risk']:.0%}" != f"{leader['risk']:.0%}" else 1
    tie = f", and within luck of {level[0]['name']}" if level else ""
    return (
        f"{kept} but its risk, {row['risk']:.{digits}%} of that with no policy, was clearly above "
        f"the {leader['risk']:.{digits}%} of {leader['name']}{tie}."
    )


def outlook(result: Row) -> str:
    """Whether a trial's ranges of lending are "in", "out", or on both sides of the floor."""
    if any((result[f"{name}_high"] or result[name]) < FLOOR for name in LENDING):
        return "out"
    return "in" if all((result[f"{name}_low"] or 0) >= FLOOR for name in LENDING) else "unsure"


def _kept(share: float) -> str:
    """Rounded down, as on the board, so that a team that is out never reads as on the floor."""
    return f"{math.floor(100 * share + 1e-9)}%"
