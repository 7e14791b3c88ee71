"""Calls between kernels that are compiled apart."""

import hashlib
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.core.compiler_lock import global_compiler_lock as compiler_lock
from numba.core.types.containers import StarArgTuple, Tuple
from numba.extending import intrinsic

from .arguments import PackedType, contents_at

__all__ = ["address_of", "calls_through", "compiler_lock", "publish", "unpacked"]

_loaded: list[Any] = []
"""Keeps the machine code alive."""


def publish(name: str, table: Any) -> str:
    """Let compiled code find the array `table`, under the symbol that is returned."""
    symbol = f"mgym_table_{hashlib.sha256(name.encode()).hexdigest()[:16]}"
    binding.add_symbol(symbol, table.ctypes.data)
    return symbol


def address_of(dispatcher: Any, kinds: tuple[Any, ...]) -> int:
    """Of a function of `*arguments`, compiled for those types."""
    signature = (StarArgTuple.from_types(kinds),)
    dispatcher.compile(signature)
    _loaded.append(compiled := dispatcher.overloads[signature])
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def calls_through(positions: list[int], table_for: Callable[[tuple[Any, ...]], str]) -> Any:
    """A function `(members, *shared)` for kernels. It calls each entry of a table of addresses.

    An entry is called with the member at its one of `positions`, unless that is null.
    `table_for` takes the types of `shared`, and returns the table's symbol.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        packed, shared = signature.args[0], tuple(signature.args[1])
        context.active_code_library._reload_init.add(partial(table_for, shared))
        kinds, values = (packed, *shared), cgutils.unpack_tuple(builder, arguments[1])
        function = context.call_conv.get_function_type(types.none, kinds).as_pointer()
        table = _declared(builder.module, table_for(shared), ir.ArrayType(function, len(positions)))
        members = builder.bitcast(arguments[0], cgutils.voidptr_t.as_pointer())
        for slot, at in enumerate(positions):
            member = builder.load(cgutils.gep_inbounds(builder, members, at))
            with builder.if_then(cgutils.is_not_null(builder, member)):
                link = builder.load(cgutils.gep_inbounds(builder, table, 0, slot))
                with cgutils.if_unlikely(builder, cgutils.is_null(builder, link)):
                    message = "Only a hot_kernel may call a chain."
                    context.call_conv.return_user_exc(builder, RuntimeError, (message,))
                status, _ = context.call_conv.call_function(
                    builder, link, types.none, kinds, [member, *values]
                )
                with cgutils.if_unlikely(builder, status.is_error):
                    context.call_conv.return_status_propagate(builder, status)
        return context.get_dummy_value()

    @intrinsic
    def call(_: Any, members: Any, *shared: Any) -> Any:
        return types.void(members, StarArgTuple.from_types(shared)), generate

    return call


def _declared(module: Any, symbol: str, kind: Any) -> Any:
    return module.globals.get(symbol) or ir.GlobalVariable(module, kind, symbol)


@intrinsic
def unpacked(_: Any, arguments: Any) -> Any:
    """In a kernel: the tuple `arguments`, with each `Packed` replaced by its contents."""
    kinds = [each.contents if _opens(each) else each for each in arguments]

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        values = [
            contents_at(context, builder, kind, value) if _opens(kind) else value
            for kind, value in zip(arguments, cgutils.unpack_tuple(builder, given[0]), strict=True)
        ]
        return context.make_tuple(builder, signature.return_type, values)

    return Tuple(kinds)(arguments), generate


def _opens(kind: Any) -> bool:
    return isinstance(kind, PackedType) and kind.contents != types.none
