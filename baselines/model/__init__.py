"""Each asset's and each market's constraints, written once and assembled by every optimiser."""

from .day_ahead import DayAheadPlan
from .inputs import Inputs, Outlook
from .operation import RealTimeOperation
from .program import Program, Rounds
from .scenarios import Scenarios
from .schedule import Schedule
from .site import SiteModel
from .variables import Commitment, Switching

__all__ = [
    "Commitment",
    "DayAheadPlan",
    "Inputs",
    "Outlook",
    "Program",
    "RealTimeOperation",
    "Rounds",
    "Scenarios",
    "Schedule",
    "SiteModel",
    "Switching",
]
