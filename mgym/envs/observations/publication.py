"""Which real-time prices a policy may see. Every form of observation asks here."""

from ...data.days import Days
from ...simulator.simulator import Simulator


def start_of_hour(simulator: Simulator[Days]) -> int:
    """As an interval. While an hour is being revised, the real day stands there."""
    return simulator.interval - simulator.interval % (simulator.intervals // 24)


def end_of_hour(simulator: Simulator[Days]) -> int:
    return start_of_hour(simulator) + simulator.intervals // 24


def published_intervals(simulator: Simulator[Days]) -> int:
    """For how many intervals from midnight the real-time price is known."""
    site, now = simulator.constants, simulator.interval
    if not simulator.stage.real:
        return start_of_hour(simulator) if simulator.stage.follows else 0
    periods = now // site.settlement_intervals + site.price_known_at_start
    known = periods * site.settlement_intervals
    if site.foresight_intervals:
        known = max(known, now + site.foresight_intervals)
    return known if known < simulator.intervals else simulator.intervals
