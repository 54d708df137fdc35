"""The base classes for a policy of your own, and how a run takes one on."""

import abc
import copy
import inspect
import math
from collections import deque
from typing import Any

import numpy as np

from crisis_abm.errors import InputError, warn
from crisis_abm.policies.views import Lender, ProposedLoan
from crisis_abm.validation import warn_of_misspelt_methods

QUESTIONS = ("charge", "max_interbank_loan", "max_firm_loan")
_METHODS = (*QUESTIONS, "update")
_MUTABLE = (np.ndarray, list, dict, set, deque)


class Policy:
    """Override any of the four methods, and pass the class or an instance as `policy`.

    Most loans that are quoted are never made, so only `update` should change anything.
    """

    def charge(self, loan: ProposedLoan) -> float:
        """The tax on an interbank loan, as an amount of money of at least 0."""
        return 0.0

    def max_interbank_loan(self, loan: ProposedLoan) -> float:
        """The most that this lender may lend. The borrower seeks the rest from others."""
        return math.inf

    def max_firm_loan(self, bank: Lender) -> float:
        """The most that a bank may lend to the next firm. It makes no offer for more."""
        return math.inf

    def update(self, model: Any) -> None:
        """Prepare for the next step. Called as the policy comes in, and then between steps."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


class CompiledPolicy(Policy):
    """A `Policy` whose methods Numba compiles, all but `update`.

    They can read the numbers and NumPy arrays on `self`, which `update` is free to change.
    """


class _TaxClass(abc.ABCMeta):
    """A class may derive from both `Policy` and `Tax`, in any order. It is then a full policy."""

    def __new__(cls, name: str, bases: tuple[type, ...], body: dict[str, Any], **more: Any) -> Any:
        policies = [base for base in bases if issubclass(base, Policy)]
        if 0 < sum(isinstance(base, _TaxClass) for base in policies) < len(policies):
            bases = tuple(base for base in bases if base is not Policy)
            body = body | {"_only_charges": False}
        return super().__new__(cls, name, bases, body, **more)


class Tax(Policy, metaclass=_TaxClass):
    """A `Policy` of which only `charge` is called.

    Given to the model as `tax`, it replaces the built-in taxes, and is not copied.
    """

    _stored_as = "crisis_abm.taxes"  # the module by which stored results know it
    _only_charges = True

    @abc.abstractmethod
    def charge(self, loan: ProposedLoan) -> float:
        """The tax on `loan`, as an amount of money of at least 0."""


def only_charges(policy: Policy) -> bool:
    """Whether this is a plain `Tax`, of which no other method is called."""
    return isinstance(policy, Tax) and policy._only_charges


def overridden(policy: Policy, names: tuple[str, ...]) -> list[str]:
    """Those of these methods that the policy defines, and the model calls."""
    called = [name for name in names if name == "charge" or not only_charges(policy)]
    return [name for name in called if getattr(type(policy), name) is not getattr(Policy, name)]


def is_policy(given: Any) -> bool:
    """Whether this is a policy's class or instance, a list of them, or None."""
    return all(issubclass(_class_of(part), Policy) for part in as_list(given))


def is_tax(given: Any) -> bool:
    """Whether this is the class or an instance of a `Tax`."""
    return issubclass(_class_of(given), Tax)


def as_list(given: Any) -> list[Any]:
    """None, one policy or several, as a list."""
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]


def instance_of(given: Any) -> Any:
    """A policy from its class. An instance stays as it is."""
    if not isinstance(given, type):
        return given
    try:
        inspect.signature(given).bind()
    except TypeError as error:
        raise InputError(f"{given.__name__} needs a default for each argument: {error}") from None
    return given()


def for_one_run(given: Any, in_force: Any) -> Any:
    """Instances that belong to this run alone. One that is already in force keeps its state."""
    if not is_policy(given):
        raise InputError(
            f"policy must be a subclass of Policy, an instance or a list of them, not {given!r}; "
            "the built-in policies are parameters, such as tax and exposure_limit"
        )
    kept = {id(policy) for policy in as_list(in_force)}
    policies = [part if id(part) in kept else _fresh(part) for part in as_list(given)]
    return policies if isinstance(given, list | tuple) else next(iter(policies), None)


def _class_of(given: Any) -> type:
    return given if isinstance(given, type) else type(given)


def own_copy(given: Any) -> Any:
    """An instance of a user's class, or a copy of one, that shares no state with another run."""
    rule = instance_of(given) if isinstance(given, type) else _copy(given)
    for name in () if isinstance(rule, Tax) else dir(type(rule)):
        value = inspect.getattr_static(type(rule), name, None)  # state declared on the class
        if isinstance(value, _MUTABLE) and name[:2] != "__" and name not in vars(rule):
            vars(rule)[name] = _copy(value)
    return rule


def _fresh(given: Any) -> Any:
    kind = type(policy := own_copy(given))
    if only_charges(policy):
        for name in _METHODS[1:]:
            if callable(getattr(kind, name)) and getattr(kind, name) is not getattr(Policy, name):
                warn(f"the model never calls {kind.__name__}.{name}(): subclass Policy, not Tax")
        return policy

    for name in _METHODS:
        if not callable(getattr(policy, name)):
            raise InputError(
                f"{kind.__name__}.{name} must be a method; give the number another name"
            )
        if name in vars(policy) and not overridden(policy, (name,)):
            warn(f"the model never calls {kind.__name__}.{name}(): define it in the class")
    if not (warn_of_misspelt_methods(kind, Policy, _METHODS) or overridden(policy, _METHODS)):
        warn(f"{kind.__name__} has no effect: define one of {', '.join(_METHODS)}")
    return policy


def _copy(policy: Any) -> Any:
    try:
        return copy.deepcopy(policy)
    except TypeError as error:
        raise InputError(
            f"each run needs its own copy of {type(policy).__name__}, but: {error}"
        ) from None
