"""The papers' optimisers and the other reference policies.

They are reached by name, as in `mgym.evaluate(task, "paper,qp_solver=clarabel")`, and use only
mgym's public interface, as anyone's policy would. Only `Mpc` is to be imported, as its options may
be functions.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .policies.mpc.either import Mpc

__all__ = ["Mpc"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """On first use, so that a rule loads no solver."""
        if name not in __all__:
            raise AttributeError(f"module 'mgym_baselines' has no attribute '{name}'")
        from .policies.mpc.either import Mpc

        return Mpc
