"""The physics of rooms and of the feeder, for optimisers that model them as the simulator does."""

from .feeder import placements, power_flow
from .interruption import interruptible_kw
from .thermal import thermal_matrices

__all__ = ["interruptible_kw", "placements", "power_flow", "thermal_matrices"]
