"""How numba compiles and stores a kernel."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import caching, codegen, event
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock

from ..cache import announce, caching_in, folder_for, in_turn


class _OptimisedOnce(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Numba's earlier passes only serve to drop reference counts, and kernels have none."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Inlined(_OptimisedOnce):
    """Code that is only ever part of other code, which is optimised as a whole.

    Numba would optimise it and make machine code of it, and again at each level of callers.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return self  # numba asks it only for `set_env`

    def set_env(self, name: str, environment: Any) -> None:
        """Kernels handle no Python objects, so they need none."""


class _Unaliased(Compiler):  # type: ignore[misc]
    """Promises what Fortran assumes: an array that a kernel writes is no other of its arguments."""

    def define_pipelines(self) -> Any:
        state = self.state
        state.flags.noalias = True
        library = _Inlined if state.flags.forceinline else _OptimisedOnce
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


# Without numba's runtime, arrays carry no reference counts, which would cost more than the
# physics. NumPy's error model drops the check before every division.
KERNEL_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": _Unaliased,
}
INLINED_OPTIONS = {**KERNEL_OPTIONS, "forceinline": True}


class _QuickCache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's own first loads its whole compiler, which takes as long as importing pandas.

    Kernels do without its runtime, so a compiled one needs none of that.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file may raise anything
            with suppress(OSError):
                self.flush()  # so the kernel is compiled and stored anew
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a cache that cannot be written only costs time
            super().save_overload(sig, data)


def dispatcher_of(function: Callable[..., Any], **options: bool) -> Any:
    """What compiles `function`, once for all processes that share the cache."""
    dispatcher = numba.njit(function, nogil=True, **KERNEL_OPTIONS, **options)
    if folder := folder_for(function):
        with caching_in(folder):
            dispatcher._cache = _QuickCache(function)
    unguarded = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        with global_compiler_lock, in_turn(function):
            return unguarded(signature)

    dispatcher.compile = compile_in_turn
    return dispatcher


def on_compiling(callback: Callable[[Any], None]) -> None:
    """Call back with each function that numba has not found in its cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            callback(started.data["dispatcher"].py_func)

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Listener())


on_compiling(announce)
