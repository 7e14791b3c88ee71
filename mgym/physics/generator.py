"""A generator with commitment, ramps and quadratic fuel (Fan et al., eq. 2-3 and 7-12)."""

from ..compiled import Record, kernel

_ROUNDING = 1e-3
"""In kW and in hours. A float32 action must not keep a unit from stopping as planned."""


class Generator(Record):
    bus: int
    min_kw: float
    max_kw: float
    ramp_kw_per_hour: float
    min_up_hours: float
    min_down_hours: float
    fuel_per_hour: float
    cost_per_kwh: float
    fuel_per_kw2h: float
    start_cost: float
    stop_cost: float


@kernel
def threshold_kw(generator: Generator, hours: float) -> float:
    """The most power in a step that follows a start, or comes before a stop."""
    return max(generator.ramp_kw_per_hour * hours, generator.min_kw)


@kernel
def runs(
    generator: Generator, wanted: bool, last_kw: float, hours_in_state: float, hours: float
) -> bool:
    """Whether it runs in the next step, as far as minimum times and its ramp let it change."""
    if last_kw == 0:
        return wanted and hours_in_state + _ROUNDING >= generator.min_down_hours
    may_stop = last_kw <= threshold_kw(generator, hours) + _ROUNDING
    return wanted or not may_stop or hours_in_state + _ROUNDING < generator.min_up_hours


@kernel
def feasible_output(
    generator: Generator, wanted_kw: float, last_kw: float, hours: float, hours_to_stop: float
) -> float:
    """The power nearest to `wanted_kw` from which it can still stop in time (eq. 7-8 and 33)."""
    ramp_kw, edge_kw = generator.ramp_kw_per_hour * hours, threshold_kw(generator, hours)
    most_kw = min(
        last_kw + ramp_kw if last_kw > 0 else edge_kw,
        edge_kw + generator.ramp_kw_per_hour * (hours_to_stop - hours),
        generator.max_kw,
    )
    return min(max(wanted_kw, last_kw - ramp_kw, generator.min_kw), most_kw)


@kernel
def running_cost(generator: Generator, power_kw: float, hours: float) -> float:
    per_kwh = generator.cost_per_kwh + generator.fuel_per_kw2h * power_kw
    return hours * (generator.fuel_per_hour + per_kwh * power_kw) if power_kw > 0 else 0.0


@kernel
def spinning_reserve(generator: Generator, power_kw: float, response_hours: float) -> float:
    headroom_kw = min(generator.max_kw - power_kw, generator.ramp_kw_per_hour * response_hours)
    return headroom_kw if power_kw > 0 else 0.0
