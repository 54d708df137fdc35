"""Processes for long jobs, shared by all tabs. A thread would slow every live economy."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from typing import Any

from tqdm import tqdm

N_WORKERS = max(1, min(4, (os.cpu_count() or 1) - 1))  # one core is left for the pages

_pool: ProcessPoolExecutor | None = None
_lock = threading.Lock()


def submit(job: Callable[..., Any], *arguments: Any) -> Future[Any]:
    global _pool
    with _lock:
        if _pool is not None:
            try:
                return _pool.submit(job, *arguments)
            except BrokenExecutor:
                pass  # a worker died, perhaps for lack of memory: start afresh
        _pool = ProcessPoolExecutor(N_WORKERS, multiprocessing.get_context("spawn"), _settle_in)
        return _pool.submit(job, *arguments)


def _settle_in() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server to answer
    tqdm.set_lock(threading.RLock())  # or Mesa's progress bar leaves a semaphore behind
    if hasattr(os, "nice"):
        os.nice(5)
    threading.Thread(target=_leave_with_server, daemon=True).start()


def _leave_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)
