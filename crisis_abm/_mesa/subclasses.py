"""Checks on the agent classes that a user gives the model."""

from collections.abc import Sequence
from typing import Any

from crisis_abm._mesa.stepping import takes
from crisis_abm._mesa.unread import warn_of_class_attributes
from crisis_abm.errors import InputError
from crisis_abm.misuse import warn_of_slips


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
        warn_of_class_attributes(base, cls)
        warn_of_slips(base, cls, (*base.decisions, "step"))
    return classes
