"""RTS, eq. 36-46: batteries take the imbalance first, then generators, then aggregators."""

import numpy as np

from mgym import Site
from mgym.physics import interruptible_kw

from ...estimates.flexible import planned_load_kw
from ...model import Schedule
from ...views import Floats, View, column


def real_time_schedule(site: Site, view: View, fixed: frozenset[str]) -> Schedule:
    """One step. The kinds of asset in `fixed` keep their planned power."""
    now, hours = view["interval"], site.timing.interval_hours
    lowest_kw, highest_kw = _battery_range_kw(site, view, hours)
    charge_kw = view["standing_charge_kw"].clip(lowest_kw, highest_kw)
    least_kw, most_kw = _generator_range_kw(site, view, hours)
    output_kw = view["standing_output_kw"].clip(least_kw, most_kw)
    held_kw, interrupt_kw = view["plan_capacity_kw"][now], view["standing_interrupt_kw"].copy()
    if any(each.within_load for each in site.aggregators):
        reach_kw = interruptible_kw(site, view["load_kw"][now], view["shares"][now])
        held_kw, interrupt_kw = np.minimum([held_kw, interrupt_kw], reach_kw)
    demand_kw = view["load_kw"][now] - view["pv_kw"][now] - view["wind_kw"][now]
    demand_kw += planned_load_kw(site, view) + view["plan_losses_kw"][now]
    supply_kw = output_kw.sum() + interrupt_kw.sum() - charge_kw.sum() + view["plan_grid_kw"][now]
    imbalance_kw = demand_kw - supply_kw

    room_kw = charge_kw - (lowest_kw if imbalance_kw >= 0 else highest_kw)
    if room_kw.any() and "batteries" not in fixed:
        share = min(imbalance_kw / room_kw.sum(), 1.0)
        charge_kw -= share * room_kw
        imbalance_kw -= share * room_kw.sum()
    by_cost = np.argsort(column(site.generators, "full_load_cost"), kind="stable")
    for index in by_cost if imbalance_kw > 0 else by_cost[::-1]:
        final_kw = np.clip(output_kw[index] + imbalance_kw, least_kw[index], most_kw[index])
        imbalance_kw -= final_kw - output_kw[index]
        output_kw[index] = final_kw
    prices = [each.real_time_factor * sum(each.hourly_prices) for each in site.aggregators]
    for index in () if "aggregators" in fixed else np.argsort(prices, kind="stable"):
        more_kw = np.clip(imbalance_kw, 0, held_kw[index] - interrupt_kw[index])
        interrupt_kw[index] += more_kw
        imbalance_kw -= more_kw
    return Schedule(
        charge_kw=charge_kw[None],
        running=view["plan_power_kw"][now, None] > 0,
        output_kw=output_kw[None],
        interrupt_kw=interrupt_kw[None],
        capacity_kw=view["plan_capacity_kw"][now, None],
    )


def _battery_range_kw(site: Site, view: View, hours: float) -> tuple[Floats, Floats]:
    def each(name: str) -> Floats:
        return column(site.batteries, name)

    usable_kwh = (view["stored_kwh"] - each("min_kwh")).clip(0) * each("discharge_efficiency")
    room_kwh = (each("max_kwh") - view["stored_kwh"]).clip(0) / each("charge_efficiency")
    return (
        -np.minimum(usable_kwh / hours, each("max_discharge_kw")),
        np.minimum(room_kwh / hours, each("max_charge_kw")),
    )


def _generator_range_kw(site: Site, view: View, hours: float) -> tuple[Floats, Floats]:
    min_kw, max_kw = column(site.generators, "min_kw"), column(site.generators, "max_kw")
    ramp_kw, last_kw = hours * column(site.generators, "ramp_kw_per_hour"), view["output_kw"]
    on = view["plan_output_kw"][view["interval"] :] > 0
    steps_left = np.where(on.all(axis=0), np.inf, on.argmin(axis=0))
    edge_kw = np.maximum(ramp_kw, min_kw)
    most_kw = np.minimum(np.where(last_kw > 0, last_kw + ramp_kw, edge_kw), max_kw)
    most_kw = on[0] * np.minimum(most_kw, edge_kw + ramp_kw * (steps_left - 1))
    return np.minimum(np.maximum(last_kw - ramp_kw, min_kw), most_kw), most_kw
