"""Interruptible load, paid for capacity and for energy (Fan et al., eq. 20-23, 35 and 47)."""

from ..compiled import Record, kernel

_ROUNDING_HOURS = 1e-9


class Aggregator(Record):
    bus: int
    min_kw: float
    max_kw: float
    start_hour: float
    end_hour: float
    max_hours: float
    day_ahead_factor: float
    hour_ahead_factor: float
    real_time_factor: float


@kernel
def contracted_capacity(
    aggregator: Aggregator, wanted_kw: float, hour: float, hours: float, hours_used: float
) -> float:
    """The capacity nearest to `wanted_kw` that eq. 20-22 allow in a step that starts at `hour`."""
    available = aggregator.start_hour <= hour + _ROUNDING_HOURS < aggregator.end_hour
    time_left = hours_used + hours <= aggregator.max_hours + _ROUNDING_HOURS
    if available and time_left and wanted_kw >= aggregator.min_kw / 2:
        return min(max(wanted_kw, aggregator.min_kw), aggregator.max_kw)
    return 0.0
