"""How a kernel goes through a batch: in stretches that threads take, and block by block."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from .kernels import kernel

BLOCK = 64
"""Envs that go through each part of a step together. Their state fits the fastest cache, and
short loops let the processor work on several of them at once."""
SPARE_COLUMNS = 8
"""For a table by env: rows a power of two apart would compete for one place in the cache."""
_STRETCHES_EACH, _SHORTEST_STRETCH = 8, 512
"""With several for each thread, none waits long for another that woke late or runs slower."""


class Threads:
    """Envs share nothing that they write, so no result depends on how they are divided."""

    def __init__(self, envs: int, threads: int = 1) -> None:
        self._envs, self._helpers = envs, min(threads, envs) - 1
        count = min(threads * _STRETCHES_EACH, max(envs // _SHORTEST_STRETCH, threads), envs)
        self._stretches = list(pairwise(envs * index // count for index in range(count + 1)))

    def run(self, function: Callable[..., None], *arguments: Any) -> None:
        """Call a kernel whose last two arguments are its first env, and the one after its last."""
        if not self._helpers:
            return function(*arguments, 0, self._envs)
        waiting = deque(self._stretches)

        def work(take: Callable[[], tuple[int, int]]) -> None:
            while stretch := _next(take):
                function(*arguments, *stretch)

        # From opposite ends, two threads mostly meet the envs that their caches hold.
        helpers = [_pool(self._helpers).submit(work, waiting.pop) for _ in range(self._helpers)]
        try:
            work(waiting.popleft)
        finally:
            wait(helpers)
        for helper in helpers:
            helper.result()
        return None


def _next(take: Callable[[], tuple[int, int]]) -> tuple[int, int] | None:
    try:
        return take()
    except IndexError:
        return None


@kernel
def block_at(start: int, end: int) -> range:
    return range(np.uint64(start), np.uint64(min(start + BLOCK, end)))  # unsigned, as an `Index` is


@cache
def _pool(workers: int) -> ThreadPoolExecutor:
    """Not numba's own threads: under OpenMP, they kill any process that is forked later."""
    return ThreadPoolExecutor(workers, "mgym")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a child has the pool, but no threads
