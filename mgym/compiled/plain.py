"""What `internals/` offers, on numba's public interface alone. It works with any version.

Arguments are converted at every call, and a chain is compiled for each mix of its members.
"""

import pickle
from collections.abc import Callable, Iterable
from threading import RLock
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numba
import numpy as np
from numba import literal_unroll
from numba.extending import overload, register_jitable

from .cache import announce, caching_in, folder_for, in_turn
from .records import Singles

Contents = TypeVar("Contents", bound=tuple[Any, ...])
Kernel = Callable[..., None]

INLINED_OPTIONS: dict[str, Any] = {"error_model": "numpy"}
_compiling = RLock()


def dispatcher_of(function: Callable[..., Any]) -> Any:
    """What compiles `function`, once for all processes that share the cache."""
    dispatcher = numba.njit(function, nogil=True, **INLINED_OPTIONS)
    if folder := folder_for(function):
        with caching_in(folder):
            dispatcher.enable_caching()
    unguarded = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        with _compiling, in_turn(function):
            announce(function)
            try:
                return unguarded(signature)
            except (pickle.UnpicklingError, EOFError):  # a damaged file
                dispatcher.recompile()  # which empties the cache
                return unguarded(signature)

    dispatcher.compile = compile_in_turn
    return dispatcher


hot_dispatcher_of = dispatcher_of


class Packed(NamedTuple, Generic[Contents]):
    contents: Contents


class _Present(NamedTuple):
    present: tuple[Packed[Any] | None, ...]


class Members(_Present):
    """Kernels get None for an absent member, so that its links are left out when they compile."""

    contents: tuple[Packed[Any], ...]

    def __new__(cls, contents: tuple[Packed[Any], ...]) -> Self:
        present = tuple(each if len(each.contents[0]) else None for each in contents)
        members = super().__new__(cls, present)
        members.contents = contents
        return members

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.contents,)


def chain(name: str, links: Iterable[tuple[int, Kernel]]) -> Kernel:
    kernels = dict(links)

    def call(members: Members, *shared: Any) -> None:
        opened = [each.contents if type(each) is Packed else each for each in shared]
        for at, kernel in kernels.items():
            if units := members.present[at]:
                kernel(units.contents, *opened)

    @overload(call, INLINED_OPTIONS, strict=False)
    def _call(members: Any, *shared: Any) -> Any:
        present = {at: kernel for at, kernel in kernels.items() if members[0][at] != numba.none}
        packed = [getattr(each, "instance_class", None) is Packed for each in shared]
        return _written_out(name, present, packed)

    return call


def _written_out(name: str, kernels: dict[int, Kernel], packed: list[bool]) -> Kernel:
    """The loop of `chain` as source, with a line for each link. Closures take longer to compile."""
    opened = ", ".join(f"shared[{at}]{'.contents' * is_so}" for at, is_so in enumerate(packed))
    lines = [f"link_{at}(members.present[{at}].contents, {opened})" for at in kernels]
    names: dict[str, Any] = {f"link_{at}": kernel for at, kernel in kernels.items()}
    names["__name__"] = __name__
    exec("\n    ".join([f"def {name}(members, *shared):", *lines, "return"]), names)
    return names[name]


def record_at(dtype: np.dtype[Any], row: Singles, start: int) -> Any:
    return row[start : start + dtype.itemsize // row.itemsize].view(dtype)[0]


@overload(record_at, strict=False)
def _record_at(dtype: Any, row: Any, start: Any) -> Any:
    width = len(dtype.dtype.fields)
    return lambda dtype, row, start: row[start : start + width].view(dtype)[0]


def copy_record(source: Any, target: Any) -> None:
    for name in source.dtype.names:
        target[name] = source[name]


@overload(copy_record, strict=False)
def _copy_record(source: Any, target: Any) -> Any:
    names = tuple(source.fields)

    def copy(source: Any, target: Any) -> None:
        for name in literal_unroll(names):
            target[name] = source[name]

    return copy


@register_jitable
def prefetch(array: Any, index: int) -> None:
    """Only a hint to the processor, which takes numba's internals to give."""
