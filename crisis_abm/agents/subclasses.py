"""Checks on the agent classes that a user gives the model."""

import inspect
from collections.abc import Sequence
from typing import Any

from crisis_abm.agents.stepping import takes
from crisis_abm.errors import InputError
from crisis_abm.misuse import near_miss, warn

_VERBS = {"get", "set", "make", "decide", "choose", "compute", "calculate"}


def checked_classes(base: Any, given: Any) -> list[Any]:
    """One class or several as a list. Warns of methods that look like decisions but are none."""
    classes = list(given) if isinstance(given, Sequence) else [given]
    if not classes or not all(isinstance(c, type) and issubclass(c, base) for c in classes):
        raise InputError(
            f"{base.__name__.lower()}_class must be a subclass of {base.__name__}, "
            "or a list of them"
        )
    for cls in dict.fromkeys(classes):
        if cls is base:
            continue
        if not takes(cls.__init__, "self", "model", "index"):
            raise InputError(
                f"{cls.__name__}.__init__() must take (self, model, index), "
                "and pass both on to super().__init__()"
            )
        for name in _unused_methods(base, cls):
            if meant := _decision_meant(name, (*base.decisions, "step")):
                warn(f"the model never calls {cls.__name__}.{name}(); did you mean {meant!r}?")
    return classes


def _unused_methods(base: type, cls: type) -> list[str]:
    """The public methods that `cls` adds, less the helpers that its other methods name."""
    methods, named = {}, set()
    for owner in cls.__mro__:
        for name, method in vars(owner).items() if owner not in base.__mro__ else ():
            function = getattr(method, "__func__", method)
            if inspect.isfunction(function):
                methods[name] = function
                named |= set(function.__code__.co_names) - {name}
    return [n for n in methods if n[0] != "_" and n not in named and not hasattr(base, n)]


def _decision_meant(name: str, decisions: Sequence[str]) -> str | None:
    """A slip of the pen, a verb too many (`make_plan`) or a word too few (`consumption`)."""
    words = [word for word in name.lower().split("_") if word not in _VERBS]
    shortened = (d for d in decisions if len(words) == 1 and words[0] in d.split("_"))
    return near_miss("_".join(words), decisions) or next(shortened, None)
