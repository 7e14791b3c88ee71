"""From a method's problem to a schedule. On/off groups are split off: their MILP is too hard."""

from .pulses import Care
from .scheduler import Effort, Formulation, Scheduler

__all__ = ["Care", "Effort", "Formulation", "Scheduler"]
