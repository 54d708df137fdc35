"""A short hash of code, with all the functions, classes and constants that it uses.

It is taken from what Python has loaded, not from the files. So it describes the code that
would really run, wherever a name was defined, and comments and layout do not count.
"""

import contextlib
import dis
import enum
import functools
import hashlib
import importlib
import importlib.util
import random
import sys
import types
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

_PLAIN = (type(None), bool, int, float, complex, str, bytes)
_PLUMBING = "crisis_abm._jit."  # it changes no result, and has state that differs by process
KNOWN_BY_VERSION = frozenset({"numpy", "numba", "llvmlite", *sys.stdlib_module_names})
_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)


def fingerprint(
    value: Any, packages: Collection[str], without: Collection[str] = (), as_compiled: bool = False
) -> str:
    """A hash of `value` and all that it uses.

    Installed libraries count by name only. So do those in `without`, but not `packages`. With
    `as_compiled`, the functions and constants of any library count, as Numba builds them in.
    """
    reader = _Reader(packages, without, as_compiled)
    digest, waiting = hashlib.sha256(), [value]
    seen: dict[int, tuple[int, Any]] = {}  # holds on to each object, or its id could be reused
    while waiting:
        value = waiting.pop()
        if type(value) in _PLAIN:
            token = repr(value)
        elif id(value) in seen:
            token = f"as {seen[id(value)][0]}"
        else:
            if type(value) not in (tuple, frozenset):  # Python shares these or not, as it likes
                seen[id(value)] = len(seen), value
            parts = reader.parts(value)
            waiting += parts
            token = f"{len(parts)} parts"
        digest.update(token.encode(errors="replace") + b"\0")
    return digest.hexdigest()[:16]


class _Reader:
    """Takes an object apart, into whatever decides how it behaves."""

    def __init__(
        self, packages: Collection[str], without: Collection[str], as_compiled: bool
    ) -> None:
        self._packages, self._without, self._as_compiled = packages, without, as_compiled

    def parts(self, value: Any) -> list[Any]:
        """What `value` consists of, one level down."""
        if type(value) in (tuple, list):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if isinstance(value, types.ModuleType):
            return self._of_module(value)
        if isinstance(value, type):
            return self._of_class(value)
        if isinstance(value, types.FunctionType):
            return self._of_function(value)
        if isinstance(value, types.CodeType):
            arguments = value.co_argcount, value.co_kwonlyargcount, value.co_varnames
            return [
                value.co_code,
                value.co_exceptiontable,
                value.co_consts,
                value.co_names,
                arguments,
            ]
        if isinstance(value, types.MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, enum.Enum):
            return [type(value), value.name, value.value]
        if isinstance(value, np.dtype):
            return [str(value)]
        return self._of_object(value)

    def _is_read(self, module: str) -> bool:
        package = module.partition(".")[0]
        if package in self._without or module.startswith(_PLUMBING):
            return False
        return package in self._packages or not _is_installed(package)

    def _is_built_in(self, module: str) -> bool:
        """Whether Numba builds in what it takes from this library, which is otherwise not read."""
        package = module.partition(".")[0]
        is_left_out = package in KNOWN_BY_VERSION or package in ("crisis_abm", *self._without)
        return self._as_compiled and not (is_left_out or self._is_read(module))

    def _of_module(self, module: types.ModuleType) -> list[Any]:
        if not self._is_read(module.__name__):
            return [module.__name__]
        # Which submodules a package has loaded is chance. `_of_function` takes those in use.
        return [
            (name, value)
            for name, value in sorted(vars(module).items())
            if not name.startswith("__") and not _is_submodule(value, module)
        ]

    def _of_class(self, cls: type) -> list[Any]:
        if not self._is_read(str(cls.__module__)):
            return [vars(cls).get("_stored_as", cls.__module__), cls.__qualname__]
        members = [
            (name, value)
            for name, value in sorted(vars(cls).items())
            if not name.startswith("__") or isinstance(value, types.FunctionType)
        ]
        return [cls.__bases__, *members]

    def _of_function(self, function: types.FunctionType) -> list[Any]:
        scope = function.__globals__
        module = scope.get("__name__", "")
        if not (self._is_read(module) or self._is_built_in(module)):
            if hasattr(function, "__wrapped__"):
                return [function.__wrapped__]
            return [function.__module__, function.__qualname__]
        loaded, imported, names = names_in(function.__code__)
        used = [scope.get(name) for name in loaded]
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # not filled in yet
                used.append(cell.cell_contents)
        used += self._import(imported, names, scope.get("__package__"))
        followed = set()
        for value in used:  # it grows, to follow package.module.rule
            if isinstance(value, types.ModuleType) and value not in followed:
                followed.add(value)
                members = [vars(value).get(name) for name in names]
                if self._is_built_in(value.__name__):
                    used += members
                elif self._is_read(value.__name__):
                    used += [member for member in members if _is_submodule(member, value)]
        return [function.__code__, function.__defaults__, function.__kwdefaults__, *used]

    def _import(self, imported: list[str], names: list[str], package: str | None) -> Iterator[Any]:
        """The user's modules that a function imports only when it is called."""
        for name in imported:
            with contextlib.suppress(Exception):  # the call will meet that, and report it
                name = importlib.util.resolve_name(name, package)
                if self._is_read(name) and name.partition(".")[0] != "crisis_abm":
                    yield __import__(name, fromlist=names)

    def _of_object(self, value: Any) -> list[Any]:
        if isinstance(value, _GENERATORS):
            return [type(value)]  # its state is no rule
        with contextlib.suppress(Exception):  # a file or a lock has nothing to show
            if hasattr(value, "py_func"):  # compiled by Numba
                fast = getattr(value, "targetoptions", {}).get("fastmath")
                return [value.py_func, fast] if fast else [value.py_func]
            if hasattr(value, "__wrapped__"):
                return [value.__wrapped__]
            # What `pickle` would save covers arrays, tables, paths and the user's own objects.
            saved = value.__reduce_ex__(4)
            if isinstance(saved, str):
                return [type(value), saved]
            return [*saved[:3], *(list(items or ()) for items in saved[3:5])]
        return [type(value)]


