"""Run a closed round's entries on seeds that no team has seen."""

import secrets
from collections.abc import Iterable
from typing import Any

from crisis_abm.dashboard.challenge import trial
from crisis_abm.dashboard.challenge.entries import YARDSTICKS, Entry
from crisis_abm.dashboard.challenge.job_queue import Urgency
from crisis_abm.dashboard.challenge.runs import Runs

LOWEST_SEED = 10**9  # practice seeds lie below it


class Scoring:
    """The runs of one round's entries. It draws their seeds only now, when no entry can change."""

    def __init__(self, entries: Iterable[Entry], net_cascades: bool) -> None:
        self.entries = list(dict.fromkeys([*YARDSTICKS.values(), *entries]))
        first_seed = LOWEST_SEED + secrets.randbelow(10**12)
        self.seeds = range(first_seed, first_seed + trial.N_SEEDS)
        self.runs: dict[Entry, list[dict[str, Any]]] = {}
        self.failure = ""
        self._net_cascades = net_cascades
        self._under_way: dict[Entry, Runs] = {}

    @property
    def is_done(self) -> bool:
        """Whether every entry has been run."""
        return all(entry in self.runs for entry in self.entries)

    def start(self) -> None:
        """Start the runs in the background. After a failure or a restart, those that are left."""
        self.failure = ""
        for entry in self.entries:
            if entry not in self.runs and entry not in self._under_way:
                self._under_way[entry] = Runs(
                    entry, self._net_cascades, self.seeds, Urgency.SOON, Urgency.SOON
                )

    def collect(self) -> bool:
        """Take in the entries that have finished or failed. Return whether any has finished."""
        before = len(self.runs)
        for entry, runs in list(self._under_way.items()):
            if len(rows := runs.rows()) == len(self.seeds):
                self.runs[entry] = rows
                del self._under_way[entry]
            elif runs.failure:
                self.failure = f"The scoring stopped early: {runs.failure}"
                self._under_way.pop(entry).cancel()
        return len(self.runs) > before

    def cancel(self) -> None:
        """Start no more runs."""
        while self._under_way:
            self._under_way.popitem()[1].cancel()
