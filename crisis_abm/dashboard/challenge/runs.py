"""One entry's runs on a range of seeds, as they come in from the workers."""

from typing import Any

from crisis_abm.dashboard.challenge import job_queue, trial
from crisis_abm.dashboard.challenge.entries import Entry
from crisis_abm.dashboard.challenge.job_queue import Urgency

SEEDS_IN_A_JOB = 4  # few, so that an urgent job never waits long for a worker


class Runs:
    """Queues the runs at once. The first job has the urgency `first`, and the others `rest`."""

    def __init__(
        self, entry: Entry, net_cascades: bool, seeds: range, first: Urgency, rest: Urgency
    ) -> None:
        arguments = entry.arguments() | {"net_cascades": net_cascades, "max_steps": trial.N_STEPS}
        self._jobs = [
            job_queue.submit(
                rest if start else first, trial.run_trial, arguments, seeds[start:][:SEEDS_IN_A_JOB]
            )
            for start in range(0, len(seeds), SEEDS_IN_A_JOB)
        ]

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each seed, up to the first that has not been run."""
        rows = []
        for job in self._jobs:
            if not job.done() or job.exception():
                break
            rows += job.result()
        return rows

    @property
    def failure(self) -> str:
        """Why a job failed, or nothing."""
        errors = (job.exception() for job in self._jobs if job.done())
        return next((str(error) or type(error).__name__ for error in errors if error), "")

    def cancel(self) -> None:
        """Start no more of the runs. The object is of no use afterwards."""
        for job in self._jobs:
            job.cancel()
