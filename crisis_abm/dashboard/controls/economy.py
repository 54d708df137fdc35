"""What one panel runs: a seed, the parameters, and a policy that comes in at some step."""

import dataclasses
import hashlib
from functools import cached_property
from typing import Any

from crisis_abm.dashboard.controls.policies import Choice
from crisis_abm.dashboard.controls.resolutions import RESOLUTIONS
from crisis_abm.model import CrisisModel
from crisis_abm.parameters import PARAMETERS, unused

Values = tuple[tuple[str, Any], ...]


@dataclasses.dataclass(frozen=True)
class Economy:
    """All that decides a panel's run. Equal economies have the same run, and so share it."""

    seed: int
    parameters: Values
    policy: Choice
    strengths: Values
    start: int  # the first step under the policy
    # A teacher's own takes the place of the parameter `resolution`.
    resolution: Choice = RESOLUTIONS["stop"]
    resolution_numbers: Values = ()

    @property
    def goes_on(self) -> bool:
        """Whether the run goes on after a default."""
        return self.resolution.name != "stop"

    @cached_property
    def key(self) -> str:
        """A short hash, by which the browser asks about this economy's run."""
        return hashlib.sha256(repr(self).encode()).hexdigest()[:16]

    def build(self, kind: type[CrisisModel] = CrisisModel, **options: Any) -> CrisisModel:
        """Return a model of class `kind` at step 0. `options` are more keywords for it."""
        arguments = dict(self.parameters) | (self._policy_arguments() if self.start == 1 else {})
        arguments |= self.resolution.arguments(dict(self.resolution_numbers), "resolution")
        return kind(run_seed=self.seed, **arguments, **options)

    def step(self, model: CrisisModel) -> None:
        """Advance `model` by a step, and first switch the policy on if its step has come."""
        self._bring_in_policy(model)
        model.step()

    def step_stage(self, model: CrisisModel) -> str | None:
        """Advance `model` by a stage, as `step` does by a step, and return the stage's name."""
        self._bring_in_policy(model)
        return model.step_stage()

    def unused(self) -> dict[str, str]:
        """Return the parameters that this run never reads, each with the one that makes it so."""
        values = {name: field.default for name, field in PARAMETERS.items()} | dict(self.parameters)
        is_custom = self.policy.custom_class is not None
        return unused(values | ({} if is_custom else self._policy_arguments()), is_custom)

    def _bring_in_policy(self, model: CrisisModel) -> None:
        if self.start > 1 and model.running and model.ledger.economy["step"] == self.start - 1:
            model.set_parameters(**self._policy_arguments())

    def _policy_arguments(self) -> dict[str, Any]:
        return self.policy.arguments(dict(self.strengths))
