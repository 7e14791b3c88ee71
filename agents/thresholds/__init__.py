"""A network's outputs as thresholds, which a fixed controller turns into actions."""

from .head import Thresholds

__all__ = ["Thresholds"]
