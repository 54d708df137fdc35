"""Get the compiled code ready in the background, so that the page can say what it waits for."""

import functools
import gc
import threading

from crisis_abm._jit.cache import has_compiled
from crisis_abm._warm_up import warm_up
from crisis_abm.dashboard.session.tab import Tab

_ready = threading.Event()


@functools.cache
def begin(is_server: bool = True) -> None:
    """Start getting ready, once. In a server, also tune the garbage collector afterwards."""
    threading.Thread(target=_rehearse, args=[is_server], daemon=True).start()


def status() -> str | None:
    """Return what the page is waiting for, "loading" or "compiling", or None once all is ready."""
    if _ready.is_set():
        return None
    return "compiling" if has_compiled.is_set() else "loading"


def _rehearse(is_server: bool) -> None:
    try:
        warm_up()
        tab = Tab("max_steps=3")
        run = tab.answer("refresh")["economies"][-1]["run"]
        tab.answer("piece", run=run, number=0)
        tab.answer("what_if", run=run, step=2, bank=0)
        tab.answer("desk", run=run, step=2)
        tab.answer("lesson")
        if is_server:
            # What is loaded by now stays for good. Setting it aside keeps later collections short.
            gc.collect()
            gc.freeze()
            # A full one visits every agent of every run, so it is made ten times as rare.
            young, middle, full = gc.get_threshold()
            gc.set_threshold(young, middle, 10 * full)
    finally:
        _ready.set()
