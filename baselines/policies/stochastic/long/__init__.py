"""`stochastic` in long episodes."""

from .policy import Stochastic

__all__ = ["Stochastic"]
