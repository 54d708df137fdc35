"""Compile the model once, so that worker processes find it in the cache.

Numba compiles one function at a time, and the lending markets are half of the work. So where there
is a second core, a second process compiles the other stages meanwhile.
"""

import contextlib
import functools
import os
import subprocess
import sys
import threading
from collections.abc import Iterator

from crisis_abm.machine import cache
from crisis_abm.machine.cores import available_cores
from crisis_abm.markets import lending
from crisis_abm.model import CrisisModel


@functools.cache
def warm_up() -> None:
    """Call all the compiled code that a run needs."""
    if cache.config.DISABLE_JIT:  # or a breakpoint would first stop in this run
        return
    with _second_process_if_compiling():
        CrisisModel(run_seed=0).banks_cover_overdrafts()
    _rehearse()


def _rehearse() -> None:
    for skew in 0, 0.5:
        model = CrisisModel(run_seed=0, bank_size_skew=skew, collect_risk=True)
        model.step()
    model.central_bank.network().cascades()


def _compile_all_but_lending() -> None:
    def exit_with_parent() -> None:
        os.read(0, 1)  # the pipe closes when the parent ends, however it does
        os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
    lending.clear = lambda *_: None
    _rehearse()


@contextlib.contextmanager
def _second_process_if_compiling() -> Iterator[list[subprocess.Popen[bytes]]]:
    """Whatever it fails to leave in the cache is compiled here later, with any error in full."""
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        script = (
            f"import gc, sys; gc.disable(); sys.path[:] = {list(map(str, sys.path))!a}; "
            f"from {__name__} import _compile_all_but_lending as work; work(); gc.freeze()"
        )
        command, quiet = [sys.executable, "-c", script], subprocess.DEVNULL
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
