"""Errors and warnings for what a user sets on an agent, and the model would never read."""

import inspect
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from crisis_abm._mesa.stepping import takes
from crisis_abm.errors import InputError, is_users, warn
from crisis_abm.parameters import PARAMETERS
from crisis_abm.validation import warn_of_misspelt_methods

Class = TypeVar("Class", bound=type)


class Unread:
    """Stands for a name on a class until an instance sets it, which then gets a warning.

    A `__setattr__` would do the same, and slow down the making of every agent.
    """

    def __init__(self, name: str, advice: str) -> None:
        self._name, self._advice = name, advice

    def __get__(self, instance: Any, owner: type) -> Any:
        if instance is None or self._name not in vars(instance):
            raise AttributeError(
                f"{owner.__name__} has no attribute {self._name!r}; {self._advice}"
            )
        return vars(instance)[self._name]

    def __set__(self, instance: Any, value: Any) -> None:
        if self._name not in vars(instance) and not _may_read(type(instance)):
            warn(f"no rule reads {type(instance).__name__}.{self._name}; {self._advice}")
        vars(instance)[self._name] = value


def guard_parameters(cls: Class) -> Class:
    """A class decorator: the parameters belong to the model, and not to this class."""
    for name in PARAMETERS:
        if not hasattr(cls, name):
            setattr(cls, name, Unread(name, _advice(name)))
    return cls


def checked_classes(base: Any, given: Any) -> list[Any]:
    """One subclass of the agent `base`, or several, as a list. Slips in them are warned of."""
    classes = list(given) if isinstance(given, Sequence) else [given]
    if not classes or not all(isinstance(c, type) and issubclass(c, base) for c in classes):
        raise InputError(
            f"{base.__name__.lower()}_class must be a subclass of {base.__name__}, "
            "or a list of them"
        )
    for cls in dict.fromkeys(cls for cls in classes if cls is not base):
        if not takes(cls.__init__, "self", "model", "index"):
            raise InputError(
                f"{cls.__name__}.__init__() must take (self, model, index), "
                "and pass both on to super().__init__()"
            )
        _warn_of_class_attributes(base, cls)
        warn_of_misspelt_methods(cls, base, (*base.decisions, "step"))
    return classes


def warn_of_replaced_methods(watched: list[Any]) -> list[Any]:
    """`watched` has each class, decision and method left to compiled code. Returns the intact."""
    for entry in watched:
        cls, name, standard = entry
        if getattr(cls, name) is not standard:
            watched = [other for other in watched if other is not entry]
            warn(
                f"{cls.__name__}.{name} was replaced, but its agents keep the compiled rule; "
                "override it in a subclass, before the model is built"
            )
    return watched


def warn_of_patches(agents: Iterable[Any], decisions: Iterable[str]) -> None:
    """Warn of decisions set on single agents. Who decides in Python is settled by class."""
    patched = set(decisions).intersection(set().union(*map(vars, agents)))
    for name in sorted(patched):
        warn(
            f"{name} was set on single agents, which may never be asked; override it in a subclass"
        )


def _warn_of_class_attributes(base: type, cls: type) -> None:
    for name in dict.fromkeys(
        n for owner in cls.__mro__ if owner not in base.__mro__ for n in vars(owner)
    ):
        ours, theirs = (inspect.getattr_static(owner, name, None) for owner in (base, cls))
        if name in PARAMETERS and not _may_read(cls):
            warn(f"no rule reads {cls.__name__}.{name}; {_advice(name)}")
        elif getattr(ours, "is_column", False) and theirs is not ours:
            warn(
                f"{cls.__name__}.{name} hides the ledger's {name}, which the markets go on using; "
                f"to change that, assign to self.{name}"
            )


def _advice(name: str) -> str:
    return f"use model.set_parameters({name}=...), or for single agents override a decision"


def _may_read(cls: type) -> bool:
    """Whether the user gave this class any method, besides the one that sets an agent up."""
    return any(
        name != "__init__" and (inspect.isroutine(member) or isinstance(member, property))
        for owner in cls.__mro__[:-1]
        if is_users(owner.__module__) and owner.__module__ != "typing"
        for name, member in vars(owner).items()
    )
