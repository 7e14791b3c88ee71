"""The three ways in which a function is compiled."""

from collections.abc import Callable
from functools import cache, partial, wraps
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from .cache import dispatcher_of
from .chains import link_up
from .internals.pipelines import INLINED_OPTIONS

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, to be inlined where other kernels call it."""
    if numba.config.DISABLE_JIT:
        return function
    for_python = cache(lambda: dispatcher_of(function))

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        return for_python()(*arguments, **named)

    # What only kernels call needs no way in from Python, which would be most of its code.
    overload(call, INLINED_OPTIONS, strict=False)(wraps(function)(lambda *_, **__: function))
    return cast(Function, call)


def hot_kernel(function: Function) -> Function:
    """A kernel that Python calls at every step, always with the types of its first call.

    Working out the types of nested tuples takes numba longer than a step does, so it is done once.
    Arrays must be C-contiguous: nothing checks that after the first call.
    """
    if numba.config.DISABLE_JIT:
        return function

    def first_call(*arguments: Any) -> Any:
        compiled = dispatcher_of(function).compile(tuple(map(numba.typeof, arguments)))
        link_up()
        call.__setstate__((compiled, (), {}, vars(call)))  # from now on, no Python lies between
        return compiled(*arguments)

    call: Any = wraps(function)(partial(first_call))
    return cast(Function, call)


def formula(function: Function) -> Function:
    """Plain NumPy when Python calls it on arrays; compiled when a kernel calls it on numbers."""
    return cast(Function, register_jitable(**INLINED_OPTIONS)(function))
