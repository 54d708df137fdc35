"""Try it: an entry is measured as it will be scored, but on the round's practice seeds.

A whole class cannot have all its runs in a few seconds. So every trial first gets a few seeds, for
a first look with wide ranges, and the rest follow when no other team is waiting for one.
"""

import secrets
from typing import Any

from crisis_abm.dashboard.challenge import judging, trial
from crisis_abm.dashboard.challenge.entries import NO_POLICY, Entry
from crisis_abm.dashboard.challenge.job_queue import Urgency
from crisis_abm.dashboard.challenge.limits import TRIALS_A_ROUND, Refusal
from crisis_abm.dashboard.challenge.runs import SEEDS_IN_A_JOB, Runs
from crisis_abm.dashboard.challenge.scoring import LOWEST_SEED

FIRST_LOOK = SEEDS_IN_A_JOB


class Practice:
    """The trials of an open round. Teams that try the same entry share one result.

    Attributes:
        tried: Each team's entries, in the order in which it tried them.
        results: For an entry, its `judging.ratios` and the number of "seeds" that they rest on.
        failures: Why an entry's runs stopped.
    """

    def __init__(self, net_cascades: bool) -> None:
        first_seed = secrets.randbelow(LOWEST_SEED - trial.N_SEEDS)
        self.seeds = range(first_seed, first_seed + trial.N_SEEDS)
        self.tried: dict[str, list[Entry]] = {}
        self.results: dict[Entry, dict[str, Any]] = {}
        self.failures: dict[Entry, str] = {}
        self._net_cascades = net_cascades
        self._baseline: Runs | None = None
        self._under_way: dict[Entry, Runs] = {}

    def start(self) -> None:
        """Start the runs that are missing. Those of no policy also get the workers ready."""
        if self._baseline is None or self._baseline.failure:
            self._baseline = self._runs(NO_POLICY, Urgency.NOW)
        self.failures.clear()
        for entry in (entry for entries in self.tried.values() for entry in entries):
            if self._seeds_done(entry) < len(self.seeds) and entry not in self._under_way:
                self._under_way[entry] = self._runs(entry, Urgency.LATER)

    def add(self, team: str, entry: Entry) -> None:
        """Let a team try an entry. One that it has tried before costs no trial."""
        if entry == NO_POLICY:
            raise Refusal("With no policy, risk and lending are 100%. Set a policy to try")
        tried = self.tried.setdefault(team, [])
        if entry not in tried:
            if len(tried) >= TRIALS_A_ROUND:
                raise Refusal(f"You have used this round's {TRIALS_A_ROUND} trials")
            tried.append(entry)
        self.start()

    def collect(self) -> bool:
        """Take in what the workers have finished. Return whether there is a new result."""
        if self._baseline is None:
            return False
        baseline, is_new = self._baseline.rows(), False
        for entry, runs in list(self._under_way.items()):
            rows = runs.rows()
            ready = min(len(rows), len(baseline))
            seeds = ready if ready == len(self.seeds) else min(ready, FIRST_LOOK)
            if seeds > self._seeds_done(entry):
                ratios = judging.ratios(
                    judging.Contestant(entry, rows[:seeds]),
                    judging.Contestant(NO_POLICY, baseline[:seeds]),
                )
                self.results[entry], is_new = ratios | {"seeds": seeds}, True
            if seeds == len(self.seeds):
                del self._under_way[entry]
            elif failure := runs.failure or self._baseline.failure:
                self.failures[entry] = failure
                self._under_way.pop(entry).cancel()
        return is_new

    def end(self) -> None:
        """Forget the trials, and start no more of their runs."""
        for runs in filter(None, [self._baseline, *self._under_way.values()]):
            runs.cancel()
        self._baseline, self._under_way, self.tried, self.results = None, {}, {}, {}

    def _runs(self, entry: Entry, rest: Urgency) -> Runs:
        return Runs(entry, self._net_cascades, self.seeds, Urgency.NOW, rest)

    def _seeds_done(self, entry: Entry) -> int:
        return self.results.get(entry, {}).get("seeds", 0)
