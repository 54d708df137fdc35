"""Check a value against its range, and a name against those that are known."""

import dataclasses
import difflib
import numbers
from collections.abc import Iterable
from typing import Any

from crisis_abm.errors import InputError, warn


@dataclasses.dataclass(frozen=True)
class Parameter:
    """The name, default, meaning and range of one value. `from_paper` is false for ours."""

    name: str
    default: Any
    symbol: str
    description: str
    low: float = 0
    high: float = 0
    choices: tuple[str, ...] = ()
    from_paper: bool = True
    adds_up: bool = False  # the choices after the first can be joined with +

    @property
    def allowed(self) -> str:
        """The range, in words."""
        if self.adds_up:
            return f"{', '.join(self.choices)} or a sum such as {'+'.join(self.choices[-2:])}"
        if self.choices:
            return f"{', '.join(self.choices[:-1])} or {self.choices[-1]}"
        if isinstance(self.default, bool):
            return "true or false"
        return f"{self.low:,} to {self.high:,}"

    def check(self, value: Any) -> Any:
        """Return `value` as a plain Python value, or say what is wrong with it."""
        if getattr(value, "shape", None) == ():
            value = value.item()  # sweeps often hold NumPy scalars
        if self.adds_up and isinstance(value, str):
            parts = [part.strip() for part in value.split("+")]
            known = [choice for choice in self.choices[1:] if choice in parts]
            if len(known) == len(parts):
                return "+".join(known)  # in one order, so that a sum has one name
        if self.choices:
            valid, wanted = isinstance(value, str) and value in self.choices, self.allowed
        elif isinstance(self.default, bool):
            valid, wanted = isinstance(value, bool), self.allowed
        else:
            whole = isinstance(self.default, int)
            wanted = f"a {'whole ' if whole else ''}number from {self.allowed}"
            valid = (
                isinstance(value, numbers.Real)
                and not isinstance(value, bool)
                and self.low <= value <= self.high  # type: ignore[operator]
                and not (whole and value % 1)
            )
        if not valid:
            raise InputError(f"{self.name} must be {wanted}, not {value!r}")
        return type(self.default)(value)


def check_names(names: Iterable[str], known: Iterable[str], kind: str) -> None:
    """Refuse the first unknown name, and suggest the nearest known one."""
    known = list(known)
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(str(name), known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"
            raise InputError(f"unknown {kind} {name!r}; {hint}")


def near_miss(name: str, known: Iterable[str], likeness: float = 0.85) -> str | None:
    """The known name that `name` looks like a slip for, if any. Case does not count."""
    return next(iter(difflib.get_close_matches(name.lower(), list(known), 1, likeness)), None)


def warn_of_misspelt_methods(cls: type, base: type, called: Iterable[str]) -> bool:
    """Warn of a subclass's methods that nearly have the name of one that is `called`.

    One that the subclass overrides as well is taken to be a helper. Returns whether it warned.
    """
    inherited = [name for name in called if getattr(cls, name) is getattr(base, name)]
    added = [name for name in dir(cls) if name[0] != "_" and not hasattr(base, name)]
    slips = {n: near_miss(n, inherited) for n in added if callable(getattr(cls, n, None))}
    for name, meant in slips.items():
        if meant:
            warn(f"the model never calls {cls.__name__}.{name}(); did you mean {meant!r}?")
    return any(slips.values())
