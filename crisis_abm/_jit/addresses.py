"""Teach Numba to take a tuple under `by_address` as one address.

It would take the tuple apart on every call from Python, and pass it on to each function as
hundreds of numbers. That slows a step by a fifth, and compiling by more.
"""

import itertools
import zlib
from typing import Any, cast

import numba
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate

from crisis_abm._jit.tuples import Addressed

extending: Any = numba.extending  # Numba's annotations do not cover these uses
_WORD = ir.IntType(64)


def type_of(value: Any) -> Any:
    """`numba.typeof`, but for the tuples that go by address."""
    if not hasattr(value, "_fields"):
        return numba.typeof(value)
    fields = [type_of(field) for field in value]
    if isinstance(value, Addressed):
        return _Address(fields, type(value))
    return types.BaseTuple.from_types(fields, type(value))


class _Address(types.Type):
    def __init__(self, fields: list[Any], instance_class: Any) -> None:
        self.types, self.instance_class = tuple(fields), instance_class
        super().__init__(f"&{instance_class.__name__}({', '.join(map(str, fields))})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """The name in a symbol. The full one would run to pages."""
        return f"{self.instance_class.__name__}{zlib.crc32(self.name.encode())}", ()


@extending.register_model(_Address)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Address) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@extending.unbox(_Address)
def _from_python(kind: _Address, value: Any, c: Any) -> Any:
    address = c.unbox(types.uint64, value)  # `entry_point` passes the number, not the tuple
    return extending.NativeValue(
        c.builder.inttoptr(address.value, _WORD.as_pointer()), address.is_error
    )


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = _Address

    def generic_resolve(self, kind: _Address, name: str) -> Any:  # type: ignore[override]
        return dict(zip(kind.instance_class._fields, kind.types, strict=True)).get(name)


@extending.lower_getattr_generic(_Address)
def _read_field(context: Any, builder: Any, kind: _Address, address: Any, name: str) -> Any:
    *before, wanted = kind.types[: kind.instance_class._fields.index(name) + 1]
    places = itertools.count(sum(map(_n_words, before)))

    def word(kind: Any) -> Any:
        pointer = builder.gep(address, [_WORD(next(places))], inbounds=True)
        loaded = builder.load(builder.bitcast(pointer, context.get_value_type(kind).as_pointer()))
        # The words never change, so a loop need not read them again after each of its writes.
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
        return loaded

    def field(kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, [field(part) for part in cast(Any, kind)])
        if isinstance(kind, types.Boolean):
            return builder.icmp_unsigned("!=", word(types.uint64), _WORD(0))
        if not isinstance(kind, types.Array):
            return word(kind)
        # The array gets no owner, so no references to it are counted.
        model = context.data_model_manager[kind]
        array = context.get_constant_null(kind)
        for part in "nitems", "itemsize", "data", "shape", "strides":
            value = field(model.get_type(part))
            array = builder.insert_value(array, value, model.get_field_position(part))
        return array

    return field(wanted)


def _n_words(kind: Any) -> int:
    if isinstance(kind, types.BaseTuple):
        return sum(map(_n_words, cast(Any, kind)))
    return 3 + 2 * kind.ndim if isinstance(kind, types.Array) else 1
