"""A teacher's own policies and resolutions. Only the teacher names a class, never a link."""

import inspect
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from crisis_abm.dashboard.controls.policies import CHOICES, LONGEST_SHORT, Choice
from crisis_abm.dashboard.controls.resolutions import RESOLUTIONS
from crisis_abm.errors import InputError
from crisis_abm.experiments.classes import build, read_calls
from crisis_abm.policies.base import Policy
from crisis_abm.resolution import Resolution
from crisis_abm.taxes import Tax
from crisis_abm.validation import Parameter

LARGEST_STRENGTH = 1_000_000_000


def add_custom_policy(text: str) -> None:
    """Add "module:Class" or "module:Class(share=0.1)" to what panels can show.

    The numbers that its constructor takes become its strengths, and its docstring the caption.
    """
    _add("policy", text, (Policy, Tax), CHOICES)


def add_custom_resolution(text: str) -> None:
    """Add a `Resolution` to what can follow a default. It is named and read as a policy is."""
    if text in RESOLUTIONS:
        raise InputError(f"{text} is built in; to open with it, use --link resolution={text}")
    _add("resolution", text, (Resolution,), RESOLUTIONS)


def add_class(kind: Any, numbers: Mapping[str, Any]) -> None:
    """Add a policy or a resolution, given as its class. It replaces an earlier one of its name."""
    if not (isinstance(kind, type) and issubclass(kind, Policy | Tax | Resolution)):
        raise InputError(f"offer takes a subclass of Policy, Tax or Resolution, not {kind!r}")
    choices, name = RESOLUTIONS if issubclass(kind, Resolution) else CHOICES, kind.__name__
    if name in choices and not choices[name].custom_class:
        raise InputError(f"offer: the name {name} is built in; give the class another")
    try:
        kind(**numbers)
    except Exception as error:
        raise InputError(f"offer: cannot make {name} ({type(error).__name__}: {error})") from None
    choices[name] = _choice(kind, numbers)


def _add(noun: str, text: str, bases: tuple[type, ...], choices: dict[str, Choice]) -> None:
    call, *more = read_calls(text)
    if more:
        raise InputError(f"--{noun} takes one class, not the sum {text!r}; repeat it for several")
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    kind = type(build(f"--{noun}", call, bases))
    name = kind.__name__
    if name in choices:
        raise InputError(f"--{noun}: there is already a {noun} called {name}")
    choices[name] = _choice(kind, call.numbers)


def _choice(kind: type, numbers: Mapping[str, Any]) -> Choice:
    name, noun = kind.__name__, "resolution" if issubclass(kind, Resolution) else "policy"
    arguments = inspect.signature(kind).parameters.values()
    values = {a.name: a.default for a in arguments if a.default is not a.empty} | dict(numbers)
    whole = {a.name for a in arguments if a.annotation in (int, "int")}
    strengths = {
        key: _strength(key, value if key in whole else float(value))
        for key, value in values.items()
        if type(value) in (int, float) and abs(value) <= LARGEST_STRENGTH
    }
    fixed = {key: value for key, value in numbers.items() if key not in strengths}
    caption = (kind.__doc__ or f"The teacher's own {noun}, {name}.").strip().splitlines()[0]
    return Choice(
        name,
        name,
        name[:LONGEST_SHORT],
        caption,
        tuple(strengths.values()),
        tuple(fixed.items()),
        kind,
    )


def _strength(name: str, default: float) -> Parameter:
    low = -LARGEST_STRENGTH if default < 0 else 0
    return Parameter(name, default, name, "", low, LARGEST_STRENGTH)
