"""numba for the policies' own loops."""

import pickle
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Its cache watches only its own file, so it may call nothing that is compiled in another."""
    try:
        dispatcher = numba.njit(function, cache=True)
    except RuntimeError:  # nowhere to write a cache
        return cast(Function, numba.njit(function))
    if numba.config.DISABLE_JIT:
        return function
    from_the_cache = dispatcher.compile

    def compile_even_if_damaged(signature: Any) -> Any:
        try:
            return from_the_cache(signature)
        except (pickle.UnpicklingError, EOFError):
            dispatcher.recompile()  # which empties the cache
            return from_the_cache(signature)

    dispatcher.compile = compile_even_if_damaged
    return cast(Function, dispatcher)
