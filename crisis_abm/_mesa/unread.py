"""Warnings for what a user sets on an agent, and the model would never read."""

import inspect
from collections.abc import Iterable
from typing import Any, TypeVar

from crisis_abm.misuse import names_in_methods, warn
from crisis_abm.parameters import PARAMETERS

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
        if self._name not in vars(instance) and self._name not in _read_by(type(instance)):
            warn(f"no rule reads {type(instance).__name__}.{self._name}; {self._advice}")
        vars(instance)[self._name] = value


def guard_parameters(cls: Class) -> Class:
    """A class decorator: the parameters belong to the model."""
    for name in PARAMETERS:
        if not hasattr(cls, name):
            setattr(cls, name, Unread(name, _advice(name)))
    return cls


def warn_of_class_attributes(base: type, cls: type) -> None:
    for name in dict.fromkeys(
        n for owner in cls.__mro__ if owner not in base.__mro__ for n in vars(owner)
    ):
        ours, theirs = (inspect.getattr_static(owner, name, None) for owner in (base, cls))
        if name in PARAMETERS and not callable(theirs) and name not in _read_by(cls):
            warn(f"no rule reads {cls.__name__}.{name}; {_advice(name)}")
        elif getattr(ours, "is_column", False) and theirs is not ours:
            warn(
                f"{cls.__name__}.{name} hides the ledger's {name}, which the markets go on using; "
                f"to change that, assign to self.{name}"
            )


def warn_of_replaced_methods(watched: list[tuple[Any, str]]) -> None:
    """`watched` has the classes and decisions left to compiled code. Each is warned of once."""
    for cls, name in watched[:]:
        if getattr(cls, name) is not cls._standard[name]:
            watched.remove((cls, name))
            warn(
                f"{cls.__name__}.{name} was replaced, but its agents keep the compiled rule; "
                "override it in a subclass, before the model is built"
            )


def warn_of_patches(agents: Iterable[Any], decisions: Iterable[str]) -> None:
    """Who decides in Python is settled by class, when the model is built."""
    patched = set(decisions).intersection(set().union(*map(vars, agents)))
    for name in sorted(patched):
        warn(
            f"{name} was set on single agents, which may never be asked; override it in a subclass"
        )


def _advice(name: str) -> str:
    return f"set model.{name}, or for single agents override a decision"


def _read_by(cls: type) -> set[str]:
    """The names that the user's own methods, other than those that set an agent up, mention."""
    own = [
        owner for owner in cls.__mro__ if not owner.__module__.startswith(("crisis_abm.", "mesa."))
    ]
    return names_in_methods(own, but_for="__init__")
