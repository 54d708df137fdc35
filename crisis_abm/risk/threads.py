"""Share the work on one large network among the cores."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from crisis_abm._system.cores import available_cores

Task = TypeVar("Task")
Result = TypeVar("Result")

_LEAST_LINKS = 10_000  # on a smaller network, handing out the tasks takes as long as doing them
_MOST_THREADS = 8  # each holds its own defaults in memory


def in_order(
    work: Callable[[Task], Result], tasks: Sequence[Task], n_links: int
) -> Generator[Result, None, None]:
    """Yield `work(task)` for each task in order, using threads if `n_links` makes that pay.

    The results do not depend on the number of cores.
    """
    if n_links < _LEAST_LINKS or len(tasks) < 2:
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(min(available_cores(), _MOST_THREADS))
    try:
        yield from pool.map(work, tasks)
    finally:
        pool.shutdown(cancel_futures=True)
