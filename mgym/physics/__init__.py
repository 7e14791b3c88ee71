"""Stateless compiled functions for each kind of equipment."""

from .feeder import placements, power_flow
from .thermal import thermal_matrices

__all__ = ["placements", "power_flow", "thermal_matrices"]
