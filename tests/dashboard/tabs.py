"""A tab, asked as the browser asks it. Economies go by their labels, such as "srt"."""

import base64
import json
import zlib

import numpy as np

from crisis_abm.dashboard.controls.settings import OPENING_STEP
from crisis_abm.dashboard.runs.recordings import STEPS_PER_PIECE
from crisis_abm.dashboard.session.tab import Tab


def opened(query=""):
    return Tab(query)


def ask(tab, question, tax, **details):
    """As in ask(tab, "desk", "srt", step=50, bank=5), or with "what_if"."""
    answer = tab.answer(question, run=tab.settings.economies()[tax].key, **details)
    assert "fault" not in answer, answer
    return answer


def unpack(packed):
    found = [json.loads(line) for line in zlib.decompress(base64.b64decode(packed)).splitlines()]
    for shown in found:
        cells, size = base64.b64decode(shown["owed"]), len(shown["capital"])
        if len(cells) == 2 * size**2:
            owed = np.array([1, 256]) @ np.frombuffer(cells, np.uint8).reshape(2, -1)
        else:
            owed = np.frombuffer(cells, "<f8")
        shown["owed"] = owed.reshape(size, size).tolist()
    return found


def frames(tab, tax, last_step=10**6):
    """The frames from step 0 to that step, or to the run's end."""
    found = []
    while len(found) <= last_step and not (found and found[-1]["is_last"]):
        found += unpack(ask(tab, "piece", tax, number=len(found) // STEPS_PER_PIECE)["frames"])
    return found[: last_step + 1]


def frame(tab, tax, step=OPENING_STEP):
    return frames(tab, tax, step)[-1]
