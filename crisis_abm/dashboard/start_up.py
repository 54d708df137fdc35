"""Get the compiled code ready in the background, so that the page can say what it waits for."""

import gc
import threading

from crisis_abm.dashboard.tab import Tab
from crisis_abm.machine.cache import has_compiled
from crisis_abm.warm_up import warm_up

_ready = threading.Event()


def begin() -> None:
    threading.Thread(target=_rehearse, daemon=True).start()


def status() -> str | None:
    """What the page is waiting for, or None."""
    if _ready.is_set():
        return None
    return "compiling" if has_compiled.is_set() else "loading"


def _rehearse() -> None:
    try:
        warm_up()
        tab = Tab("step=2")
        tab.answer("refresh")
        tab.answer("focus", tax="srt", bank=0)
        tab.answer("what_if")
        tab.answer("view", view="desk")
        del tab
        # What is loaded by now stays for good. Setting it aside keeps later collections short.
        gc.collect()
        gc.freeze()
    finally:
        _ready.set()
