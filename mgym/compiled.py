"""What compiled code is made of: kernels, and the named records that they work on."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar, cast, overload

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from .files import cache_folder

Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])
Item_co = TypeVar("Item_co", covariant=True)

_KERNEL_FOLDERS = ("site", "data", "physics", "markets", "simulator", "sizing", "envs")


class Record:
    """A row of a structured array, declared by annotations of `float` or `int`."""

    dtype: ClassVar[np.dtype[Any]]
    names: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls, floats: type = np.float64) -> None:
        kinds = {float: floats, int: np.int64}
        fields = [(name, kinds[kind]) for name, kind in inspect.get_annotations(cls).items()]
        cls.dtype = np.dtype((np.record, fields))
        cls.names = tuple(name for name, _ in fields)

    @classmethod
    def zeros(cls, *shape: int) -> Any:
        return np.zeros(shape, cls.dtype)

    @classmethod
    def table(cls, rows: list[dict[str, float]]) -> Any:
        return np.array([tuple(row[name] for name in cls.names) for row in rows], cls.dtype)


class Table(Protocol[Item_co]):
    """A structured array as the type checker should see it; nest it for more axes."""

    @overload
    def __getitem__(self, index: int, /) -> Item_co: ...
    @overload
    def __getitem__(self, rows: slice, /) -> "Table[Item_co]": ...
    @overload
    def __getitem__(self, field: str, /) -> NDArray[Any]: ...
    def __setitem__(self, index: Any, value: Any, /) -> None: ...
    def __len__(self) -> int: ...


def as_floats(records: Any) -> NDArray[Any]:
    """The same memory, with the fields as one more axis. All fields must share a type."""
    return np.ndarray((*records.shape, len(records.dtype)), records.dtype[0], records)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, to be inlined where other kernels call it."""
    # Without numba's runtime, arrays carry no reference counts, which would cost more than the
    # physics. NumPy's error model drops the check before every division.
    compiled = numba.njit(function, _nrt=False, forceinline=True, error_model="numpy")
    folder = _kernel_cache()
    if folder and not numba.config.DISABLE_JIT:
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        except RuntimeError:
            pass  # nowhere to write: compile in every process instead
        finally:
            numba.config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def hot_kernel(function: Function) -> Function:
    """A kernel that Python calls at every step, always with the types of its first call.

    Working out the types of nested tuples takes numba longer than a step does, so it is done once.
    Arrays must be C-contiguous: nothing checks that after the first call.
    """
    dispatcher: Any = kernel(function)
    if numba.config.DISABLE_JIT:
        return function
    compiled = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            compiled = dispatcher.compile(tuple(map(numba.typeof, arguments)))
        return compiled(*arguments)

    return cast(Function, call)


def formula(function: Function) -> Function:
    """Plain NumPy when Python calls it on arrays; compiled when a kernel calls it on numbers."""
    return cast(Function, register_jitable(forceinline=True, error_model="numpy")(function))


@cache
def _kernel_cache() -> Path | None:
    """A folder named after all kernel sources, as numba only notices edits to a kernel's file."""
    here = Path(__file__)
    digest = hashlib.sha256(here.read_bytes())
    for name in _KERNEL_FOLDERS:
        for source in sorted((here.parent / name).glob("*.py")):
            digest.update(source.read_bytes())
    folder = cache_folder() / "kernels" / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "writable").touch()
    except OSError:
        return None  # numba would fall back on a folder that does not follow the sources
    return folder
