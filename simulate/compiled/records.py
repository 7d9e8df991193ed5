"""Objects that Python builds and compiled code reads and changes, in the same memory.

numba's own classes cannot be cached, and a tuple of arrays is copied into every call. A `Record` is one address. Each
field takes a word: a number, or the address of an array, of a record, or of a list of records that ends with 0.
"""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils, imputils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_builtin, models, register_model

Floats = Annotated[np.ndarray, np.float64]
Ints = Annotated[np.ndarray, np.int64]
_WORD = ir.IntType(64)


class Record:
    """A subclass lists its fields by annotations. Those that are not given start at 0."""

    def __init__(self, **fields: object) -> None:
        self.__dict__["words"] = np.zeros(len(_fields(type(self))), np.int64)
        for name, value in fields.items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        if isinstance(value, int | float | np.number):
            self._word(name)[0] = value
            return
        target = np.array([*map(address, value), 0], np.int64) if isinstance(value, list) else value
        self._word(name)[0] = address(target)
        self.__dict__.update({name: value, f"memory of {name}": target})

    def __getattr__(self, name: str) -> Any:
        return self._word(name).item()

    def _word(self, name: str) -> np.ndarray:
        position, kind = _fields(type(self))[name]
        return self.words[position : position + 1].view(float if kind is float else np.int64)


def address(target: Record | np.ndarray) -> int:
    """Return where a record or an array lies."""
    return (target.words if isinstance(target, Record) else target).ctypes.data


def _layout(record: type) -> dict[str, tuple[int, Any]]:
    hints = get_type_hints(record, include_extras=True)
    return {name: (position, kind) for position, (name, kind) in enumerate(hints.items())}


_fields: Callable[[type], dict[str, tuple[int, Any]]] = cache(_layout)


class _Reference(types.Type):
    def __init__(self, record: type) -> None:
        self.record = record
        # numba tells types apart by their names, and records of two modules may be called alike.
        super().__init__(f"{record.__module__}.{record.__name__}")


class _List(types.CPointer, types.IterableType):
    @property
    def iterator_type(self) -> "_Cursor":
        return _Cursor(f"cursor in {self.name}", self.dtype)


class _Cursor(types.SimpleIteratorType):
    pass


def _type_of(kind: Any) -> Any:
    if get_origin(kind) is Annotated:
        return types.CPointer(from_dtype(np.dtype(get_args(kind)[1])))
    if get_origin(kind) is list:
        return _List(_type_of(get_args(kind)[0]))
    return _Reference(kind) if issubclass(kind, Record) else types.float64 if kind is float else types.int64


register_model(_Reference)(models.OpaqueModel)
register_model(_Cursor)(models.OpaqueModel)
register_model(_List)(models.PointerModel)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, owner: _Reference, name: str) -> Any:
        return _type_of(_fields(owner.record)[name][1])


def _place(context: Any, builder: Any, owner: _Reference, base: Any, name: str) -> tuple[Any, Any]:
    position, kind = _fields(owner.record)[name]
    word = builder.gep(base, [_WORD(8 * position)])
    return builder.bitcast(word, context.get_value_type(_type_of(kind)).as_pointer()), _type_of(kind)


@imputils.lower_getattr_generic(_Reference)
def _get(context: Any, builder: Any, owner: _Reference, base: Any, name: str) -> Any:
    return builder.load(_place(context, builder, owner, base, name)[0])


@imputils.lower_setattr_generic(_Reference)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    place, kind = _place(context, builder, signature.args[0], values[0], name)
    builder.store(context.cast(builder, values[1], signature.args[1], kind), place)


@lower_builtin("getiter", _List)
def _begin(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.bitcast(cgutils.alloca_once_value(builder, values[0]), cgutils.voidptr_t)


@lower_builtin("iternext", _Cursor)
@imputils.iternext_impl(imputils.RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    cursor = builder.bitcast(values[0], cgutils.voidptr_t.as_pointer().as_pointer())
    record = builder.load(place := builder.load(cursor))
    builder.store(builder.gep(place, [_WORD(1)]), cursor)
    result.set_valid(cgutils.is_not_null(builder, record))
    result.yield_(record)


def opener(record: type) -> Any:
    """Return a compiled function that gives the record at an address."""
    kind = _Reference(record)
    return intrinsic(
        lambda _, at: (kind(at), lambda c, builder, s, values: builder.inttoptr(*values, cgutils.voidptr_t))
    )


@intrinsic
def _shifted(_: Any, array: Any, count: Any) -> Any:
    return array(array, types.int64), lambda c, builder, s, values: builder.gep(values[0], values[1:])


@intrinsic
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def hint(context: Any, builder: Any, signature: Any, values: Any) -> None:
        number = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        place = builder.bitcast(builder.gep(values[0], values[1:]), cgutils.voidptr_t)
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [place, number(0), number(3), number(1)])  # For reading, into every cache, as data.

    return types.void(array, types.int64), hint


prefetch: Any = _prefetch  # prefetch(array, n) asks the processor for array[n], which may lie past the end.
shifted: Any = _shifted  # shifted(array, n) is array[n:].
