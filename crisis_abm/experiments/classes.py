"""The user's classes as text that can be stored: "module:Class", or "module:Class(share=0.1)"."""

import ast
import importlib
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from crisis_abm.errors import InputError

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_CALL = re.compile(rf"""\s*([^\s()+]+)\s*(\((?:{_QUOTED}|[^()'"])*\))?\s*(\+|\Z)""")


class Call(NamedTuple):
    """The name of a policy or a class, and the keywords for its constructor."""

    name: str
    numbers: dict[str, Any]

    def __str__(self) -> str:
        keywords = ", ".join(f"{key}={value!r}" for key, value in self.numbers.items())
        return f"{self.name}({keywords})" if keywords else self.name


def read_calls(text: str) -> list[Call]:
    """Split a sum such as "srt+mine:Cap(share=0.1)" into its parts, without evaluating it."""
    calls, place = [], 0
    while match := _CALL.match(text, place):
        calls.append(Call(match[1], _read_numbers(match[2] or "()")))
        if not match[3]:
            return calls
        place = match.end()
    raise InputError(f"cannot read {text!r}; write NAME, NAME(key=0.1) or NAME+NAME")


def write_calls(calls: Iterable[Call]) -> str:
    """Join calls into the text that `read_calls` reads."""
    return "+".join(map(str, calls))


def _read_numbers(brackets: str) -> dict[str, Any]:
    try:
        call: Any = ast.parse(f"call{brackets}", mode="eval").body
        if call.args or not all(keyword.arg for keyword in call.keywords):
            raise ValueError
        return {keyword.arg: _literal(keyword.value) for keyword in call.keywords}
    except (SyntaxError, ValueError, TypeError):
        raise InputError(f"cannot read {brackets}; write numbers as (key=0.1, other=2)") from None


def _literal(node: ast.expr) -> Any:
    words = {"true": True, "false": False, "inf": float("inf")}
    return (
        words[node.id]
        if isinstance(node, ast.Name) and node.id in words
        else ast.literal_eval(node)
    )


def as_text(value: Any) -> Any:
    """A class, or a table with "class" and its numbers, as text. Anything else stays as it is."""
    if isinstance(value, type):
        return f"{value.__module__}:{value.__qualname__}"
    if not isinstance(value, Mapping):
        return value
    if "class" not in value:
        raise InputError('a table of numbers needs its class: { class = "module:Class", ... }')
    for key, number in value.items():
        if isinstance(number, Mapping) and number.keys() == {"low", "high"}:
            raise InputError(f"{key} cannot have a range; list its values, as in {key} = [1, 2]")
    numbers = {k: v.item() if hasattr(v, "item") else v for k, v in value.items() if k != "class"}
    return str(Call(as_text(value["class"]), numbers))


def import_class(key: str, name: str, base: type | tuple[type, ...]) -> type:
    """Import `name`, written "module:Class", which must be a subclass of `base`.

    `key` is the setting that named it, for the message of an error.
    """
    module, colon, attribute = name.partition(":")
    if not colon:
        raise InputError(f'{key} must be written "module:Class", not {name!r}')
    try:
        found = getattr(importlib.import_module(module), attribute)
    except Exception as error:  # importing runs the user's module, which can raise anything
        raise InputError(f"{key}: cannot import {name!r} ({error})") from None
    if not (isinstance(found, type) and issubclass(found, base)):
        bases = " or ".join(cls.__name__ for cls in (base if isinstance(base, tuple) else [base]))
        raise InputError(f"{key}: {name!r} is not a subclass of {bases}")
    return found


def build(key: str, call: Call, base: type | tuple[type, ...]) -> Any:
    """Import the class that `call` names, as `import_class` does, and return an instance."""
    cls = import_class(key, call.name, base)
    try:
        return cls(**call.numbers)
    except Exception as error:
        raise InputError(f"{key}: cannot make {call} ({type(error).__name__}: {error})") from None
