"""Compile the model once, so that worker processes find it in Numba's cache."""

import functools
import sys

from numba.core import event

from crisis_abm.model import CrisisModel


class _Announcer(event.Listener):
    announced = False

    def on_start(self, _: event.Event) -> None:
        if not self.announced:
            self.announced = True
            print("Compiling the model, once only (about half a minute)...", file=sys.stderr)

    def on_end(self, _: event.Event) -> None:
        pass


@functools.cache
def warm_up() -> None:
    """Call all the compiled code that a run needs, and say so if that will take a while."""
    with event.install_listener("numba:compile", _Announcer()):
        # Banks this thin fail soon, which reaches the code for a cascade.
        CrisisModel("srt", run_seed=0, initial_equity=2, collect_risk=True).run_model()
