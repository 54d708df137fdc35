"""One economy under each of the three taxes, on one seed and in step."""

import time
from collections.abc import Mapping
from typing import Any

from crisis_abm.dashboard import stages
from crisis_abm.model import CrisisModel
from crisis_abm.parameters import TAXES

# A frame shows what could be done in this time, so that a pause never waits longer.
SECONDS_PER_FRAME = 0.04


class Comparison:
    def __init__(self, seed: int, parameters: Mapping[str, Any]) -> None:
        self.models = {
            tax: CrisisModel(tax, run_seed=seed, collect_risk=True, **parameters) for tax in TAXES
        }
        self.stage: str | None = None  # the latest, while going stage by stage
        self.stage_lines: dict[str, str] = {}  # what it did in each economy

    @property
    def step(self) -> int:
        """The step in progress, or the last one finished."""
        return max(model.ledger.economy["step"].item() for model in self.models.values())

    @property
    def running(self) -> bool:
        return any(model.running for model in self.models.values())

    @property
    def n_crises(self) -> int:
        return sum(model.crisis is not None for model in self.models.values())

    def advance(self, steps: int, seconds: float = SECONDS_PER_FRAME) -> None:
        """Take up to `steps` steps. Stops early at a new crisis, or when the time is up."""
        deadline, n_crises = time.perf_counter() + seconds, self.n_crises
        self.stage, self.stage_lines = None, {}
        for _ in range(steps):
            for model in self.models.values():
                model.step()
            if self.n_crises > n_crises or not self.running or time.perf_counter() > deadline:
                break

    def advance_stage(self) -> None:
        self.stage_lines = {}
        for tax, model in self.models.items():
            before = stages.totals(model)
            if stage := model.step_stage():
                self.stage = stage
                self.stage_lines[tax] = stages.describe(stage, model, before)
