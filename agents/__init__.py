"""Training agents. `mgym train` is the usual way in."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .adapter import BatchVecEnv
    from .agent import load_agent
    from .differentiable import DifferentiableEnv
    from .suite_learner import learn

__all__ = ["BatchVecEnv", "DifferentiableEnv", "learn", "load_agent"]

_HOMES = {
    "BatchVecEnv": ("adapter", ["stable_baselines3"]),
    "DifferentiableEnv": ("differentiable", ["torch"]),
    "learn": ("suite_learner", ["stable_baselines3"]),
    "load_agent": ("agent", []),
}
"""Each name's module, and what that needs. PyTorch is optional, and slow to import."""

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        from mgym.toolkit import require_extra

        if name not in _HOMES:
            raise AttributeError(f"module 'mgym_agents' has no attribute '{name}'")
        module, libraries = _HOMES[name]
        require_extra(name, "agents", *libraries)
        return getattr(import_module(f".{module}", __name__), name)
