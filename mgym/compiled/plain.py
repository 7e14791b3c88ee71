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
        for at, kernel in kernels.items():
            if units := members.present[at]:
                kernel(units.contents, *_opened(shared))

    @overload(call, INLINED_OPTIONS, strict=False)
    def _call(members: Any, *shared: Any) -> Any:
        joined: Kernel = _nothing
        present = [at for at in kernels if members[0][at] != numba.none]
        for at in present:
            joined = _followed_by(joined, at, kernels[at], f"{name}_{at}")
        return _opening(joined, name)

    return call


@register_jitable
def _nothing(members: Members, opened: tuple[Any, ...]) -> None:
    pass


def _followed_by(before: Kernel, at: int, kernel: Kernel, name: str) -> Kernel:
    def link(members: Any, opened: tuple[Any, ...]) -> None:
        before(members, opened)
        kernel(members.present[at].contents, *opened)

    link.__qualname__ = name  # or two from the cache could take each other's symbol
    return register_jitable(**INLINED_OPTIONS)(link)


def _opening(joined: Kernel, name: str) -> Kernel:
    def call(members: Members, *shared: Any) -> None:
        joined(members, _opened(shared))

    call.__qualname__ = name
    return call


def _opened(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """With each `Packed` replaced by its contents."""
    return tuple(each.contents if type(each) is Packed else each for each in values)


@overload(_opened, strict=False)
def _compiled_opened(values: Any) -> Any:
    if not len(values):
        return lambda values: ()
    if getattr(values[0], "instance_class", None) is Packed:
        return lambda values: (values[0].contents,) + _opened(values[1:])  # noqa: RUF005
    return lambda values: (values[0],) + _opened(values[1:])  # noqa: RUF005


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
