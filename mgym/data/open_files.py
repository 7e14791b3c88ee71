"""Keeps what was read of a file for as long as a site's other series may be columns of it."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Opened = TypeVar("Opened")

KEPT_SERIES = 256
"""So many stay in memory once read. A site with more reads some of them again."""
_MOST = 3
"""Loads, PV and prices may each have a file. More would hold every file of a site in memory."""
_open: ContextVar[dict[Hashable, Any] | None] = ContextVar("open files", default=None)


@contextmanager
def keeping_files_open() -> Iterator[None]:
    """Until the outermost such block ends. A file's text takes far more memory than its series."""
    kept = _open.get()
    token = _open.set({} if kept is None else kept)
    try:
        yield
    finally:
        _open.reset(token)


def opened(key: Hashable, read: Callable[[], Opened]) -> Opened:
    """What `read` gives, or within such a block, what it gave for that key a short while ago."""
    if (kept := _open.get()) is None:
        return read()
    kept[key] = kept.pop(key) if key in kept else read()
    for oldest in list(kept)[:-_MOST]:
        del kept[oldest]
    return kept[key]
