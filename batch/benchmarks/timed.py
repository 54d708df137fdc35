"""Tasks that model.py times, in this version of the package and in its baseline.

So they use only what every release has. Each line of input names a task and its arguments, and
gets the seconds for one unit of that task.
"""

import contextlib
import json
import os
import sys
import time

from risk import banking_system

from crisis_abm import CrisisModel
from crisis_abm.risk import ExposureNetwork


@contextlib.contextmanager
def on_first_core():
    """Cores can differ in speed by a fifth, and each version's process would keep to its own."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@on_first_core()
def step(**arguments):
    """Seconds for a whole run's steps, data collection included, and their number."""
    model = CrisisModel(**arguments)
    start = time.perf_counter()
    model.run_model()
    return time.perf_counter() - start, model.steps


def quote(n_banks, borrower, lenders):
    """From the matrix on, with 10 links for each bank."""
    liabilities, capital = banking_system(n_banks, 10 * n_banks)
    start = time.perf_counter()
    ExposureNetwork(liabilities, capital).marginal_effects(borrower, lenders, 1.0)
    return time.perf_counter() - start, 1


if __name__ == "__main__":
    for line in sys.stdin:
        name, arguments = json.loads(line)
        print(json.dumps({"step": step, "quote": quote}[name](**arguments)), flush=True)
