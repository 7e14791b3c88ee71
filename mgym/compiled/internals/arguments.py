"""How a kernel reads a `Packed`, and reaches records in plain arrays."""

from collections.abc import Iterator
from functools import reduce
from itertools import count
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.containers import BaseTuple
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_getattr,
    models,
    overload,
    register_model,
    typeof_impl,
    unbox,
)

from ..records import Singles
from .packing import Packed
from .pipelines import INLINED_OPTIONS

_OVERLOADED: dict[str, Any] = {"jit_options": INLINED_OPTIONS, "strict": False}


class PackedType(types.Type):
    """To compiled code, a `Packed` is the address of its words."""

    def __init__(self, contents: Any) -> None:
        self.contents = contents
        super().__init__(f"Packed({contents})")


register_model(PackedType)(models.OpaqueModel)


@typeof_impl.register(Packed)
def _type_of(packed: Packed[Any], _: Any) -> PackedType:
    return PackedType(types.none if packed.opaque else numba.typeof(packed.contents))


@unbox(PackedType)
def _unbox(packed: PackedType, given: Any, unboxer: Any) -> NativeValue:
    return NativeValue(unboxer.pyapi.long_as_voidptr(given))


@infer_getattr
class _PackedAttributes(AttributeTemplate):  # type: ignore[misc]
    key = PackedType

    def resolve_contents(self, packed: PackedType) -> Any:
        return packed.contents


@lower_getattr(PackedType, "contents")
def contents_at(context: Any, builder: Any, packed: PackedType, address: Any) -> Any:
    first = builder.bitcast(address, ir.IntType(64).as_pointer())
    words = (builder.load(cgutils.gep_inbounds(builder, first, index)) for index in count())
    return _unpacked(context, builder, packed.contents, words)


def _unpacked(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """The inverse of `packing._words`. Read word by word, what a kernel does not use is dropped."""
    if isinstance(kind, BaseTuple):
        parts = [_unpacked(context, builder, each, words) for each in kind]
        return context.make_tuple(builder, kind, parts)
    if isinstance(kind, PackedType):
        return builder.inttoptr(next(words), cgutils.voidptr_t)
    if not isinstance(kind, types.Array):
        number = builder.bitcast(next(words), ir.DoubleType())
        return context.cast(builder, number, types.float64, kind)
    model = context.data_model_manager[kind]
    data = builder.inttoptr(next(words), context.get_data_type(kind.dtype).as_pointer())
    shape = [next(words) for _ in range(kind.ndim)]
    strides = [cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    fields = {
        "data": data,
        "nitems": reduce(builder.mul, shape),
        "itemsize": strides[-1],
        "shape": cgutils.pack_array(builder, shape),
        "strides": cgutils.pack_array(builder, strides),
    }
    array = model.get_value_type()(None)  # numba's own way goes through memory, in more code
    for name, value in fields.items():
        array = model.set(builder, array, value, name)
    return array


def record_at(dtype: np.dtype[Any], row: Singles, start: int) -> Any:
    """The entries of a contiguous `row` from `start` on, under the names of a record."""
    return row[start : start + dtype.itemsize // row.itemsize].view(dtype)[0]


@overload(record_at, **_OVERLOADED)
def _record_at(dtype: Any, row: Any, start: Any) -> Any:
    return lambda dtype, row, start: _pointer_into(dtype, row, start)


@intrinsic
def _pointer_into(_: Any, dtype: Any, row: Any, start: Any) -> Any:
    """To numba, a record is a pointer. A view would check its shape for every env."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entries = context.make_array(row)(context, builder, arguments[1]).data
        first = builder.gep(entries, [arguments[2]], inbounds=True)
        return builder.bitcast(first, context.get_value_type(dtype.dtype))

    return dtype.dtype(dtype, row, types.intp), generate


def copy_record(source: Any, target: Any) -> None:
    """Field by field, this would be a tenth of a step."""
    for name in source.dtype.names:
        target[name] = source[name]


@overload(copy_record, **_OVERLOADED)
def _copy_record(source: Any, target: Any) -> Any:
    return (lambda source, target: _copy(source, target)) if source == target else None


@intrinsic
def _copy(_: Any, source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        size = context.get_constant(types.intp, source.size)
        cgutils.raw_memcpy(builder, arguments[1], arguments[0], size, 1)
        return context.get_dummy_value()

    return types.void(source, target), generate


def prefetch(array: Any, index: int) -> None:
    """Ask the processor for the start of `array[index]` now, so that it is there when needed."""


@overload(prefetch, **_OVERLOADED)
def _prefetch(array: Any, index: Any) -> Any:
    return lambda array, index: _hint(array, index)


@intrinsic
def _hint(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows, row = context.make_array(array)(context, builder, arguments[0]), arguments[1]
        offset = builder.mul(row, builder.extract_value(rows.strides, 0))
        place = builder.gep(builder.bitcast(rows.data, cgutils.voidptr_t), [offset])
        for_reading_data = [cgutils.int32_t(each) for each in (0, 3, 1)]
        kind = ir.FunctionType(ir.VoidType(), [place.type, *[cgutils.int32_t] * 3])
        hint = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(hint, [place, *for_reading_data])
        return context.get_dummy_value()

    return types.void(array, types.intp), generate
