"""Run chunks of seeds in this process, or on this computer's cores."""

import concurrent.futures as futures
import contextlib
import dataclasses
import functools
import gc
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
from tqdm import TMonitor, auto, tqdm

from crisis_abm._warm_up import warm_up
from crisis_abm.experiments.plan import Scenario, custom_classes, model_arguments
from crisis_abm.experiments.provenance import Provenance, provenance_of
from crisis_abm.experiments.runs import run_seeds
from crisis_abm.experiments.store import as_table

RESUME = "finished chunks are kept, and the same command resumes"


class Chunk(NamedTuple):
    """The work that is handed out at one time: some seeds of one scenario."""

    scenario: Scenario
    seeds: Sequence[int]


@dataclasses.dataclass
class Finished:
    """The outcome of a chunk, with one row from `run_seeds` for each seed.

    Workers send plain rows, and the table is built where it is read. An unpickled Arrow table
    lies in Python's memory, and on Python 3.13 its empty buffers are misaligned.
    """

    scenario: Scenario
    rows: list[dict[str, Any]]
    provenance: Provenance | None = None  # the worker's, if it was another process

    @functools.cached_property
    def runs(self) -> pa.Table:
        """The runs that succeeded, as they are stored."""
        return as_table(self.scenario, [row for row in self.rows if "error" not in row])

    @property
    def failures(self) -> list[tuple[str, int, str]]:
        """The scenario's name, the seed and the error of each run that failed."""
        return [(self.scenario.name, r["seed"], r["error"]) for r in self.rows if "error" in r]


def run_chunk(chunk: Chunk, provenance: Provenance | None = None) -> Finished:
    """Run a chunk in this process. Each seed gets new instances of the custom policies."""
    rows = [run_seeds(model_arguments(chunk.scenario.settings), [seed])[0] for seed in chunk.seeds]
    return Finished(chunk.scenario, rows, provenance)


_provenance_as_loaded = functools.cache(provenance_of)


def run_in_worker(chunk: Chunk) -> Finished:
    """Run a chunk, and record which code this worker ran it with."""
    return run_chunk(chunk, _provenance_as_loaded(custom_classes(chunk.scenario.settings)))


def run_locally(chunks: list[Chunk], processes: int) -> Generator[Finished, None, None]:
    """Run `chunks` in up to `processes` processes, and yield each as it finishes."""
    warm_up()  # or every worker would compile for itself
    processes = min(processes, len(chunks), 61 if sys.platform == "win32" else processes)
    if processes == 1:
        with _quick_collection():
            yield from map(run_chunk, chunks)
        return
    is_forked = _may_fork(chunks)
    context = multiprocessing.get_context("fork" if is_forked else "spawn")
    lifeline, our_end = context.Pipe(duplex=False)
    ends = lifeline, our_end if is_forked else None
    with futures.ProcessPoolExecutor(processes, context, _start_worker, ends) as pool:
        try:
            with _ctrl_c_held_back(), warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*use of fork", DeprecationWarning)
                pending = futures.as_completed([pool.submit(run_in_worker, c) for c in chunks])
            for future in pending:
                yield future.result()
            pool.shutdown()
        except futures.BrokenExecutor:
            raise ChildProcessError(
                f"a worker process died (killed, out of memory, or started from a script "
                f"without `if __name__ == '__main__':`); {RESUME}"
            ) from None
        finally:
            our_end.close()


def _may_fork(chunks: list[Chunk]) -> bool:
    """A copy of this process starts at once, where a new one imports for several seconds.

    But it lacks the other threads, and may wait for ever for a lock that one of them held. NumPy
    and Arrow guard against that. A notebook, or a library behind the user's classes, may not.
    """
    others = [thread for thread in threading.enumerate() if not isinstance(thread, TMonitor)]
    scenarios = {chunk.scenario.name: chunk.scenario for chunk in chunks}.values()
    is_standard = not any(custom_classes(scenario.settings) for scenario in scenarios)
    return sys.platform == "linux" and len(others) == 1 and is_standard


@contextlib.contextmanager
def _quick_collection() -> Iterator[None]:
    """Freeze the garbage collector's old objects as a worker does, but only for a while."""
    already_frozen = gc.get_freeze_count() > 0
    gc.freeze()
    try:
        yield
    finally:
        if not already_frozen:
            gc.unfreeze()


@contextlib.contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Workers started in here inherit this, so Ctrl-C cannot catch them in their imports."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def serve_parent(wait_for_parent: Callable[[], object]) -> None:
    """Set up a worker process: it leaves Ctrl-C to its parent, and ends when the wait does."""

    def exit_after_wait() -> None:
        with contextlib.suppress(EOFError, OSError):
            wait_for_parent()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_after_wait, daemon=True).start()
    for bar in tqdm, auto.tqdm:  # their default is a system semaphore, which a kill leaks
        bar.set_lock(threading.RLock())


def _start_worker(lifeline: Any, parents_end: Any) -> None:
    if parents_end is not None:
        parents_end.close()  # a forked worker has a copy
    serve_parent(lifeline.recv)  # the pipe closes when the parent gives up or is killed
    warm_up()
    gc.freeze()  # or each collection of a finished model would also walk all imported modules
