"""Run an experiment: split it into chunks, hand them out, and keep what comes back."""

import contextlib
import math
import os
from collections.abc import Generator, Mapping
from typing import Any

import pyarrow as pa
import pyarrow.dataset
from tqdm import tqdm

from crisis_abm._system.cores import available_cores
from crisis_abm.experiments.cluster import run_on_cluster
from crisis_abm.experiments.plan import Experiment, Scenario, plan_experiment, read_experiment
from crisis_abm.experiments.provenance import provenance_by_scenario
from crisis_abm.experiments.results import Results, as_path, stored_results
from crisis_abm.experiments.resuming import WorkerCheck, changed_scenarios
from crisis_abm.experiments.store import SCHEMA, marked, open_store
from crisis_abm.experiments.workers import Chunk, Finished, run_locally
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
    allow_changed_rules: bool = False,
) -> Results:
    """Run an experiment file, or a dictionary with the same contents.

    Args:
        experiment: The path of a TOML file, or a dictionary.
        out: A folder to store the results in. Runs that it already holds are not repeated.
            Without it, the results stay in memory.
        runs: The number of seeds for every scenario, instead of the experiment's own.
        processes: The number of worker processes; by default, one for each core.
        scheduler: The address of a Dask scheduler, to run there instead.
        progress: Whether to show a progress bar.
        allow_changed_rules: Add to `out` even if its runs were made under other rules. The
            new runs are marked in the column "changed_rules".

    Returns:
        The runs of every scenario, those that were already stored included.
    """
    if isinstance(experiment, Mapping):
        plan = plan_experiment(experiment, runs)
    else:
        wanted = 'experiment must be the path of a file or a dictionary such as {"runs": 10}'
        plan = read_experiment(as_path(experiment, wanted), runs)
    folder = None if out is None else as_path(out, "out must be the path of a folder")
    processes = available_cores() if processes is None else PROCESSES.check(processes)
    provenance = provenance_by_scenario(plan)
    check_worker = WorkerCheck(provenance)

    def run(seeds: Mapping[str, list[int]], done: int = 0) -> Generator[Finished, None, None]:
        count = sum(map(len, seeds.values()))
        if not count:
            return
        chunks = _chunks(plan, seeds, processes)
        if scheduler is None:
            source = run_locally(chunks, processes)
        else:
            source = run_on_cluster(chunks, scheduler)
        # The delay keeps the bar from being drawn above a message about compiling.
        bar = tqdm(
            total=done + count,
            initial=done,
            unit="run",
            smoothing=0,
            delay=0.1,
            disable=not progress,
        )
        with contextlib.closing(source), bar:
            for finished in source:
                check_worker(finished)
                yield finished
                bar.update(len(finished.rows))

    in_memory: list[pa.Table] = []
    failures, changed = [], set()
    with contextlib.ExitStack() as stack:
        store = None if folder is None else stack.enter_context(open_store(folder, plan))
        stored = store.finished_seeds() if store else {}
        if store:
            changed = changed_scenarios(store, plan, provenance, allow_changed_rules, run)
            store.begin(store.provenance if changed else provenance)
        left = {
            s.name: sorted({*plan.seeds(s)} - stored.get(s.name, set())) for s in plan.scenarios
        }
        done = sum(scenario.runs - len(left[scenario.name]) for scenario in plan.scenarios)
        keep = store.add if store else in_memory.append
        for finished in stack.enter_context(contextlib.closing(run(left, done))):
            failures += finished.failures
            name, made = finished.scenario.name, finished.runs
            if made.num_rows:
                keep(marked(made, provenance[name]) if name in changed else made)

    if folder is None:
        return Results(plan, pyarrow.dataset.dataset(in_memory or SCHEMA.empty_table()), failures)
    return stored_results(plan, folder, failures)


def _chunks(plan: Experiment, left: Mapping[str, list[int]], processes: int) -> list[Chunk]:
    fair_share = math.ceil(sum(map(len, left.values())) / (8 * processes))
    placed = []
    for scenario in plan.scenarios:
        seeds, size = left.get(scenario.name, []), max(1, min(fair_share, _largest_chunk(scenario)))
        start = 0
        while start < len(seeds):
            # Smaller chunks at the end, so that no worker waits long for the last one.
            stop = start + min(size, max(math.ceil(size / 5), (len(seeds) - start) // 2))
            placed.append((start / len(seeds), Chunk(scenario, seeds[start:stop])))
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
