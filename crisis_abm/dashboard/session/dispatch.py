"""Turn a client's request into a call of a method, but only as its signature allows."""

import inspect
import typing
from collections.abc import Mapping
from types import UnionType
from typing import Any

from crisis_abm.errors import InputError
from crisis_abm.files.text import printable

MAX_LENGTH = 10_000  # of a text or a list


def call(owner: object, prefix: str, action: str, details: Mapping[str, Any]) -> Any:
    """Call the owner's method `prefix + action`, if the details have the types that it names."""
    method = getattr(owner, prefix + action, None)
    if method is None:
        raise InputError(f"there is no action {printable(action, 40)!r}")
    signature = inspect.signature(method)
    try:
        given = signature.bind(**details).arguments
    except TypeError as error:
        raise InputError(f"{action}: {printable(str(error), 80)}") from None
    for name, value in given.items():
        if not _fits(value, signature.parameters[name].annotation):
            raise InputError(f"{action}: {name} is of the wrong kind, or too long")
    return method(**details)


def _fits(value: Any, kind: Any) -> bool:
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if kind is Any:  # handed on to another method, whose own signature then counts
        return True
    if origin is UnionType:
        return any(_fits(value, part) for part in parts)
    if isinstance(value, str | list | dict) and len(value) > MAX_LENGTH:
        return False
    if origin is None:
        return type(value) is kind
    items = value.values() if isinstance(value, dict) else value
    return isinstance(value, origin) and all(_fits(item, parts[-1]) for item in items)
