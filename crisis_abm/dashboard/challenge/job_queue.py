"""The challenge's worker processes, which take the most urgent job first.

They are its own, on every core: the class is waiting, and must not queue behind Many runs.
"""

import enum
import functools
import itertools
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import Any

from crisis_abm._system.cores import available_cores
from crisis_abm._warm_up import warm_up
from crisis_abm.dashboard.server import workers

N_WORKERS = min(4, available_cores())
IDLE_SECONDS = 1800  # after which a worker ends, and gives its memory back


class Urgency(enum.IntEnum):
    """Jobs of equal urgency run in the order in which they came."""

    NOW = 0  # someone has nothing to look at yet
    SOON = 1
    LATER = 2


_waiting: queue.PriorityQueue[tuple[Urgency, int, Future[Any], Callable[[], Any]]]
_waiting = queue.PriorityQueue()
_numbers = itertools.count()
_compiling = threading.Lock()


def submit(urgency: Urgency, job: Callable[..., Any], *arguments: Any) -> Future[Any]:
    """Queue `job(*arguments)`, and return its future. It can be cancelled until it starts."""
    _start_threads()
    future: Future[Any] = Future()
    _waiting.put((urgency, next(_numbers), future, functools.partial(job, *arguments)))
    return future


@functools.cache
def _start_threads() -> None:
    for _ in range(N_WORKERS):
        threading.Thread(target=_feed_one_worker, daemon=True).start()


def _feed_one_worker() -> None:
    worker: Executor | None = None
    while True:
        try:
            *_, future, job = _waiting.get(timeout=IDLE_SECONDS)
        except queue.Empty:
            if worker:
                worker.shutdown()
            worker = None
            continue
        if not future.set_running_or_notify_cancel():
            continue
        try:
            with _compiling:
                warm_up()  # or every worker would compile for itself
            worker = worker or workers.new_pool(1)
            future.set_result(worker.submit(job).result())
        except Exception as error:
            future.set_exception(error)
            if isinstance(error, BrokenExecutor):
                worker = None
                time.sleep(1)  # if the server is ending, it must not start another
