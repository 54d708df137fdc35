"""Mesa's `DataCollector`, mended so that reporters and `batch_run` miss no agent and no step."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any

import mesa

from crisis_abm.errors import InputError, warn


class CheckedCollector(mesa.DataCollector):
    """A collector that checks its reporters, and takes more of them later."""

    def __init__(self, agent_reporters: Any, agenttype_reporters: Any, tables: Any) -> None:
        by_type = {}
        for kind, reporters in _as_dict("agenttype_reporters", agenttype_reporters).items():
            if not (isinstance(kind, type) and issubclass(kind, mesa.Agent)):
                raise InputError(f"agenttype_reporters takes classes such as Bank, not {kind!r}")
            by_type[kind] = self._reporters(
                kind, _as_dict(f"{kind.__name__}'s reporters", reporters)
            )
        super().__init__(
            {"step": "steps"},
            self._reporters(mesa.Agent, _as_dict("agent_reporters", agent_reporters)),
            by_type,
            tables,
        )

    def add_reporter(self, name: str, reporter: Any) -> None:
        """Collect another column, with any Mesa model reporter. Steps already run get None."""
        if name in self.model_vars and name not in self.model_reporters:
            raise InputError(f"{name!r} is a standard column; give the reporter another name")
        self.model_vars[name] = [None] * len(self.model_vars["step"])
        self.model_reporters[name] = reporter

    def add_reporters(self, reporters: Any) -> None:
        """`add_reporter` for each in a dict, by column name."""
        for name, reporter in _as_dict("model_reporters", reporters).items():
            self.add_reporter(name, reporter)

    def get_agent_vars_dataframe(self) -> Any:
        """A row for each step and agent, and a column for each of the `agent_reporters`."""
        if not self.agent_reporters:
            raise UserWarning(  # as Mesa does
                "No agent reporters: use CrisisModel(agent_reporters={'equity': 'equity'})"
            )
        return super().get_agent_vars_dataframe()

    @staticmethod
    def _reporters(kind: type, reporters: Mapping[str, Any]) -> dict[str, Any]:
        return {n: _Attribute(kind, r) if isinstance(r, str) else r for n, r in reporters.items()}

    def _record_agenttype(self, model: Any, agent_type: type) -> Iterator[tuple[Any, ...]]:
        # Mesa would leave out the subclasses of Bank as soon as there is one plain Bank.
        reporters = self.agenttype_reporters[agent_type].values()
        for agent in model.agents.select(agent_type=agent_type):
            yield model.steps, agent.unique_id, *(copy.deepcopy(r(agent)) for r in reporters)


def _as_dict(name: str, reporters: Any) -> Mapping[Any, Any]:
    if reporters is not None and not isinstance(reporters, Mapping):
        raise InputError(
            f"{name} must be a dict, not {reporters!r}; for batch_run, put the dict in a list"
        )
    return reporters or {}


class _Attribute:
    """Reports an attribute, or None for an agent without it: a household has no equity."""

    def __init__(self, kind: type, name: str) -> None:
        self.kind, self.name, self._is_checked = kind, name, False

    def __call__(self, agent: mesa.Agent) -> Any:
        if not self._is_checked:
            self._is_checked = True
            agents = agent.model.agents.select(agent_type=self.kind)
            if not any(hasattr(other, self.name) for other in agents):
                warn(f"no {self.kind.__name__} has an attribute {self.name!r} to report")
        return getattr(agent, self.name, None)


class _KeepsTheLast(list[int]):
    """The steps collected. Mesa 3.5's `batch_run` takes every nth, and would miss the crisis."""

    def __getitem__(self, which: Any) -> Any:
        taken = super().__getitem__(which)
        is_every_nth = isinstance(which, slice) and which.start is None and which.stop is None
        is_short = is_every_nth and (which.step or 1) > 1 and (len(self) - 1) % which.step
        return [*taken, self[-1]] if self and is_short else taken


def record(model: Any) -> None:
    """Collect a finished step, with our collector or with one that a subclass put in its place."""
    collector = model.datacollector
    collector.collect(model)
    if not isinstance(collector, mesa.DataCollector):
        return
    # Mesa 3.3's batch_run takes the first row to be step 0, in the agents' records too.
    counts_from_zero = not hasattr(collector, "_collection_steps")
    if not counts_from_zero and type(collector._collection_steps) is list:
        collector._collection_steps = _KeepsTheLast(collector._collection_steps)
    rows = len(next(iter(collector.model_vars.values()), ()))
    if rows > model.steps + (not counts_from_zero):
        if not hasattr(collector, "_has_warned"):
            collector._has_warned = True
            warn(
                "the model collects each step itself; other calls of collect() add rows, "
                "with which batch_run in Mesa 3.3 misses the crisis"
            )
    elif counts_from_zero and collector.agent_reporters:
        collector._agent_records[model.steps - 1] = collector._agent_records.pop(model.steps)
