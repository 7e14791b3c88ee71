"""Generators and aggregators, where a bid is held."""

from mgym.toolkit import kernel

from ..arrays import Array
from .step import HALVINGS, Record, Step, clip, requesting


@kernel
def _output_kw(generator: Record, seen: Array, outputs: Array, hours: float, price: float) -> float:
    """Where its marginal cost, which its output moves a little, meets `price`."""
    if seen[generator.seen_standing_output] == 0:
        return 0.0
    last_kw, ramp = seen[generator.seen_output] * generator.max_kw, generator.ramp_kw_per_hour
    edge_kw = max(ramp * hours, generator.min_kw)
    most_kw = min(last_kw + ramp * hours if last_kw > 0 else edge_kw, generator.max_kw)
    if seen[generator.seen_hours_to_stop] < 1:
        most_kw = min(most_kw, edge_kw + ramp * (seen[generator.seen_hours_to_stop] - hours))
    margin = (
        price - generator.cost_per_kwh + generator.full_load_cost * outputs[generator.output] / 20
    )
    slope = max(2 * generator.fuel_per_kw2h, 0.01 * generator.full_load_cost / generator.max_kw)
    return clip(margin / max(slope, 1e-12), max(last_kw - ramp * hours, generator.min_kw), most_kw)


@kernel
def run_generators(
    generators: Array,
    site: Record,
    step: Step,
    seen: Array,
    outputs: Array,
    action: Array,
    wanted_kw: float,
) -> tuple[float, float]:
    """Those that run share `wanted_kw` at equal marginal cost. Returns their power and reserve."""
    hours, high = step.hours, 1e-9
    for generator in generators:
        high = max(high, 3 * generator.full_load_cost)
    low, total_kw, reserve_kw = -high, 0.0, 0.0
    for _ in range(HALVINGS):
        price, total_kw = (low + high) / 2, 0.0
        for generator in generators:
            total_kw += _output_kw(generator, seen, outputs, hours, price)
        low, high = (price, high) if total_kw < wanted_kw else (low, price)
    for generator in generators:
        power_kw, most_kw = _output_kw(generator, seen, outputs, hours, high), generator.max_kw
        standing_kw = seen[generator.seen_standing_output] * most_kw
        action[generator.action] = requesting(power_kw, generator.min_kw, standing_kw, most_kw)
        reach_kw = generator.ramp_kw_per_hour * site.response_hours
        reserve_kw += min(most_kw - power_kw, reach_kw) if power_kw > 0 else 0.0
    return total_kw, reserve_kw


@kernel
def run_aggregators(
    aggregators: Array, seen: Array, outputs: Array, action: Array, excess_kw: float
) -> float:
    """Each takes the share of an excess that its output says. Returns their reserve."""
    reserve_kw = 0.0
    for aggregator in aggregators:
        ordered_kw = seen[aggregator.seen_ordered] * aggregator.max_kw
        spare_kw = seen[aggregator.seen_capacity] * aggregator.max_kw - ordered_kw
        more_kw = clip(0.5 + outputs[aggregator.output], 0.0, 1.0) * clip(excess_kw, 0.0, spare_kw)
        action[aggregator.action] = more_kw / max(aggregator.max_kw - ordered_kw, 1e-9)
        excess_kw, reserve_kw = excess_kw - more_kw, reserve_kw + spare_kw - more_kw
    return reserve_kw
