"""Each asset's and each market's constraints, written once and assembled by every optimiser."""

from .inputs import Horizon, Inputs
from .program import Program, Rounds
from .scenarios import Scenarios
from .schedule import Schedule
from .scope import MODELLED_KINDS, SCOPE
from .site import SiteModel
from .stages import DayAheadPlan, RealTimeOperation
from .variables import Commitment, Switching

__all__ = [
    "MODELLED_KINDS",
    "SCOPE",
    "Commitment",
    "DayAheadPlan",
    "Horizon",
    "Inputs",
    "Program",
    "RealTimeOperation",
    "Rounds",
    "Scenarios",
    "Schedule",
    "SiteModel",
    "Switching",
]
