"""A copy of the simulator in PyTorch, for gradients. Importing it imports PyTorch."""

from .env import DifferentiableEnv
from .support import require_support

__all__ = ["DifferentiableEnv", "require_support"]
