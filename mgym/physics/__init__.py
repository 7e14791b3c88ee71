"""Stateless compiled functions for each kind of equipment.

They prefer `min` and `max` to branches: no processor predicts which way an action goes.
"""

from .feeder import placements, power_flow
from .thermal import thermal_matrices

__all__ = ["placements", "power_flow", "thermal_matrices"]
