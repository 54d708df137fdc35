"""Compile the model once, so that worker processes find it in the cache."""

import functools

from crisis_abm.machine.cache import config
from crisis_abm.model import CrisisModel


@functools.cache
def warm_up() -> None:
    """Call all the compiled code that a run needs."""
    if not config.DISABLE_JIT:  # or a breakpoint would first stop in this run
        # Banks this thin fail soon, which reaches the code for a cascade.
        CrisisModel("srt", run_seed=0, initial_equity=2, collect_risk=True).run_model()
        CrisisModel(run_seed=0, bank_size_skew=0.5).step()
