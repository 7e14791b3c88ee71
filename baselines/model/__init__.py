"""Each asset's and each market's constraints, written once and assembled by every optimiser."""

from .inputs import Inputs, Outlook
from .markets import DayAheadPlan, RealTimeOperation
from .program import Program
from .site import Schedule, SiteModel
from .zones import Commitment, Switching

__all__ = [
    "Commitment",
    "DayAheadPlan",
    "Inputs",
    "Outlook",
    "Program",
    "RealTimeOperation",
    "Schedule",
    "SiteModel",
    "Switching",
]
