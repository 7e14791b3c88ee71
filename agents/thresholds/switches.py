"""Units that are on or off, chosen together by a short optimisation.

A threshold for each unit cannot see which of them add up to the power that is wanted. So the
outputs say what the state after this step is worth: stored energy, stored cold, and a generator
that runs. The choice with the least cost for this step, less those worths, is taken.
"""

from typing import Any, NamedTuple

from mgym.toolkit import kernel

from ..arrays import Array
from .step import Record, Step, at, clip, requesting
from .store import Store, charge_at, gain_of, share_out, store_of
from .zones import air_if_idle

MOST_SWITCHES = 62
"""A choice is the bits of one integer."""
_LOCKED = 1e9
_HOURS_SHOWN = 4.0
"""The unit of a generator's `hours_in_state`, and its most."""
_ROOMS_SLOPE = 1.0
"""In usual prices: how much less a kWh is worth at one edge of the band than at the other."""


class Supply(NamedTuple):
    """What power costs: `cheap` a kWh up to `low_kw`, `usual` up to `high_kw`, and then `dear`."""

    low_kw: float
    high_kw: float
    cheap: float
    usual: float
    dear: float


@kernel
def run_switches(
    tables: Any, step: Step, seen: Array, outputs: Array, action: Array, load_kw: float
) -> None:
    """`load_kw` is the net load without batteries and switches."""
    site, terms, switches = tables.site[0], tables.terms[0], tables.switches
    grid = _grid(site, terms, step, seen, outputs)
    # Under a bid, stored energy serves the steps that would be over it.
    worth = (grid.usual + grid.dear) / 2 if step.holds_bid else grid.usual
    store = store_of(tables.batteries, terms, step, seen, outputs, worth)
    for switch in switches:  # until the choice is made, the action holds what each costs when on
        if switch.zone < 0:
            action[switch.action] = _of_running(switch, step, seen, outputs)
        else:
            zone = tables.zones[switch.zone]
            action[switch.action] = _of_a_pulse(zone, site, step, seen, outputs, grid.usual)

    # From all off, it flips one or two units at a time for as long as that gains.
    chosen, start = 0, -1
    least, charge_kw, made_kw = _played(tables, step, grid, store, action, load_kw, chosen)
    while chosen != start:
        start = chosen
        for first in range(len(switches)):
            for second in range(first + 1):
                tried = start ^ (1 << first | 1 << second)
                outcome = _played(tables, step, grid, store, action, load_kw, tried)
                if outcome[0] < least:
                    chosen, (least, charge_kw, made_kw) = tried, outcome
    share_out(tables.batteries, store, step, seen, action, charge_kw)
    _switch(switches, seen, action, chosen, made_kw)


@kernel
def _grid(site: Record, terms: Record, step: Step, seen: Array, outputs: Array) -> Supply:
    """Without generators. Where an imbalance is charged, the bid's bill is as good as paid."""
    if not step.holds_bid:
        return Supply(0.0, 0.0, 0.0, terms.fuel_price, terms.unserved_price)
    bid_kw, price = step.unit_kw * seen[site.seen_bid], max(step.price, 0.01)
    if bid_kw > 0 and terms.reprices:
        bid_kw *= (1 + seen[site.seen_day_ahead_price]) / price
    price = step.level * price
    price = price if bid_kw > 0 else min(price, terms.feed_in_price)
    bid_kw += site.shift_kw * at(outputs, site.output_shift)
    charged = terms.imbalance_charge * price
    return Supply(bid_kw, bid_kw, price - charged, price, price + charged)


@kernel
def _of_running(generator: Record, step: Step, seen: Array, outputs: Array) -> float:
    """With an output of zero, half of a start is counted as paid back later."""
    runs = seen[generator.seen_output] > 0
    least_hours = generator.min_up_hours if runs else generator.min_down_hours
    if seen[generator.seen_hours_in_state] < min(least_hours / _HOURS_SHOWN, 1.0) - 1e-3:
        return -_LOCKED if runs else _LOCKED
    idling, start = generator.fuel_per_hour * step.hours, generator.start_cost
    return float(idling + start * (0.5 - runs) - (idling + start) * outputs[generator.output] / 2)


@kernel
def _of_a_pulse(
    zone: Record, site: Record, step: Step, seen: Array, outputs: Array, price: float
) -> float:
    """The discomfort that it adds or ends in this step, less the worth of what it stores."""
    idle, pulse = air_if_idle(zone, site, step, seen), zone.per_kw[step.stage] * zone.least_kw
    after = idle + pulse
    outside = abs(after - clip(after, 0.0, 1.0)) - abs(idle - clip(idle, 0.0, 1.0))
    worth = 1 + outputs[zone.output] - _ROOMS_SLOPE * (idle + after - 1) / 2
    per_kwh = zone.discomfort_price[step.stage] * outside / pulse - price * worth
    return float(per_kwh * zone.rooms * zone.least_kw * step.hours)


@kernel
def _played(
    tables: Any, step: Step, grid: Supply, store: Store, costs: Array, load_kw: float, chosen: int
) -> tuple[float, float, float]:
    """The cost of a choice, and its best charge. Last, what its generators then make."""
    cost = least_kw = most_kw = fuel = 0.0
    for index, switch in enumerate(tables.switches):
        if chosen >> index & 1:
            cost, load_kw = cost + costs[switch.action], load_kw + switch.draw_kw
            least_kw, most_kw = least_kw + switch.min_kw, most_kw + switch.max_kw
            fuel += switch.cost_per_kwh * switch.max_kw
    low_kw, high_kw = grid.low_kw + least_kw, grid.high_kw + most_kw
    usual = fuel / most_kw if most_kw else grid.usual
    charge_kw = clip(charge_at(store, usual), low_kw - load_kw, high_kw - load_kw)
    charge_kw = clip(charge_kw, charge_at(store, grid.dear), charge_at(store, grid.cheap))
    taken_kw = load_kw + charge_kw
    made_kw = clip(taken_kw, low_kw, high_kw) - grid.low_kw
    hourly = usual * made_kw + grid.cheap * min(taken_kw - low_kw, 0.0)
    hourly += grid.dear * max(taken_kw - high_kw, 0.0)
    site, discharge_kw = tables.site[0], min(charge_kw, 0.0)
    held_kw = (store.left_kwh + discharge_kw * step.hours) / site.response_hours
    spare_kw = most_kw - made_kw + min(held_kw, store.max_discharge_kw + charge_kw)
    hourly += tables.terms[0].shortfall_price * max(site.reserve_kw - spare_kw, 0.0)
    return cost + hourly * step.hours - gain_of(store, charge_kw), charge_kw, made_kw


@kernel
def _switch(switches: Array, seen: Array, action: Array, chosen: int, made_kw: float) -> None:
    """Generators are listed from the cheapest, which takes the load first."""
    for index, switch in enumerate(switches):
        made_kw -= switch.min_kw * (chosen >> index & 1)
    for index, switch in enumerate(switches):
        action[switch.action] = 1.0 if chosen >> index & 1 else -1.0
        if chosen >> index & 1 and switch.zone < 0:
            power_kw = clip(switch.min_kw + made_kw, switch.min_kw, switch.max_kw)
            standing_kw = seen[switch.seen_standing_output] * switch.max_kw
            made_kw -= power_kw - switch.min_kw
            action[switch.action] = requesting(power_kw, 0.0, standing_kw, switch.max_kw)
