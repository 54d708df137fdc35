"""What the three agents share: a row in the ledger, and decisions that a subclass can override."""

import itertools
import math
import numbers
from typing import Any, ClassVar, Generic, TypeVar

import mesa
from mesa.agent import AgentSet

from crisis_abm._mesa.slips import checked_classes, guard_parameters
from crisis_abm.errors import InputError, warn

Value = TypeVar("Value")


@guard_parameters
class LedgerAgent(mesa.Agent):
    """An agent whose state is row `index` of one of the ledger's tables."""

    table: ClassVar[str]
    decisions: ClassVar[tuple[str, ...]]
    _standard: ClassVar[dict[str, Any]]  # the methods that the compiled loops stand in for

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "decisions" in vars(cls) and LedgerAgent in cls.__bases__:
            cls._standard = {name: getattr(cls, name) for name in cls.decisions}

    def __init__(self, model: Any, index: int = -1) -> None:
        if index < 0:
            raise no_newcomers(self)
        super().__init__(model)
        self.index = index

    @property
    def _row(self) -> Any:
        return getattr(self.model.ledger, self.table)[self.index]

    def __repr__(self) -> str:
        return f"{type(self).__name__} {self.index}"


_OWN_INIT = LedgerAgent.__init__


def no_newcomers(agent: LedgerAgent) -> InputError:
    """The error for an agent that comes late. The ledger has a fixed row for each."""
    size = "n_workers" if agent.table == "households" else f"n_{agent.table}"
    return InputError(
        f"a {type(agent).__name__} cannot join a model that is already built; give CrisisModel "
        f"{size}, and the class as {agent.table.removesuffix('s')}_class"
    )


class Column(Generic[Value]):
    """A property that reads and writes the agent's own entry in the column of the same name."""

    is_column = True

    def __init__(self, description: str) -> None:
        self.__doc__ = description

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, agent: LedgerAgent | None, owner: type) -> Value:
        return self if agent is None else agent._row[self.name].item()  # type: ignore[return-value]

    def __set__(self, agent: LedgerAgent, value: Value) -> None:
        if value is None or (isinstance(value, numbers.Real) and not math.isfinite(value)):
            raise InputError(f"the {self.name} of {agent!r} must be a finite number, not {value!r}")
        agent._row[self.name] = value
        if self.name == "defaulted" and value:
            warn("defaulted only records a crisis; to make a bank fail, give it negative equity")


class Population:
    """The agents of one kind, and which of them make a decision in their own way."""

    def __init__(self, model: Any, base: type[LedgerAgent], classes: Any) -> None:
        self._model, self.base, self._classes = model, base, checked_classes(base, classes)
        self._random = model.random
        is_patched = base.step is not mesa.Agent.step or base.__init__ is not _OWN_INIT
        self.is_standard = set(self._classes) == {base} and not is_patched
        self.members: list[Any] = []
        self.overriding: dict[str, list[Any]] = {decision: [] for decision in base.decisions}
        self.left_to_compiled_code = [
            (cls, decision)
            for cls, decision in itertools.product(dict.fromkeys(self._classes), base.decisions)
            if getattr(cls, decision) is getattr(base, decision)
        ]

    def make_agents(self) -> AgentSet:
        """Make an agent for each row of the ledger's table, dealing out the classes in turn."""
        model, base, classes = self._model, self.base, self._classes
        rows = range(len(getattr(model.ledger, base.table)))
        self.members = [cls(model, row) for row, cls in zip(rows, itertools.cycle(classes))]
        for decision in base.decisions:
            own = {cls for cls in classes if (cls, decision) not in self.left_to_compiled_code}
            self.overriding[decision] = [a for a in self.members if type(a) in own] if own else []
        return AgentSet(self.members, random=self._random)

    def ask(self, decision: str, column: str) -> None:
        """Overwrite the compiled answer in `column` for the agents that have their own."""
        for agent in self.overriding[decision]:
            agent._row[column] = checked(agent, decision, getattr(agent, decision)())


def checked(agent: LedgerAgent, decision: str, answer: Any, may_refuse: bool = False) -> float:
    """Stop a bad answer here, before it spreads through the books as NaN."""
    if may_refuse and answer is None:
        return math.inf
    if not isinstance(answer, numbers.Real) or not 0 <= float(answer) < math.inf:
        raise InputError(
            f"{type(agent).__name__}.{decision}() must give a finite number of at least 0, "
            f"not {answer!r}"
        )
    return float(answer)
