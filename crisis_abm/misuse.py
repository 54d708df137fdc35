"""Warnings for code that runs, but not as its author meant."""

import difflib
import inspect
import warnings
from collections.abc import Iterable, Sequence

_VERBS = {"get", "set", "make", "decide", "choose", "compute", "calculate"}


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in this package or in Mesa the cause was found."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("crisis_abm", "mesa"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def near_miss(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is a slip for. The first letter must fit: beta is not zeta."""
    name = name.lower()
    for close in difflib.get_close_matches(name, [k for k in known if k[0] == name[:1]], n=1):
        likeness = difflib.SequenceMatcher(None, close, name).ratio()
        letters_astray = round((1 - likeness) * (len(name) + len(close)))
        is_other_word = close == "step" and len(name) == 4 and set(name) != set(close)  # stop
        if (letters_astray <= 2 and not is_other_word) or likeness >= 0.85:
            return close
    return None


def warn_of_slips(base: type, cls: type, called: Sequence[str], by_words: bool = True) -> bool:
    """Warn of methods that look like those `called` but are not. Returns whether there are any."""
    find = _decision_meant if by_words else near_miss
    slips = {name: find(name, called) for name in unused_methods(base, cls)}
    for name, meant in slips.items():
        if meant:
            warn(f"the model never calls {cls.__name__}.{name}(); did you mean {meant!r}?")
    return any(slips.values())


def names_in_methods(classes: Iterable[type], but_for: str) -> set[str]:
    """The attributes and globals that these classes' methods and properties mention."""
    members = [m for cls in classes for name, m in vars(cls).items() if name != but_for]
    functions = [getattr(member, "fget", getattr(member, "__func__", member)) for member in members]
    return {name for f in functions if inspect.isfunction(f) for name in f.__code__.co_names}


def unused_methods(base: type, cls: type) -> list[str]:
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
