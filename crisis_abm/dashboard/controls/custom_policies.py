"""A teacher's own policies. Only the command line names a class: never a link, or an upload."""

import inspect
import sys
from pathlib import Path

from crisis_abm.dashboard.controls.policies import CHOICES, LONGEST_SHORT, Choice
from crisis_abm.errors import InputError
from crisis_abm.experiments.classes import build, read_calls
from crisis_abm.policies.base import Policy
from crisis_abm.taxes import Tax
from crisis_abm.validation import Parameter

LARGEST_STRENGTH = 1_000_000_000


def add_custom_policy(text: str) -> None:
    """Add "module:Class" or "module:Class(share=0.1)" to what panels can show.

    The numbers that its constructor takes become its strengths, and its docstring the caption.
    """
    call, *more = read_calls(text)
    if more:
        raise InputError(f"--policy takes one class, not the sum {text!r}; repeat it for several")
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    kind = type(build("--policy", call, (Policy, Tax)))
    name = kind.__name__
    if name in CHOICES:
        raise InputError(f"--policy: there is already a policy called {name}")

    arguments = inspect.signature(kind).parameters.values()
    values = {a.name: a.default for a in arguments if a.default is not a.empty} | call.numbers
    whole = {a.name for a in arguments if a.annotation in (int, "int")}
    strengths = {
        key: _strength(key, value if key in whole else float(value))
        for key, value in values.items()
        if type(value) in (int, float) and abs(value) <= LARGEST_STRENGTH
    }
    fixed = {key: value for key, value in call.numbers.items() if key not in strengths}
    caption = (kind.__doc__ or f"The teacher's own policy, {name}.").strip().splitlines()[0]
    CHOICES[name] = Choice(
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
