"""One seed for a run, from the three keywords by which Mesa's tools and ours give it."""

import contextlib
import dataclasses
from typing import Any

import numpy as np

from crisis_abm.errors import InputError, warn
from crisis_abm.parameters import MAX_SEED, SEED


def read_seed(name: str, value: Any) -> int | None:
    """A seed from a number, or from the text in a form's field. None if there is none."""
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            value = int(value) if value.strip() else None
    return None if value is None else dataclasses.replace(SEED, name=name).check(value)


def choose_seed(run_seed: Any, seed: Any, rng: Any) -> int:
    """`run_seed` or `seed` if given, else an integer `rng`, else a seed drawn from `rng`."""
    run_seed, seed = read_seed("run_seed", run_seed), read_seed("seed", seed)
    if None not in (run_seed, seed) and run_seed != seed:
        raise InputError(f"seed ({seed}) and run_seed ({run_seed}) are one thing; give only one")
    if isinstance(rng, str | float):
        rng = read_seed("rng", rng)
    if (given := seed if run_seed is None else run_seed) is not None:
        if rng is not None and not np.array_equal(rng, given):
            warn(f"rng has no effect, as {'seed' if run_seed is None else 'run_seed'} is given too")
        return given
    if isinstance(rng, int | np.integer) and 0 <= rng <= MAX_SEED:
        return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(MAX_SEED))
    except (TypeError, ValueError):
        raise InputError(f"rng must be a seed or a NumPy Generator, not {rng!r}") from None
