"""Training agents with Stable-Baselines3. `mgym train` is the usual way in."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .adapter import BatchVecEnv

__all__ = ["BatchVecEnv"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'mgym_agents' has no attribute '{name}'")
        from .extras import require_learners

        require_learners()  # PyTorch is optional, and slow to import
        from .adapter import BatchVecEnv

        return BatchVecEnv
