"""Many seeds under each panel's policy, run in the background."""

import dataclasses
import threading
from collections.abc import Mapping
from concurrent.futures import Future
from typing import Any

from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.dashboard.server import workers
from crisis_abm.dashboard.views.distributions import OUTCOMES
from crisis_abm.dashboard.views.frames import recent_volume, standing_network
from crisis_abm.experiments.runs import MeasuredModel
from crisis_abm.parameters import MAX_SEED
from crisis_abm.validation import Parameter

SEEDS = Parameter("seeds", 40, "", "Seeds to run under each policy", 1, 10_000)


def run_seed(economies: Mapping[str, Economy], seed: int, step: int) -> list[dict[str, Any]]:
    """Run each economy on `seed`. Returns a row each: how it ends, and its figures at `step`."""
    rows = []
    for label, economy in economies.items():
        try:
            seeded = dataclasses.replace(economy, seed=seed)
            row = _run_on(seeded) if economy.goes_on else _run(seeded, step)
        except Exception as error:
            row = {"seed": seed, "error": f"{type(error).__name__}: {error}"}
        rows.append({"tax": label} | row)
    return rows


def _run(economy: Economy, step: int) -> dict[str, Any]:
    model, shown = economy.build(MeasuredModel), {}
    while model.running:
        economy.step(model)
        if model.steps == step and not model.crisis:
            loss = standing_network(model).expected_systemic_loss()
            shown = {"loss_at_step": loss, "volume_at_step": recent_volume(model)}
    outcome = model.datacollector.model_vars["outcome"][-1]
    return {name: outcome[name] for name in OUTCOMES if name in outcome} | shown


def _run_on(economy: Economy) -> dict[str, Any]:
    """A run that goes on is judged as a whole. Unemployment and recession are in per cent."""
    model = economy.build(MeasuredModel)
    while model.running:
        economy.step(model)
    outcome = model.datacollector.model_vars["outcome"][-1]
    return {
        **{name: outcome[name] for name in ("seed", "steps", "n_crises")},
        "unemployment": 100 * (1 - outcome["employment"]),
        "recession": 100 * outcome["recession_steps"] / outcome["steps"],
        "public_money": outcome["paid_by_fund"] + outcome["paid_by_households"],
        "private_losses": outcome["losses"] + outcome["paid_by_depositors"],
        "paid_by_banks": outcome["losses"],
        **{name: outcome[name] for name in ("paid_by_depositors", "unfunded", "tax_paid")},
    }


class MonteCarlo:
    """Runs the economies on `n_seeds` seeds in the background, from the moment it is made.

    It gives each worker only one seed at a time, so that other tabs' jobs get their turn.
    """

    def __init__(self, economies: Mapping[str, Economy], n_seeds: int, step: int) -> None:
        self.economies, self.n_seeds, self.step = economies, n_seeds, step
        self.first_seed = min(next(iter(economies.values())).seed, MAX_SEED - n_seeds + 1)
        self.failure = ""
        self._rows: list[dict[str, Any]] = []
        self._waiting = iter(range(self.first_seed, self.first_seed + n_seeds))
        self._started: set[Future[Any]] = set()
        self._lock = threading.RLock()
        for _ in range(workers.N_WORKERS):
            self._start_next()

    @property
    def running(self) -> bool:
        """Whether any seed is still to come."""
        with self._lock:
            return bool(self._started)

    def rows(self) -> list[dict[str, Any]]:
        """A row for each finished run. Every policy has the same seeds."""
        with self._lock:
            return sorted(self._rows, key=lambda row: row["seed"])

    def cancel(self) -> None:
        """Stop running seeds. The rows that have come in stay."""
        with self._lock:
            started, self._started, self._waiting = self._started, set(), iter(())
        for future in started:
            future.cancel()

    def _start_next(self) -> None:
        with self._lock:
            if (seed := next(self._waiting, None)) is not None:
                future = workers.submit(run_seed, self.economies, seed, self.step)
                self._started.add(future)
                future.add_done_callback(self._collect)

    def _collect(self, future: Future[Any]) -> None:
        with self._lock:
            if future not in self._started:
                return
            self._started.remove(future)
            try:
                self._rows += future.result()
                self._start_next()
            except Exception as error:
                self.failure = f"The runs stopped early: {error}"
                self._started, self._waiting = set(), iter(())