def _is_submodule(value: Any, package: types.ModuleType) -> bool:
    return isinstance(value, types.ModuleType) and value.__name__.startswith(f"{package.__name__}.")


@functools.cache
def _is_installed(package: str) -> bool:
    if package in sys.stdlib_module_names:
        return True
    try:
        spec = importlib.util.find_spec(package)
    except (ImportError, ValueError):
        return False  # a script or a notebook
    places = [spec.origin or "", *(spec.submodule_search_locations or ())] if spec else []
    return any({"site-packages", "dist-packages"} & set(Path(place).parts) for place in places)


@functools.cache
def names_in(code: types.CodeType) -> tuple[list[str], list[str], list[str]]:
    """The globals that code reads, the modules that it imports, and every name in it."""
    loaded, imported, names = [], [], list(code.co_names)
    argument = 0
    # The bytes are read directly, as `dis` would add half a second to every command.
    for operation, byte in zip(code.co_code[::2], code.co_code[1::2], strict=True):
        name, argument = dis.opname[operation], argument | byte
        if name in ("LOAD_GLOBAL", "LOAD_NAME"):
            loaded.append(code.co_names[argument >> 1 if name == "LOAD_GLOBAL" else argument])
        argument = argument << 8 if name == "EXTENDED_ARG" else 0
    if dis.opmap["IMPORT_NAME"] in code.co_code[::2]:
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for place, step in enumerate(steps):
            if step.opname == "IMPORT_NAME":
                imported.append("." * steps[place - 2].argval + step.argval)
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType):
            for found, more in zip((loaded, imported, names), names_in(inner), strict=True):
                found += more
    return list(dict.fromkeys(loaded)), imported, list(dict.fromkeys(names))
