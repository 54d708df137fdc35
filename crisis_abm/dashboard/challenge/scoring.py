"""Put a closed round's entries through their trials, in the background."""

import secrets
import threading
from collections.abc import Iterable
from concurrent import futures
from typing import Any

from crisis_abm._system.cores import available_cores
from crisis_abm._warm_up import warm_up
from crisis_abm.dashboard.challenge import trial
from crisis_abm.dashboard.challenge.entries import YARDSTICKS, Entry
from crisis_abm.dashboard.server import workers

# A pool of its own, on every core: the class is waiting, and must not queue behind Many runs.
N_WORKERS = min(4, available_cores())

_one_round_at_a_time = threading.Lock()


class Scoring:
    """The runs of one round's entries. It draws their seeds only now, when no entry can change."""

    def __init__(self, entries: Iterable[Entry], net_cascades: bool) -> None:
        self.entries = list(dict.fromkeys([*YARDSTICKS.values(), *entries]))
        first_seed = 10**9 + secrets.randbelow(10**12)
        self.seeds = range(first_seed, first_seed + trial.N_SEEDS)
        self.runs: dict[Entry, list[dict[str, Any]]] = {}
        self.failure = ""
        self._economy = {"net_cascades": net_cascades, "max_steps": trial.N_STEPS}
        self._is_cancelled = False

    @property
    def is_done(self) -> bool:
        """Whether every entry has been run."""
        return len(self.runs) == len(self.entries)

    def start(self) -> None:
        """Start running entries in the background. After a failure, it runs those that are left."""
        self.failure = ""
        threading.Thread(target=self._score, daemon=True).start()

    def cancel(self) -> None:
        """Start no more entries."""
        self._is_cancelled = True

    def _score(self) -> None:
        try:
            warm_up()  # or every worker would compile for itself
            with _one_round_at_a_time, workers.new_pool(N_WORKERS) as pool:
                self._keep_busy(pool)
        except Exception as error:
            self.failure = f"The scoring stopped early: {error}"

    def _keep_busy(self, pool: futures.Executor) -> None:
        """One entry for each worker at a time, so that little is left to wait for on a cancel."""
        waiting = [entry for entry in self.entries if entry not in self.runs]
        started: dict[futures.Future[Any], Entry] = {}
        while (waiting or started) and not self._is_cancelled:
            while waiting and len(started) < N_WORKERS:
                entry = waiting.pop(0)
                arguments = entry.arguments() | self._economy
                started[pool.submit(trial.run_trial, arguments, self.seeds)] = entry
            for future in futures.wait(started, return_when=futures.FIRST_COMPLETED).done:
                self.runs[started.pop(future)] = future.result()
