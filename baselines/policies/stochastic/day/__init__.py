"""`stochastic` on the tasks of one day: dynamic programming over stored energy and the price."""

from .policy import Stochastic

__all__ = ["Stochastic"]
