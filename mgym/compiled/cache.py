"""Where compiled kernels are kept, and what the user is told when they are not there yet."""

import hashlib
import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock

from ..collecting import without_collecting
from ..files import cache_folder
from .choice import TESTED, USES_INTERNALS


@contextmanager
def caching_in(folder: Path) -> Iterator[None]:
    """For a dispatcher that is given its cache meanwhile. The user's own setting is left alone."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        with suppress(RuntimeError):  # nowhere to write: compile in every process instead
            yield
    finally:
        numba.config.CACHE_DIR = users_folder


@contextmanager
def in_turn(function: Callable[..., Any]) -> Iterator[None]:
    """While one process compiles a kernel, the others wait, and then find it in the cache."""
    with ExitStack() as held, without_collecting():
        if folder := folder_for(function):
            name = f"{function.__module__}.{function.__qualname__}"
            lock = FileLock(folder / f"{hashlib.sha256(name.encode()).hexdigest():.16}.lock")
            with suppress(OSError, NotImplementedError):  # a file system without locks
                held.enter_context(lock)
        yield


def folder_for(function: Callable[..., Any]) -> Path | None:
    """It is named after all sources of mgym and of the function's own package.

    Numba watches only the function's file, and would miss an edit to a kernel that it calls.
    """
    return _folder_of(function.__module__.partition(".")[0])


@cache
def _folder_of(package: str) -> Path | None:
    name = _digest_of("mgym") if USES_INTERNALS else f"{_digest_of('mgym')}-{numba.__version__}"
    folder = cache_folder() / "kernels" / name
    if package != "mgym":
        folder /= _digest_of(package)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "writable").touch()
    except OSError:
        return None  # numba would fall back on a folder that does not follow the sources
    return folder


@cache
def _digest_of(package: str) -> str:
    digest = hashlib.sha256()
    folders: Iterable[str] = getattr(sys.modules.get(package), "__path__", ())
    for source in sorted(each for folder in folders for each in Path(folder).rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def announce(function: Callable[..., Any]) -> None:
    """That it is being compiled."""
    if function.__module__.startswith("mgym."):
        _announce_once()


@cache
def _announce_once() -> None:
    """For all processes: what later ones add, such as another kind of asset, takes less long."""
    then = f"{cache_folder()} cannot be written, so set MGYM_CACHE to a folder that can."
    if folder := _folder_of("mgym"):
        then = f"It is then kept in {cache_folder()}."
        try:
            (folder / "announced").touch(exist_ok=False)
        except OSError:
            return
    takes = "about 15 seconds"
    if not USES_INTERNALS:
        takes = "about a minute for each mix of assets"
        then += f" It compiles and runs faster on the internals of numba {TESTED[-1]}."
    message = "mgym is compiling its simulator, which takes %s. %s"
    logging.getLogger("mgym").warning(message, takes, then)
