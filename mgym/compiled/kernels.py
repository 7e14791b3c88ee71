"""The decorators that compile a function. All share one cache, and work on either backend."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from . import backend, plain

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, to be inlined where other kernels call it."""
    return _compiled(function, backend.dispatcher_of, backend.INLINED_OPTIONS)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that makes arrays or lists. A plain `kernel` cannot call it.

    Like a `kernel`, it is cached until a source of mgym or of its own package changes.
    """
    return _compiled(function, plain.dispatcher_of, plain.INLINED_OPTIONS)


def hot_kernel(function: Function) -> Function:
    """A kernel that Python calls at every step, always with the types of its first call.

    Arrays must be C-contiguous: nothing checks that after the first call.
    """
    return function if numba.config.DISABLE_JIT else backend.hot_dispatcher_of(function)


def formula(function: Function) -> Function:
    """Plain NumPy when Python calls it on arrays; compiled when a kernel calls it on numbers."""
    return cast(Function, register_jitable(**backend.INLINED_OPTIONS)(function))


def _compiled(
    function: Function, dispatcher_of: Callable[[Function], Any], options: dict[str, Any]
) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    for_python = cache(lambda: dispatcher_of(function))

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        return for_python()(*arguments, **named)

    # What only kernels call needs no way in from Python, which would be most of its code.
    overload(call, options, strict=False)(wraps(function)(lambda *_, **__: function))
    return cast(Function, call)
