"""numba for the policies' own loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Its cache watches only its own file, so it may call nothing that is compiled in another."""
    try:
        return cast(Function, numba.njit(function, cache=True))
    except RuntimeError:  # nowhere to write a cache
        return cast(Function, numba.njit(function))
