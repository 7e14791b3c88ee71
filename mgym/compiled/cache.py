"""Where compiled kernels are kept, and what the user is told when they are not there yet."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock

from ..collecting import without_collecting
from ..files import cache_folder
from .internals.linking import compiler_lock
from .internals.pipelines import KERNEL_OPTIONS, cache_in, on_compiling


def dispatcher_of(function: Callable[..., Any], **options: bool) -> Any:
    """What compiles `function`, once for all processes that share the cache."""
    dispatcher = numba.njit(function, nogil=True, **KERNEL_OPTIONS, **options)
    if folder := kernel_folder():
        cache_in(folder, dispatcher)
    unguarded, name = dispatcher.compile, f"{function.__module__}.{function.__qualname__}"

    def compile_in_turn(signature: Any) -> Any:
        with compiler_lock, _turn(name), without_collecting():
            return unguarded(signature)

    dispatcher.compile = compile_in_turn
    return dispatcher


def _turn(name: str) -> ExitStack:
    """While one process compiles a kernel, the others wait, and then find it in the cache."""
    held = ExitStack()
    if folder := kernel_folder():
        lock = FileLock(folder / f"{hashlib.sha256(name.encode()).hexdigest():.16}.lock")
        with suppress(OSError, NotImplementedError):  # a file system without locks
            held.enter_context(lock)
    return held


@cache
def kernel_folder() -> Path | None:
    """A folder named after all of mgym's sources, as numba only watches a kernel's own file."""
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    folder = cache_folder() / "kernels" / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "writable").touch()
    except OSError:
        return None  # numba would fall back on a folder that does not follow the sources
    return folder


@cache
def _announce_once() -> None:
    """For all processes: what later ones add, such as another kind of asset, takes seconds."""
    then = f"{cache_folder()} cannot be written, so set MGYM_CACHE to a folder that can."
    if folder := kernel_folder():
        then = f"It is then kept in {cache_folder()}."
        try:
            (folder / "announced").touch(exist_ok=False)
        except OSError:
            return
    message = "mgym is compiling its simulator, which takes about 15 seconds. %s"
    logging.getLogger("mgym").warning(message, then)


def _announce(function: Any) -> None:
    if function.__module__.startswith("mgym."):
        _announce_once()


on_compiling(_announce)
