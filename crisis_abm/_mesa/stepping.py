"""Mesa's `step()`, for the agents that have one: each is called once a step."""

import inspect
from typing import Any

import mesa

from crisis_abm.errors import warn


class CustomSteps:
    """The agents whose `step()` the model calls, in the order in which they were made."""

    def __init__(self) -> None:
        self._last_step: dict[mesa.Agent, int | None] = {}
        self._is_callable: dict[type, bool] = {}
        self._has_warned = False

    def add(self, agent: mesa.Agent) -> None:
        """Step this agent from now on, if it has a `step()` that takes no arguments."""
        kind: Any = type(agent)
        if kind not in self._is_callable:
            self._is_callable[kind] = kind.step is not mesa.Agent.step and takes(agent.step)
        if self._is_callable[kind]:
            self._last_step[agent] = None
            agent.step = _CalledByUser(self, agent)

    def discard(self, agent: mesa.Agent) -> None:
        """Step this agent no more."""
        self._last_step.pop(agent, None)

    def run(self) -> None:
        """Call each agent's `step()` once."""
        for agent in list(self._last_step):
            if agent in self._last_step:  # an earlier agent may have removed it
                self._last_step[agent] = agent.model.steps
                type(agent).step(agent)

    def hand_over(self, agent: mesa.Agent) -> bool:
        """Leave an agent to the code that steps it. Returns whether it has had this step."""
        if agent in self._last_step and not self._has_warned:
            self._has_warned = True
            warn(
                f"the model calls {type(agent).__name__}.step() once a step, so you need not; "
                "from now on it leaves to you each agent that you step yourself, or all of them "
                "with model.step_agents = False"
            )
        return self._last_step.pop(agent, None) == agent.model.steps


class _CalledByUser:
    """Stands in for `agent.step`, or `agents.shuffle_do("step")` would step each agent twice."""

    def __init__(self, custom_steps: CustomSteps, agent: mesa.Agent) -> None:
        self._custom_steps, self._agent = custom_steps, agent

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if self._agent.model.step_agents and self._custom_steps.hand_over(self._agent):
            return None
        return type(self._agent).step(self._agent, *arguments, **keywords)


def takes(function: Any, *arguments: Any) -> bool:
    """Whether `function` can be called with just these arguments."""
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        return False
    return True
