"""Compile a user's method on its own, as a C function that compiled code calls by address.

The caller is then compiled once, whatever methods it will meet. A method's `self` becomes a
named tuple of the numbers and arrays that it reads, which is left in memory for it.
"""

import dis
import functools
import linecache
import math
import re
import types
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import registry
from numba.core.errors import NumbaError

from crisis_abm._jit.addresses import type_of
from crisis_abm._jit.fingerprint import KNOWN_BY_VERSION, fingerprint, names_in
from crisis_abm._jit.tuples import Addressed
from crisis_abm.errors import InputError

_READ_ONLY = "it assigns to something that it may only read; keep state in update()"
_NUMBERS = (float, int, np.number, np.bool_)

# Numba's annotations do not cover these uses.
intrinsic: Any = extending.intrinsic
njit: Any = numba.njit


def _signature() -> Any:
    """The addresses of `self` and of the window, then a borrower, a lender and an amount.

    It is no constant, since one of Numba's objects would make every fingerprint slow and new.
    """
    return numba.float64(numba.int64, numba.int64, numba.int64, numba.int64, numba.float64)


class LaidOut(NamedTuple):
    """A value as compiled code reads it. The address holds for as long as this is kept."""

    address: int
    memory: np.ndarray
    value: Any


def lay_out(value: Any) -> LaidOut:
    """Put `value` in memory, where a compiled method can read it."""
    return _writer(type_of(value))(value)


class Method:
    """`owner.name(show(window, borrower, lender, amount))`. It holds no address, so it pickles."""

    def __init__(self, owner: Any, name: str, show: Callable[..., Any]) -> None:
        self._owner, self._name, self._show = owner, name, show
        function = getattr(type(owner), name)
        if not isinstance(function, types.FunctionType):
            raise InputError(f"{type(owner).__name__}.{name} must be a plain method, undecorated")
        self._names = names_in(function.__code__)[2]
        # Numba freezes a global, so the method is compiled again once one has changed.
        self._stamp = fingerprint((function, name), [], ["crisis_abm"], as_compiled=True)
        self._frozen = {name: np.copy(value) for name, value in self._outer_numbers().items()}

    def prepare(self, window: Any) -> tuple[int, LaidOut]:
        """The address of the code, compiled if need be, and `self` as it is at this moment."""
        for name, value in self._outer_numbers().items() if self._frozen else ():
            if np.asarray(value).tobytes() != np.asarray(self._frozen.get(name, value)).tobytes():
                raise InputError(
                    f"{type(self._owner).__name__}.{self._name}() was compiled with the value that "
                    f"{name} had, and {name} has changed; keep what changes in a run on self"
                )
        found = {name: _as_number(getattr(self._owner, name, None)) for name in self._names}
        values = {name: value for name, value in found.items() if value is not None}
        own = (0, *values.values())  # never empty
        kinds = (*values, *map(_kind, own))
        variants = _variants(self._stamp)
        if kinds not in variants:
            variants[kinds] = self._compile(("", *values), own, window)
        code, write = variants[kinds]
        return code.address, write(own)

    def _outer_numbers(self) -> dict[str, Any]:
        """The numbers and arrays that the method reads from a module or an enclosing function."""
        function = getattr(type(self._owner), self._name)
        code, cells = function.__code__, function.__closure__ or ()
        outer = {name: function.__globals__.get(name) for name in _globals_of(code)}
        outer |= {
            name: cell.cell_contents for name, cell in zip(code.co_freevars, cells, strict=True)
        }
        for prefix, module in list(outer.items()):
            if isinstance(module, types.ModuleType) and module.__name__ not in KNOWN_BY_VERSION:
                outer |= {f"{prefix}.{name}": vars(module).get(name) for name in self._names}
        return {name: value for name, value in outer.items() if _as_number(value) is not None}

    def _compile(self, names: tuple[str, ...], own: tuple[Any, ...], window: Any) -> Any:
        function, kind = getattr(type(self._owner), self._name), type(self._owner)
        fields = type(kind.__name__, (tuple,), {"_fields": names})
        own_type = numba.types.NamedTuple([numba.typeof(value) for value in own], fields)
        read_own, read_window = _reader(own_type), _reader(type_of(window))
        show = _jit(self._show)
        arguments = type_of(window), *_signature().args[2:]
        show.compile(arguments)
        method = njit(error_model="numpy", boundscheck=True, forceinline=True)(function)
        signature = own_type, show.overloads[arguments].signature.return_type
        try:
            method.compile(signature)
        except Exception as error:  # Numba has many kinds, and not all are a NumbaError
            raise _cannot_compile(kind, function, *_cause(error, function)) from None
        answer = method.overloads[signature].signature.return_type
        if not isinstance(answer, numba.types.Integer | numba.types.Float):
            line = function.__code__.co_firstlineno
            raise _cannot_compile(
                kind, function, line, "it must return a number on every path, and not yes or no"
            )

        @numba.cfunc(_signature(), error_model="numpy")
        def code(own: int, window: int, borrower: int, lender: int, amount: float) -> float:
            try:
                return method(read_own(own), show(read_window(window), borrower, lender, amount))
            except Exception:
                return math.nan

        return code, _writer(numba.typeof(own))


