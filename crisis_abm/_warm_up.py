"""Compile the model once, so that worker processes find it in the cache.

Numba compiles one function at a time, and the lending markets are half of the work. So where there
is a second core, a second process compiles the other stages meanwhile.
"""

import contextlib
import functools
import subprocess
import sys
from collections.abc import Iterator

from crisis_abm._jit import cache
from crisis_abm._jit.versions import config
from crisis_abm._system.cores import available_cores
from crisis_abm.model import CrisisModel
from crisis_abm.resolution import booking

# Its input closes when its parent ends, however that happens.
_SECOND_PROCESS = """
import gc, os, sys, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
gc.disable()
sys.path[:] = sys.argv[1:]
from crisis_abm import _warm_up
from crisis_abm.markets import lending
lending.clear = lambda *_: None
_warm_up._rehearse()
os._exit(0)
"""


@functools.cache
def warm_up() -> None:
    """Call all the compiled code that a run needs."""
    if config.DISABLE_JIT:  # or a breakpoint would first stop in this run
        return
    with _second_process_if_compiling():
        CrisisModel(run_seed=0).banks_cover_overdrafts()
    _rehearse()


def _rehearse() -> None:
    for skew in 0, 0.5:
        model = CrisisModel(run_seed=0, bank_size_skew=skew, collect_risk=True)
        model.step()
    model.central_bank.network().cascades()
    model.set_parameters(resolution="closure")
    model.ledger.banks["equity"][0] = -100  # far enough for a levy
    model.step()
    booking.pay_households(model.ledger, 0.0)


@contextlib.contextmanager
def _second_process_if_compiling() -> Iterator[list[subprocess.Popen[bytes]]]:
    """Whatever it fails to leave in the cache is compiled here later, with any error in full."""
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        command = [sys.executable, "-P", "-c", _SECOND_PROCESS, *map(str, sys.path)]
        quiet = subprocess.DEVNULL
        if sys.executable and available_cores() > 1:
            with contextlib.suppress(OSError):
                started.append(
                    subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
                )

    try:
        with cache.on_first_miss(start):
            yield started
        for process in started:
            process.wait()
    finally:
        for process in started:
            process.kill()
            process.communicate()
