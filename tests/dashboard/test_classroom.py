"""The guide to a class: its timetable, and its example of a game."""

import math
import re
from pathlib import Path

from crisis_abm.dashboard.challenge import judging, trial
from crisis_abm.dashboard.challenge.entries import YARDSTICKS, read_entry

GUIDE = (Path(__file__).parents[2] / "docs/how-to/classroom.md").read_text("utf-8")
EXAMPLES = {
    "Too strong": {"ftt_rate": 0.01},
    "A charge": {"kappa": 0.01},
    "A limit": {"exposure_limit": 0.35, "net_risk": False},
}


def test_the_guides_example_of_a_game_is_true():
    entries = {name: read_entry(form) for name, form in EXAMPLES.items()}
    boards = []
    for is_net in True, False:
        economy = {"max_steps": trial.N_STEPS, "net_cascades": is_net}
        runs = {
            entry: [trial.run_seed(entry.arguments() | economy, seed) for seed in range(10)]
            for entry in (entries | YARDSTICKS).values()
        }
        boards.append({row["name"]: row for row in judging.board(entries, runs)})
    lines = [
        f"| {net['policy']} | {math.floor(100 * net['volume'])}% | {net['risk']:.0%} | "
        f"{boards[1][name]['risk']:.0%} |"
        for name, net in boards[0].items()
    ]
    assert [line for line in lines if line not in GUIDE] == []


def test_the_guide_has_45_minutes():
    assert sum(map(int, re.findall(r"\| (\d+) \| \d\. ", GUIDE))) == 45
