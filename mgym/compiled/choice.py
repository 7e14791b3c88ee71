"""Whether kernels are built on numba's internals, which is fast, or on its public interface."""

import os

import numba

TESTED = ("0.68",)
"""The minor versions of numba on which `internals/` is known to work."""

USES_INTERNALS = (
    ".".join(numba.__version__.split(".")[:2]) in TESTED
    and os.environ.get("MGYM_PLAIN_NUMBA", "0") in ("", "0")
    and not numba.config.DISABLE_JIT
)
