"""A network's outputs as thresholds, which a fixed controller turns into actions."""

from .head import Thresholds
from .quick import QuickNetwork

__all__ = ["QuickNetwork", "Thresholds"]
