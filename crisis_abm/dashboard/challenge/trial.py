"""Run one entry on a round's seeds, with a stress test every few steps. For a worker process."""

import functools
import gc
from collections.abc import Sequence
from typing import Any

import numpy as np

from crisis_abm._warm_up import warm_up
from crisis_abm.experiments.runs import MeasuredModel
from crisis_abm.model import CrisisModel
from crisis_abm.risk.cascade import SURVIVES, cascade
from crisis_abm.risk.links import links_of, net_exposures

N_SEEDS, N_STEPS = 20, 100
STEPS_BETWEEN_TESTS = 5
OUTCOMES = ("seed", "steps", "crisis", "total_volume", "firm_credit")


def stress_losses(model: CrisisModel) -> float:
    """The losses ℒ if one bank failed now, as a mean over the banks, under the law in force.

    A round sees only a few real crises for each entry, too few to rank them by.
    """
    owed, equity = model.ledger.interbank_loans["principal"], model.ledger.banks["equity"].copy()
    at_stake = net_exposures(owed) if model.parameters.net_cascades else owed.copy()
    links, debts = links_of(at_stake), at_stake.sum(axis=1)
    fell_in = [cascade(links, equity, first) for first in np.eye(len(equity), dtype=bool)]
    return float(np.mean((np.array(fell_in) != SURVIVES) @ debts))


def run_trial(arguments: dict[str, Any], seeds: Sequence[int]) -> list[dict[str, Any]]:
    """Run a model with these keywords on each seed, and return the rows of `run_seed`."""
    get_ready()
    return [run_seed(arguments, seed) for seed in seeds]


def run_seed(arguments: dict[str, Any], seed: int) -> dict[str, Any]:
    """Run one seed, and return its outcome with the number and total losses of its stress tests."""
    model, tests = MeasuredModel(run_seed=seed, **arguments), []
    while model.running:
        model.step()
        if model.steps % STEPS_BETWEEN_TESTS == 0 and not model.crisis:
            tests.append(stress_losses(model))
    outcome = model.datacollector.model_vars["outcome"][-1]
    row = {name: outcome[name] for name in OUTCOMES}
    return row | {"stress_losses": sum(tests), "stress_tests": len(tests)}


@functools.cache
def get_ready() -> None:
    """Load the compiled model into this worker, once."""
    warm_up()
    gc.freeze()  # or each collection of a finished model would also walk all imported modules
