"""Many seeds under each tax, run in the background."""

import threading
from collections.abc import Mapping
from concurrent.futures import Future
from typing import Any

from crisis_abm.dashboard import workers
from crisis_abm.experiments.runs import run_seeds
from crisis_abm.parameters import MAX_SEED, TAXES, Parameter

SEEDS = Parameter("seeds", 200, "", "Seeds to run under each tax", 1, 10_000)
COLUMNS = ("seed", "steps", "crisis", "losses", "cascade_size", "volume", "employment", "error")


def run_under_each_tax(parameters: Mapping[str, Any], seed: int) -> list[dict[str, Any]]:
    rows = {tax: run_seeds({**parameters, "tax": tax}, [seed])[0] for tax in TAXES}
    return [
        {"tax": tax} | {name: row[name] for name in COLUMNS if name in row}
        for tax, row in rows.items()
    ]


class MonteCarlo:
    """Starts at once. It hands the workers only a seed each at a time, so that tabs take turns."""

    def __init__(self, parameters: Mapping[str, Any], first_seed: int, n_seeds: int) -> None:
        self.parameters, self.n_seeds = dict(parameters), n_seeds
        self.first_seed = min(first_seed, MAX_SEED - n_seeds + 1)
        self.failure = ""
        self._rows: list[dict[str, Any]] = []
        self._waiting = iter(range(self.first_seed, self.first_seed + n_seeds))
        self._started: set[Future[Any]] = set()
        self._lock = threading.RLock()
        for _ in range(workers.N_WORKERS):
            self._start_next()

    @property
    def running(self) -> bool:
        with self._lock:
            return bool(self._started)

    def rows(self) -> list[dict[str, Any]]:
        """A row for each finished run. Every tax has the same seeds."""
        with self._lock:
            return sorted(self._rows, key=lambda row: row["seed"])

    def cancel(self) -> None:
        """Keep what has come in, and take no more."""
        with self._lock:
            started, self._started, self._waiting = self._started, set(), iter(())
        for future in started:
            future.cancel()

    def _start_next(self) -> None:
        with self._lock:
            if (seed := next(self._waiting, None)) is not None:
                future = workers.submit(run_under_each_tax, self.parameters, seed)
                self._started.add(future)
                future.add_done_callback(self._collect)

    def _collect(self, future: Future[Any]) -> None:
        with self._lock:
            if future not in self._started:
                return
            self._started.remove(future)
            try:
                self._rows += future.result()
                self._start_next()
            except Exception as error:
                self.failure = f"The runs stopped early: {error}"
                self._started, self._waiting = set(), iter(())
