"""Processes for long jobs, shared by all tabs. A thread would slow every live economy."""

import multiprocessing
import os
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from typing import Any

from crisis_abm._system.cores import available_cores
from crisis_abm.experiments.workers import serve_parent

N_WORKERS = max(1, min(4, available_cores() - 1))  # one core is left for the pages

_pool: ProcessPoolExecutor | None = None
_lock = threading.Lock()


def submit(job: Callable[..., Any], *arguments: Any) -> Future[Any]:
    """Start `job(*arguments)` in the shared pool of processes, and return its future."""
    global _pool
    with _lock:
        if _pool is not None:
            try:
                return _pool.submit(job, *arguments)
            except BrokenExecutor:
                pass  # a worker died, perhaps for lack of memory: start afresh
        _pool = new_pool(N_WORKERS)
        return _pool.submit(job, *arguments)


def new_pool(n_workers: int) -> ProcessPoolExecutor:
    """Return a pool of `n_workers` processes that run at low priority and end with the server."""
    return ProcessPoolExecutor(n_workers, multiprocessing.get_context("spawn"), _settle_in)


def _settle_in() -> None:
    if server := multiprocessing.parent_process():
        serve_parent(server.join)
    if hasattr(os, "nice"):
        os.nice(5)
