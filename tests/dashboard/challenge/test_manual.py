"""The challenge's manual states the terms that the code has."""

from pathlib import Path

from crisis_abm.dashboard.challenge import debrief, judging, limits, practice, store
from crisis_abm.dashboard.challenge.entries import LEVERS, LONGEST_NAME, slider_stops

MANUAL = " ".join(
    (Path(__file__).parents[3] / "docs/how-to/challenge.md").read_text("utf-8").split()
)


def test_the_manual_has_the_challenges_own_terms():
    terms = [
        *judging.RULE,
        judging.METHOD,
        judging.OVERALL,
        f"| {limits.TRIALS_A_ROUND} a round |",
        f"first look on {practice.FIRST_LOOK} seeds",
        f"{store.KEPT_DAYS} days after its last change",
        f"format {store.FORMAT}",
        f"first {debrief.SEEDS_SEARCHED} seeds",
        f"within {debrief.STEPS_SEARCHED} steps",
        *(
            f"| {lever.title} | `{name}` | {lever.highest:g} | {stops[0]:g} to {stops[-1]:g} |"
            for name, lever in LEVERS.items()
            for stops in [slider_stops(lever)]
        ),
        f"| Rooms | {limits.MAX_ROOMS}, and {limits.ROOMS_A_MINUTE} new ones a minute |",
        f"| {limits.MAX_TEAMS}, and {limits.JOINS_A_MINUTE} requests to join a minute |",
        f"| {limits.ENTRIES_A_MINUTE} a minute |",
        f"| {LONGEST_NAME} characters |",
        f"| {limits.MAX_BODY_BYTES:,} bytes |",
    ]
    assert [term for term in terms if term not in MANUAL] == []
