"""Where Mesa's ways meet an economy kept in a ledger: assignments, and agents that come and go."""

from typing import Any

import mesa

from crisis_abm.agents.base import LedgerAgent, Population, no_newcomers
from crisis_abm.agents.stepping import OwnSteps
from crisis_abm.errors import InputError
from crisis_abm.misuse import warn, warn_of_slips
from crisis_abm.settings import Settings, check_spelling

_EVERY_STEP = frozenset(
    {"steps", "time", "_time", "_write_offs", "agent_id_counter"}
)  # too often to look into
_REGISTERS = ("_agents", "_agents_by_type", "_all_agents")


def _forget_ids(model: mesa.Model) -> None:
    """Mesa 3.3 numbers agents in a table which would keep every model alive for ever."""
    getattr(mesa.Agent, "_ids", {}).pop(model, None)


class _NeedsAgents:
    """Stands for an attribute of the model until its agents are made, and makes them when read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, model: "LedgerModel | None", owner: type) -> Any:
        if model is None:
            return self
        model._make_agents()
        if self._name not in vars(model):
            raise AttributeError(f"{owner.__name__!r} object has no attribute {self._name!r} yet")
        return vars(model)[self._name]


class LedgerModel(mesa.Model):
    """The part of `CrisisModel` that has no economics in it."""

    running: bool
    _is_built = False
    _is_emptied = False
    step_agents = True  # set it to False to call the agents' step() yourself
    STAGES: tuple[str, ...]
    ledger: Any
    households, firms, banks = _NeedsAgents(), _NeedsAgents(), _NeedsAgents()
    _agents, _agents_by_type, _all_agents = _NeedsAgents(), _NeedsAgents(), _NeedsAgents()
    _put_aside: dict[str, Any] | None = None  # Mesa's three registers, while they are empty
    _is_making_agents = False
    _last_id: int

    def __init__(self, seed: int, scenario: Any) -> None:
        super().__init__(rng=seed)
        if scenario is not None:
            self.scenario = scenario
        self._own_steps = OwnSteps()

    def _populate(self, *populations: Population) -> None:
        """Standard agents are made when first asked for: that takes as long as a whole run."""
        self._populations = populations
        self._put_aside = {
            name: self.__dict__.pop(name) for name in _REGISTERS if name in vars(self)
        }
        is_watched = type(self).register_agent is not LedgerModel.register_agent
        if is_watched or not all(population.is_standard for population in populations):
            self._make_agents()

    def _make_agents(self) -> None:
        if self._put_aside is None:
            return
        self.__dict__.update(self._put_aside, _put_aside=None, _is_making_agents=True)
        _forget_ids(self)
        for population in self._populations:
            self.__dict__.setdefault(population.base.table, population.make_agents())
        _forget_ids(self)
        self.__dict__.update(
            _is_making_agents=False, _last_id=max(a.unique_id for a in self.agents)
        )
        if any(kind.step is not mesa.Agent.step for kind in self.agent_types):
            for agent in self.agents:
                self._own_steps.add(agent)

    def _finish_building(self, settings: Settings) -> None:
        """From here on, assignments and new agents are looked into."""
        ours = next(cls for cls in type(self).__mro__ if cls.__module__ == "crisis_abm.model")
        if type(self) is not ours:
            warn_of_slips(ours, type(self), self.STAGES, by_words=False)
        self._settings = settings
        self._is_built = True

    def __setattr__(self, name: str, value: Any) -> None:
        if self._is_built and name not in _EVERY_STEP:
            if name in self._settings.names:
                self._settings.assign(name, value)
                return
            if name not in vars(self) and not hasattr(type(self), name):
                check_spelling("model", name, value)
        elif name == "steps" and value == 2 and not self.ledger.economy["step"][0]:
            warn(f"{type(self).__name__}.step() ran none of the economy; call super().step() in it")
        object.__setattr__(self, name, value)

    def register_agent(self, agent: mesa.Agent) -> None:
        if self._is_making_agents or not self._is_built:
            super().register_agent(agent)
            return
        self._make_agents()
        _forget_ids(self)
        if isinstance(agent, LedgerAgent):
            raise no_newcomers(agent)
        super().register_agent(agent)
        agent.unique_id = self._last_id = self._last_id + 1
        self._own_steps.add(agent)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        if isinstance(agent, LedgerAgent):
            if self.running:
                raise InputError(
                    f"{agent!r} cannot leave a running economy, whose books would no longer "
                    f"balance; to make it idle, override {' or '.join(agent.decisions)}"
                )
            self._is_emptied = True
            getattr(self, agent.table).discard(agent)
        super().deregister_agent(agent)
        self._own_steps.discard(agent)

    def remove_all_agents(self) -> None:
        """End the run and remove its agents. The collected data stay."""
        self.running = False
        super().remove_all_agents()

    def reset_rng(self, rng: Any = None) -> None:
        super().reset_rng(rng)
        self._warn_of_reseeding("rng")

    def reset_randomizer(self, seed: int | None = None) -> None:
        super().reset_randomizer(seed)
        self._warn_of_reseeding("random")

    def _warn_of_reseeding(self, generator: str) -> None:
        if self._is_built:
            warn(f"only your own draws use model.{generator}; the economy's follow run_seed still")

    def _uncount_step(self, n_stages_done: int) -> None:
        """After an error or Ctrl-C, stepping again takes the step up at the stage that stopped."""
        self.steps -= 1
        if not n_stages_done:
            self.ledger.economy["step"] = self.steps

    def _skip_step(self) -> None:
        self.steps -= 1  # Mesa has already counted a step that does not take place
        if self._is_emptied:
            raise InputError("the model cannot step, as its agents were removed; make a new one")
