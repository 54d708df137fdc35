"""The one error that bad input raises, and warnings for code that does not do what was meant."""

import inspect
import warnings
from types import FrameType

_OURS = ("crisis_abm", "mesa")


class InputError(ValueError):
    """A parameter, file or option is wrong. The message names the cause and is fit to show."""


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in this package or in Mesa the cause was found."""
    warnings.warn(message, stacklevel=users_frame()[1])


def users_frame() -> tuple[FrameType | None, int]:
    """The user's code that led to this call, and its `stacklevel` as the caller would give it."""
    frame, level = inspect.currentframe(), 0
    while frame and not is_users(frame.f_globals.get("__name__", "")):
        frame, level = frame.f_back, level + 1
    return frame, level


def is_users(module: str) -> bool:
    """Whether the module of this name is neither ours nor Mesa's."""
    return module.partition(".")[0] not in _OURS
