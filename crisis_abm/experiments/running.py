"""Run an experiment: split it into chunks, hand them out, and keep what comes back."""

import contextlib
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.dataset
from tqdm import tqdm

from crisis_abm.experiments import workers
from crisis_abm.experiments.plan import Experiment, Scenario, plan_experiment, read_experiment
from crisis_abm.experiments.results import Results, stored_runs
from crisis_abm.experiments.store import SCHEMA, open_store
from crisis_abm.machine.cores import available_cores
from crisis_abm.parameters import PROCESSES

MAX_CHUNK = 50  # runs of the paper's size: a few seconds, which is all that a crash can lose


def run_experiment(
    experiment: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    runs: int | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Results:
    """Run an experiment file, or a dictionary with the same contents.

    Args:
        out: A folder to store the results in. Runs that it already holds are not repeated.
            Without it, the results stay in memory.
        runs: The number of seeds for every scenario, instead of the experiment's own.
        processes: The number of worker processes; by default, one for each core.
        scheduler: The address of a Dask scheduler, to run there instead.
        progress: Whether to show a progress bar.
    """
    if isinstance(experiment, Mapping):
        plan = plan_experiment(experiment, runs)
    else:
        plan = read_experiment(Path(experiment), runs)
    processes = available_cores() if processes is None else PROCESSES.check(processes)
    in_memory: list[pa.Table] = []
    failures = []

    with contextlib.ExitStack() as stack:
        store = None if out is None else stack.enter_context(open_store(Path(out), plan))
        chunks = _chunks(plan, store.finished_seeds() if store else {}, processes)
        total = sum(scenario.runs for scenario in plan.scenarios)
        done = total - sum(len(chunk.seeds) for chunk in chunks)
        if chunks:
            if scheduler is None:
                source = workers.run_locally(chunks, processes)
            else:
                source = workers.run_on_cluster(chunks, scheduler)
            stack.enter_context(contextlib.closing(source))
            # The delay keeps the bar from being drawn above a message about compiling.
            bar = tqdm(
                total=total, initial=done, unit="run", smoothing=0, delay=0.1, disable=not progress
            )
            stack.enter_context(bar)
            for finished in source:
                if finished.runs.num_rows:
                    (store.add if store else in_memory.append)(finished.runs)
                failures += finished.failures
                bar.update(finished.runs.num_rows + len(finished.failures))

    if out is None:
        return Results(plan, pyarrow.dataset.dataset(in_memory or SCHEMA.empty_table()), failures)
    return Results(plan, stored_runs(Path(out)), failures)


def _chunks(
    plan: Experiment, finished: Mapping[str, set[int]], processes: int
) -> list[workers.Chunk]:
    left = {
        scenario.name: sorted(set(plan.seeds(scenario)) - finished.get(scenario.name, set()))
        for scenario in plan.scenarios
    }
    fair_share = math.ceil(sum(map(len, left.values())) / (8 * processes))
    placed = []
    for scenario in plan.scenarios:
        seeds, size = left[scenario.name], max(1, min(fair_share, _largest_chunk(scenario)))
        start = 0
        while start < len(seeds):
            # Smaller chunks at the end, so that no worker waits long for the last one.
            stop = start + min(size, max(math.ceil(size / 5), (len(seeds) - start) // 2))
            placed.append((start / len(seeds), workers.Chunk(scenario, seeds[start:stop])))
            start = stop
    # All scenarios advance together: the time left is then right, and partial results usable.
    return [chunk for _, chunk in sorted(placed, key=lambda pair: pair[0])]


def _largest_chunk(scenario: Scenario) -> int:
    """Fewer runs for economies larger than the paper's."""
    settings = scenario.settings
    size = max(
        settings["n_workers"] / 1300, settings["n_firms"] / 100, (settings["n_banks"] / 20) ** 2
    )
    return int(MAX_CHUNK / max(1.0, size * settings["max_steps"] / 500))
