"""A copy of the simulator in PyTorch, for gradients. Importing it imports PyTorch."""

from .adjoint import cost_and_slopes
from .env import DifferentiableEnv
from .episodes import Episodes
from .support import require_support

__all__ = ["DifferentiableEnv", "Episodes", "cost_and_slopes", "require_support"]