@functools.cache
def _variants(stamp: str) -> dict[Any, Any]:
    """A method's machine code, by the types on `self`. Other values need no new code."""
    return {}


@functools.cache
def _globals_of(code: types.CodeType) -> set[str]:
    return {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}


@functools.cache
def _jit(function: Any) -> Any:
    return njit(forceinline=True)(function)


def _as_number(value: Any) -> Any:
    """The value as compiled code can read it, or None."""
    if value is None or isinstance(value, _NUMBERS):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return np.asarray(value) if value.flags.carray else np.array(value, order="C")
    return None


def _kind(value: Any) -> Any:
    return (value.dtype, value.ndim) if isinstance(value, np.ndarray) else type(value)


def _cause(error: Exception, function: Any) -> tuple[int, str]:
    """The line of the method at which Numba gave up, and why, without its pages of detail."""
    text, code = re.sub(r"\x1b\[[\d;]*m", "", str(error)), function.__code__
    for step in dis.get_instructions(code):
        if step.opname == "STORE_ATTR" and step.positions and step.positions.lineno:
            return step.positions.lineno, _READ_ONLY  # Numba does not say where
    own_lines = {line for _, _, line in code.co_lines()}
    named = [getattr(getattr(error, "loc", None), "line", None)]
    named += map(int, re.findall(r"(?:line |\()(\d+)[:)]", text))
    line = next((n for n in named if n and n in own_lines), code.co_firstlineno)
    if unknown := re.search(r"Unknown attribute '(\w+)' of type (\w+)", text):
        lack = f"{unknown[2]} has no number or NumPy array called {unknown[1]!r}"
        return line, f"{lack}; methods cannot be called"
    if unknown := re.search(r"Untyped global name '(\w+)'", text):
        return line, f"{unknown[1]!r} is not a number, an array or a function under numba.njit"
    if re.search(r"setitem|readonly array", text.partition("During")[0][:200]):
        return line, _READ_ONLY
    reasons = [row for row in text.splitlines() if row.strip() and not row.startswith("Failed in")]
    is_explained = reasons and isinstance(error, NumbaError) and len(reasons[0]) < 150
    return line, reasons[0].strip(" .:") if is_explained else "Numba does not support this"


def _cannot_compile(kind: type, function: Any, line: int, reason: str) -> InputError:
    path = function.__code__.co_filename
    source = linecache.getline(path, line).strip()
    return InputError(
        f"{kind.__name__}.{function.__name__}() cannot be compiled: {reason}.\n"
        f"  {path}, line {line}{source and ': '}{source}\n"
        "Change that line, or subclass Policy to run it in Python."
    )


@intrinsic
def call_address(
    _: Any, code: Any, own: Any, window: Any, borrower: Any, lender: Any, amount: Any
) -> Any:
    """Call the C function at the address `code`. It gives NaN if the method raises an error."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [argument.type for argument in arguments[1:]])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])

    return numba.float64(numba.int64, *_signature().args), generate


def _reader(kind: Any) -> Any:
    """A function for compiled code, which gives the value of this type at an address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = builder.inttoptr(arguments[0], context.get_data_type(kind).as_pointer())
        return context.unpack_value(builder, kind, place)

    return intrinsic(lambda _, address: (kind(numba.int64), generate))


@functools.cache
def _writer(kind: Any) -> Callable[[Any], LaidOut]:
    """A function that lays out a value for `_reader`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = builder.inttoptr(arguments[0], context.get_data_type(kind).as_pointer())
        context.pack_value(builder, kind, arguments[1], place)
        return arguments[0]

    store = intrinsic(lambda _, address, value: (numba.int64(numba.int64, kind), generate))
    # Without Numba's runtime an array is only a pointer, which holds while Python keeps the array.
    write = njit(_nrt=False)(lambda memory, value: store(memory.ctypes.data, value))
    machine_code = write.compile((numba.int64[::1], kind))
    context = registry.cpu_target.target_context
    n_words = context.get_abi_sizeof(context.get_data_type(kind)) // 8 + 1

    def write_out(value: Any) -> LaidOut:
        memory = np.empty(n_words, np.int64)
        fields = tuple(part.address if isinstance(part, Addressed) else part for part in value)
        return LaidOut(machine_code(memory, fields), memory, value)

    return write_out
