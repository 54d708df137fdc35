"""Where Mesa's ways meet an economy kept in a ledger: assignments, and agents that come and go."""

from typing import Any

import mesa

from crisis_abm._mesa.agent import LedgerAgent, Population, no_newcomers
from crisis_abm._mesa.keywords import check_spelling
from crisis_abm._mesa.on_demand import AgentMaker, OnDemand, forget_ids
from crisis_abm._mesa.settings import Settings
from crisis_abm._mesa.stepping import CustomSteps
from crisis_abm.errors import InputError, warn
from crisis_abm.validation import warn_of_misspelt_methods

_EVERY_STEP = frozenset({"steps", "time", "agent_id_counter"})  # set too often to look into


class LedgerModel(mesa.Model):
    """The part of `CrisisModel` that has no economics in it."""

    running: bool
    time: float
    _is_built = False
    _is_emptied = False
    step_agents = True  # set it to False to call the agents' step() yourself
    STAGES: tuple[str, ...]
    ledger: Any
    households, firms, banks = OnDemand(), OnDemand(), OnDemand()
    _agents, _agents_by_type, _all_agents = OnDemand(), OnDemand(), OnDemand()
    _last_id: int

    def __init__(self, seed: int, scenario: Any) -> None:
        super().__init__(rng=seed)
        if scenario is not None:
            self.scenario = scenario
        self._custom_steps = CustomSteps()

    def _populate(self, *populations: Population) -> None:
        """The agents wait until they are asked for, unless the user's code has a part in them."""
        self._agent_maker = AgentMaker(self, populations)
        hooks = "register_agent", "households", "firms", "banks"
        is_watched = any(getattr(type(self), n) is not getattr(LedgerModel, n) for n in hooks)
        if is_watched or not all(population.is_standard for population in populations):
            self._agent_maker.make(self)
            if any(kind.step is not mesa.Agent.step for kind in self.agent_types):
                for agent in self.agents:
                    self._custom_steps.add(agent)

    def __copy__(self) -> "LedgerModel":
        self._agent_maker.make(self)  # a shallow copy shares them
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin

    def _finish_building(self, settings: Settings) -> None:
        """From here on, assignments and new agents are looked into."""
        ours = next(cls for cls in type(self).__mro__ if cls.__module__ == "crisis_abm.model")
        if type(self) is not ours:
            warn_of_misspelt_methods(type(self), ours, self.STAGES)
        self._settings = settings
        self._is_built = True

    def __setattr__(self, name: str, value: Any) -> None:
        if self._is_built and name[0] != "_" and name not in _EVERY_STEP:
            if name in self._settings.names:
                self._settings.assign(name, value)
                return
            if name not in vars(self) and not hasattr(type(self), name):
                check_spelling("model", name, value)
        elif name == "steps" and value == 2 and not self.ledger.economy["step"][0]:
            warn(f"{type(self).__name__}.step() ran none of the economy; call super().step() in it")
        object.__setattr__(self, name, value)

    def register_agent(self, agent: mesa.Agent) -> None:
        """As in Mesa, but no household, firm or bank can join a model that is built."""
        if not self._is_built or self._agent_maker.make(self) is not vars(self):
            super().register_agent(agent)
            return
        forget_ids(self)
        if isinstance(agent, LedgerAgent):
            raise no_newcomers(agent)
        super().register_agent(agent)
        agent.unique_id = self._last_id = self._last_id + 1
        self._custom_steps.add(agent)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        """As in Mesa, but no household, firm or bank can leave a running economy."""
        if isinstance(agent, LedgerAgent):
            if self.running:
                raise InputError(
                    f"{agent!r} cannot leave a running economy, whose books would no longer "
                    f"balance; to make it idle, override {' or '.join(agent.decisions)}"
                )
            self._is_emptied = True
            getattr(self, agent.table).discard(agent)
        super().deregister_agent(agent)
        self._custom_steps.discard(agent)

    def remove_all_agents(self) -> None:
        """End the run and remove its agents. The collected data stay."""
        self.running = False
        super().remove_all_agents()

    def reset_rng(self, rng: Any = None) -> None:
        """Reseed `model.rng`, which only the user's own draws use."""
        super().reset_rng(rng)
        self._warn_of_reseeding("rng")

    def reset_randomizer(self, seed: int | None = None) -> None:
        """Reseed `model.random`, which only the user's own draws use."""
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

    def _do_step(self) -> None:
        """Mesa 3.5 schedules the next step as one ends. After an error it would wait for ever."""
        steps = self.steps
        try:
            super()._do_step()
        except BaseException:
            self.time -= self.steps == steps
            self._default_schedule._schedule_next(self.time + 1)
            raise

    def _run_early_events(self) -> None:
        """Run the events of Mesa 3.5 that come before the next step, as `step()` would."""
        if not hasattr(self, "_default_schedule"):
            return
        events, step, now = self._event_list, self._default_schedule._current_event, self.time
        try:
            while step and not events.is_empty() and events.peek_ahead(1)[0] < step:
                event = events.pop_event()
                self.time = event.time
                event.execute()
        finally:
            if self.time != now:
                self.time = now  # or `step()` would go on by a whole unit from the event

    def _skip_step(self) -> None:
        self.steps -= 1  # Mesa has already counted a step that does not take place
        if self._is_emptied:
            raise InputError("the model cannot step, as its agents were removed; make a new one")
