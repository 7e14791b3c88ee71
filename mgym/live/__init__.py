"""Running a real site with a policy that was scored.

Each call lays the readings and forecasts out as an episode's days, takes that episode up at the
present with the measured state, and lets the policy observe it as it would any other.
"""

from .controller import Controller
from .plan import Plan

__all__ = ["Controller", "Plan"]
