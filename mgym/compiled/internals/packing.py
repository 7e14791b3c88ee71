"""Arguments that are converted for compiled code once, instead of at every call."""

import struct
from collections.abc import Iterator
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

Contents = TypeVar("Contents", bound=tuple[Any, ...])


class Packed(int, Generic[Contents]):
    """A tuple of arrays, numbers and more such, which Python and kernels read as `.contents`.

    Converting a simulator's arrays takes numba ten times as long as one env's step. As an `int`,
    this is the address of their description, which is the quickest thing to hand over.
    A `hot_kernel` must get the same types in it at every call.
    """

    contents: Contents
    opaque: ClassVar[bool] = False
    """Kernels cannot read its contents, and so need not know their types."""
    _memory: Any

    def __new__(cls, contents: Contents) -> Self:
        memory = np.frombuffer(b"".join(_words(contents)), np.int64).copy()
        packed = super().__new__(cls, memory.ctypes.data)
        packed.contents, packed._memory = contents, memory  # keeps alive what is pointed to
        return packed

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.contents,)  # a copy's arrays lie elsewhere


def _words(value: Any) -> Iterator[bytes]:
    """Eight bytes each: an array's address and shape, a `Packed`'s address, a number's value."""
    if isinstance(value, tuple):
        for part in value:
            yield from _words(part)
    elif isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise ValueError("Kernels take only C-contiguous arrays.")
        yield struct.pack(f"{1 + value.ndim}Q", value.ctypes.data, *value.shape)
    else:
        yield struct.pack("Q" if isinstance(value, Packed) else "d", value)
