"""Which real-time prices a policy may see. Every form of observation asks here."""

from ..simulator.simulator import Simulator


def start_of_hour(simulator: Simulator) -> int:
    """As an interval. While an hour is being revised, the real day stands there."""
    return simulator.interval - simulator.interval % (simulator.intervals // 24)


def published_intervals(simulator: Simulator) -> int:
    """For how many intervals from midnight the real-time price is known."""
    if not simulator.stage.follows:
        return 0
    terms, site = simulator.plant.terms, simulator.site
    if not simulator.stage.real:
        return start_of_hour(simulator)
    periods = simulator.interval // terms.settlement_intervals + terms.price_known_at_start
    foreseen = simulator.interval + site.timing.intervals_in(
        site.market.real_time.foresight_hours * 60
    )
    known = periods * terms.settlement_intervals
    if site.market.real_time.foresight_hours:
        known = max(known, foreseen)
    return min(known, simulator.intervals)
