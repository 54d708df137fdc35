"""Make a model's agents only when something asks for them. It takes as long as a whole run.

To put that off, this fills Mesa's private registers of agents late.
"""

import copy
import threading
from typing import Any

import mesa

from crisis_abm._mesa.agent import Population

_SETS = ("households", "firms", "banks")
_REGISTERS = ("_agents", "_agents_by_type", "_all_agents")  # Mesa's
_one_at_a_time = threading.RLock()


class OnDemand:
    """Stands for an attribute of the model until its agents are made, and makes them when read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, model: Any, owner: type) -> Any:
        if model is None:
            return self
        maker = vars(model).get("_agent_maker")
        found = maker.make(model) if maker else vars(model)
        if self._name not in found:
            raise AttributeError(f"{owner.__name__!r} object has no attribute {self._name!r} yet")
        return found[self._name]


class AgentMaker:
    """The model gets all its agents or none, whatever Ctrl-C or another thread does meanwhile."""

    def __init__(self, model: Any, populations: tuple[Population, ...]) -> None:
        own = vars(model)
        self._empty = {name: own.pop(name) for name in _REGISTERS if name in own}
        for name in _SETS:
            own.pop(name, None)  # a subclass's placeholder
        self.populations, self.in_progress = populations, dict[str, Any]()
        self._is_done = False

    def make(self, model: Any) -> dict[str, Any]:
        """Where the sets and registers are: in the model, or here while they are being filled."""
        with _one_at_a_time:
            if not self._is_done and not self.in_progress:
                try:
                    self._fill(model)
                finally:
                    self.in_progress = {}
            return self.in_progress or vars(model)

    def _fill(self, model: Any) -> None:
        self.in_progress = made = {name: copy.copy(empty) for name, empty in self._empty.items()}
        made["_all_agents"].random = self._empty["_all_agents"].random
        forget_ids(model)
        if "agent_id_counter" in vars(model):
            model.agent_id_counter = 1
        for population in self.populations:
            made[population.base.table] = population.make_agents()
        forget_ids(model)
        made["_last_id"] = max(agent.unique_id for agent in model.agents)
        vars(model).update(made | vars(model))
        self._is_done = True


def forget_ids(model: mesa.Model) -> None:
    """Mesa 3.3 numbers agents in a table which would keep every model alive for ever."""
    getattr(mesa.Agent, "_ids", {}).pop(model, None)
