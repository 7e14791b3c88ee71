"""From thresholds to actions. It is one file, as numba's cache watches only a function's own.

What power from the grid costs is linear within a band of imports: from 0 to the running peak, say,
or the bid alone. Above the band it is dearer, and below it cheaper. For such a cost, the best
policy of a store has a threshold for each of these prices. The network chooses those, and need not
learn the arithmetic that hits the band's edges.

Stored agents rest on all of this, so a change needs a new format of agent.
"""

from typing import Any, NamedTuple

import numpy as np

from mgym.toolkit import kernel

from ..arrays import Array
from ..scales import USUAL_PRICE

Record = Any
"""A row of one of `Tables`."""

_PLANNING, _REVISING, _REAL = range(3)
_UNLIMITED_KW = 1e12
_MAGNIFIED, _HOURS_SHOWN = 10.0, 4.0
"""How the vector observation shows imbalances, and a charger's hours."""
_BATTERY_PER_PRICE, _ZONE_PER_PRICE = 3.0, 8.0
"""How far a threshold moves when the price falls by the day's level, against later ones."""
_REST, _SPREAD = 0.2, 1.0
"""Between a battery's thresholds, at outputs of 0. Its whole range is 2."""
_CAP_SHARE = 0.6
"""Of an import limit. A cap at the limit would have no effect, and so could not be learned."""
_LAXITY_HOURS = 4.0
_LAXITY_EDGES = (0.0, 1.0, 2.0, 4.0, 6.0)
DERIVED, POOLED = 6, 2 * (len(_LAXITY_EDGES) + 1)
_HALVINGS, _SIDE_HALVINGS = 30, 4
_NUDGE, _JUMP = 1e-7, 1e-4


class Step(NamedTuple):
    """What is known of the coming step. Prices are over the day's `level`, and include the fee."""

    stage: int
    hours: float
    hours_left: float
    """From its end to midnight."""
    unit_kw: float
    net_kw: float
    low_kw: float
    """Below this import, the price is less by the `discount`."""
    holds_bid: bool
    level: float
    discount: float
    price: float
    next_price: float
    later_price: float


@kernel
def _clip(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)


@kernel
def _at(values: Array, place: int) -> float:
    return values[place] if place >= 0 else 0.0


@kernel
def _requesting(wanted: float, at_minus_one: float, standing: float, at_plus_one: float) -> float:
    reach = at_plus_one - standing if wanted > standing else standing - at_minus_one
    return _clip((wanted - standing) / max(reach, 1e-9), -1.0, 1.0)


@kernel
def _step_of(site: Record, seen: Array) -> Step:
    stage = _REVISING if _at(seen, site.seen_revising) > 0.5 else _REAL
    stage = _PLANNING if _at(seen, site.seen_planning) > 0.5 else stage
    hours, holds_bid = site.hours[stage], site.holds_bid != 0 and stage != _PLANNING
    if site.billed:  # each meter has its own unit
        unit_kw = site.controlled_kw / max(seen[site.seen_controlled_power], 1e-9)
        net_kw = unit_kw * seen[site.seen_net_load]
        return Step(stage, hours, np.inf, unit_kw, net_kw, 0.0, False, 1.0, 0.0, 1.0, 1.0, 1.0)
    net_kw = site.unit_kw * (seen[site.seen_load] - seen[site.seen_pv] - _at(seen, site.seen_wind))
    hours_left = 12 * (1 - seen[site.seen_time]) - hours
    level = USUAL_PRICE * np.exp(seen[site.seen_log_price_level])
    price, next_price, later_price = _prices(site, seen, hours_left)
    fee, floor_kw = site.transmission_fee / level, _floor_kw(site, seen, stage)
    discount = fee + max(price, 0.0) * (holds_bid or floor_kw > -_UNLIMITED_KW)
    low_kw = 0.0 if floor_kw == -_UNLIMITED_KW else floor_kw
    next_price += fee - discount * (net_kw < low_kw)
    return Step(
        stage,
        hours,
        hours_left,
        site.unit_kw,
        net_kw,
        low_kw,
        holds_bid,
        level,
        discount,
        price + fee,
        next_price,
        later_price + fee,
    )


@kernel
def _prices(site: Record, seen: Array, hours_left: float) -> tuple[float, float, float]:
    """To be expected in this step, the next, and the coming hours."""
    day_ahead, in_1h = 1 + seen[site.seen_day_ahead_price], 1 + seen[site.seen_price_in_1h]
    later = (2 + in_1h + seen[site.seen_price_in_2h] + seen[site.seen_price_in_4h]) / 3
    following = in_1h if _to_full_hour(hours_left) < 0.01 else day_ahead
    spread = seen[site.seen_real_time_spread]
    lasting = site.spread_next * spread
    return day_ahead + site.spread_now * spread, following + lasting, later + lasting / 2


@kernel
def _to_full_hour(hours_left: float) -> float:
    return hours_left - np.floor(hours_left + 1e-3)


@kernel
def _floor_kw(site: Record, seen: Array, stage: int) -> float:
    """Below this import, renewables are curtailed: for the export limit, or to keep an offer."""
    floor_kw = -site.export_limit_kw
    if stage == _REAL and seen[site.seen_in_window] > 0.5 and seen[site.seen_offer] > 1e-4:
        floor_kw = max(site.unit_kw * (seen[site.seen_baseline] + seen[site.seen_offer]), floor_kw)
    return floor_kw


@kernel
def _worth(expected: float, output: float) -> float:
    """Of a stored kWh. An output corrects the price to be expected, and high prices vary more."""
    return expected + output * (1 + abs(expected)) / 4


@kernel
def _band_kw(site: Record, step: Step, seen: Array, outputs: Array) -> tuple[float, float]:
    """The least and the most import at which its price is the usual one."""
    low_kw, high_kw = step.low_kw, _UNLIMITED_KW
    if site.has_peak:
        cap_kw = min(step.unit_kw, _CAP_SHARE * site.import_limit_kw)
        cap_kw *= 1 + _at(outputs, site.output_cap) / 2
        high_kw = max(step.unit_kw * seen[site.seen_peak], cap_kw)
    elif step.holds_bid:
        low_kw = high_kw = step.unit_kw * seen[site.seen_bid]
    elif _has_order(site, seen):
        ordered_kw = step.net_kw + step.unit_kw * seen[site.seen_charge_to_meet_order]
        tolerance_kw = step.unit_kw * site.tolerance * abs(seen[site.seen_order])
        low_kw, high_kw = ordered_kw - tolerance_kw, ordered_kw + tolerance_kw
    shift_kw, most_kw = site.shift_kw * _at(outputs, site.output_shift), site.import_limit_kw
    return min(low_kw, most_kw) + shift_kw, min(high_kw, most_kw) + shift_kw


@kernel
def _has_order(site: Record, seen: Array) -> bool:
    return _at(seen, site.seen_taking_orders) > 0.5


@kernel
def _run_zones(
    zones: Array, site: Record, step: Step, seen: Array, outputs: Array, action: Array, side: float
) -> float:
    """At the usual price (`side` 0), up to the cheap one (1). Returns the power to be expected."""
    total_kw, stage = 0.0, step.stage
    for zone in zones:
        idle = zone.drift[stage] + zone.per_air[stage] * seen[zone.seen_air]
        idle += zone.per_mass[stage] * seen[zone.seen_mass]
        idle += zone.per_outdoor[stage] * seen[site.seen_outdoor]
        idle += zone.per_pv[stage] * seen[site.seen_pv]
        pulse = zone.per_kw[stage] * zone.least_kw
        if zone.on_off:
            needed = (min(_switching_point(zone, outputs, side), 1 - pulse) - idle) / pulse
            # Beyond a third it only switches. The rest gives the switch a slope.
            action[zone.action] = (np.sign(needed) + np.tanh(needed)) / 2
        else:
            setpoint = _setpoint(zone, step, outputs, step.price - side * step.discount)
            if zone.output_run >= 0:  # just above `idle`, it goes on at its least power
                setpoint = max(setpoint, min(idle + pulse * min(outputs[zone.output_run], 1), 1))
            standing = seen[zone.seen_standing_setpoint]
            action[zone.action] = _requesting(setpoint, zone.setback, standing, 1.0)
            needed = setpoint - idle
        if needed > 0:
            total_kw += zone.rooms * _clip(needed / zone.per_kw[stage], zone.least_kw, zone.max_kw)
    return total_kw


@kernel
def _switching_point(zone: Record, outputs: Array, side: float) -> float:
    """An on/off unit runs in any step that would end beyond this."""
    return (outputs[zone.output] + side * max(1 + _at(outputs, zone.output_when_cheap), 0.0)) / 2


@kernel
def _setpoint(zone: Record, step: Step, outputs: Array, price: float) -> float:
    """It stores where that is worth more than `price`, and leaves the band where comfort is not."""
    kept = zone.per_air[step.stage] * step.next_price
    comfort = (
        _worth(kept, outputs[zone.output_setback]) + zone.discomfort_price[step.stage] / step.level
    )
    gain = max(_worth(kept, outputs[zone.output]) - price, 0.0) + min(comfort - price, 0.0)
    return _clip(_ZONE_PER_PRICE * gain, zone.setback, 1.0)


@kernel
def _side_for(
    tables: Any,
    site: Record,
    step: Step,
    seen: Array,
    outputs: Array,
    action: Array,
    wanted_kw: float,
) -> float:
    """From 0 to 1: how cheap power must be for rooms and batteries to take `wanted_kw`."""
    low, high = 0.0, 1.0
    low_kw = _stored_kw(tables, site, step, seen, outputs, action, low)
    if low_kw >= wanted_kw:
        return low
    high_kw = _stored_kw(tables, site, step, seen, outputs, action, high)
    if high_kw <= wanted_kw:
        return high
    for _ in range(_SIDE_HALVINGS):
        side = (low + high) / 2
        side_kw = _stored_kw(tables, site, step, seen, outputs, action, side)
        if side_kw < wanted_kw:
            low, low_kw = side, side_kw
        else:
            high, high_kw = side, side_kw
    return low + (high - low) * (wanted_kw - low_kw) / (high_kw - low_kw)


@kernel
def _stored_kw(
    tables: Any, site: Record, step: Step, seen: Array, outputs: Array, action: Array, side: float
) -> float:
    rooms_kw = _run_zones(tables.zones, site, step, seen, outputs, action, side)
    side = 0.0 if step.holds_bid else side  # batteries then take what the rooms leave
    return rooms_kw + _wanted_kw(tables.batteries, site, step, seen, outputs, side)


@kernel
def _charge_kw(
    battery: Record, site: Record, step: Step, seen: Array, outputs: Array, side: float
) -> float:
    """What it wants where power is dear (`side` -1), usual (0) or cheap (1).

    It charges up to one threshold and discharges down to another, and rests between them.
    """
    soc, middle, least = seen[battery.seen_soc], outputs[battery.output], -1.0
    gain = step.hours * battery.charge_efficiency / battery.half_kwh
    loss = step.hours / battery.discharge_efficiency / battery.half_kwh
    spread, rest = _SPREAD, _REST
    if step.holds_bid:  # the bid rests on the plan's charge
        standing_kw = seen[battery.seen_standing_charge] * battery.max_charge_kw
        middle += soc - seen[battery.seen_soc_over_plan]
        middle += standing_kw * (gain if standing_kw > 0 else loss)
    elif not site.billed:
        middle = _BATTERY_PER_PRICE * (_worth(step.later_price, middle) - step.price)
        lost = (1 - battery.charge_efficiency * battery.discharge_efficiency) / 2
        rest = _BATTERY_PER_PRICE * lost * abs(step.price)
        if side > 0 and not _has_order(site, seen):
            spread = _BATTERY_PER_PRICE * step.discount
        # What is missing at midnight costs more than any kWh of the day.
        later_steps = step.hours_left / step.hours
        least = max(battery.initial_soc - later_steps * gain * battery.max_charge_kw, least)
    output = outputs[battery.output_when_cheap if side > 0 else battery.output_when_dear]
    middle += side * max(spread + output, 0.0)
    rest = max(rest + outputs[battery.output_rest] / 2, 0.0)
    change = _clip(_clip(soc, middle - rest, middle + rest), least, 1.0) - soc
    charge_kw = change / (gain if change > 0 else loss)
    return _clip(charge_kw, -battery.max_discharge_kw, battery.max_charge_kw)


@kernel
def _wanted_kw(
    batteries: Array, site: Record, step: Step, seen: Array, outputs: Array, side: float
) -> float:
    total_kw = 0.0
    for battery in batteries:
        total_kw += _charge_kw(battery, site, step, seen, outputs, side)
    return total_kw


@kernel
def _run_batteries(
    batteries: Array,
    site: Record,
    step: Step,
    seen: Array,
    outputs: Array,
    action: Array,
    excess_kw: float,
) -> tuple[float, float]:
    """They share an import above the band, or below it. Returns what is left, and their reserve."""
    side, reserve_kw = -1.0 if excess_kw > 0 else 1.0, 0.0
    room_kw = _wanted_kw(batteries, site, step, seen, outputs, 0.0)
    room_kw -= _wanted_kw(batteries, site, step, seen, outputs, side)
    share = min(excess_kw / room_kw, 1.0) if room_kw else 0.0
    for battery in batteries:
        charge_kw = (1 - share) * _charge_kw(battery, site, step, seen, outputs, 0.0)
        charge_kw += share * _charge_kw(battery, site, step, seen, outputs, side)
        least_kw, most_kw = -battery.max_discharge_kw, battery.max_charge_kw
        standing_kw = seen[battery.seen_standing_charge] * most_kw
        action[battery.action] = _requesting(charge_kw, least_kw, standing_kw, most_kw)
        left_kwh = (seen[battery.seen_soc] + 1) * battery.half_kwh * battery.discharge_efficiency
        left_kwh += charge_kw * step.hours
        reserve_kw += min(left_kwh / site.response_hours, charge_kw - least_kw)
    return excess_kw - share * room_kw, reserve_kw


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
    return _clip(margin / max(slope, 1e-12), max(last_kw - ramp * hours, generator.min_kw), most_kw)


@kernel
def _run_generators(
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
    for _ in range(_HALVINGS):
        price, total_kw = (low + high) / 2, 0.0
        for generator in generators:
            total_kw += _output_kw(generator, seen, outputs, hours, price)
        low, high = (price, high) if total_kw < wanted_kw else (low, price)
    for generator in generators:
        power_kw, most_kw = _output_kw(generator, seen, outputs, hours, high), generator.max_kw
        standing_kw = seen[generator.seen_standing_output] * most_kw
        action[generator.action] = _requesting(power_kw, generator.min_kw, standing_kw, most_kw)
        reach_kw = generator.ramp_kw_per_hour * site.response_hours
        reserve_kw += min(most_kw - power_kw, reach_kw) if power_kw > 0 else 0.0
    return total_kw, reserve_kw


@kernel
def _run_aggregators(
    aggregators: Array, seen: Array, outputs: Array, action: Array, excess_kw: float
) -> float:
    """Each takes the share of an excess that its output says. Returns their reserve."""
    reserve_kw = 0.0
    for aggregator in aggregators:
        ordered_kw = seen[aggregator.seen_ordered] * aggregator.max_kw
        spare_kw = seen[aggregator.seen_capacity] * aggregator.max_kw - ordered_kw
        more_kw = _clip(0.5 + outputs[aggregator.output], 0.0, 1.0) * _clip(
            excess_kw, 0.0, spare_kw
        )
        action[aggregator.action] = more_kw / max(aggregator.max_kw - ordered_kw, 1e-9)
        excess_kw, reserve_kw = excess_kw - more_kw, reserve_kw + spare_kw - more_kw
    return reserve_kw


@kernel
def _laxity_hours(charger: Record, seen: Array, trust: float) -> float:
    """For how long its vehicle can wait, if it stays for that share of the stated time."""
    hours = trust * max(seen[charger.seen_hours_to_departure], 0.0)
    return _HOURS_SHOWN * (hours - seen[charger.seen_hours_to_charge])


@kernel
def _vehicles_kw(
    chargers: Array, site: Record, seen: Array, outputs: Array, action: Array, laxity: float
) -> float:
    """Those charge that cannot wait for `laxity` hours. Returns their power."""
    total_kw, trust = 0.0, 0.7 + outputs[site.output_trust] / 2
    for charger in chargers:
        most = min(_HOURS_SHOWN * seen[charger.seen_hours_to_charge] / site.hours[_REAL], 1.0)
        share = _clip(laxity - _laxity_hours(charger, seen, trust), 0.0, 1.0) if most else 1.0
        span_kw = charger.max_kw + charger.max_discharge_kw
        action[charger.action] = (share - 1) * charger.max_kw / span_kw
        total_kw += min(share, most) * charger.max_kw
    return total_kw


@kernel
def _run_chargers(
    chargers: Array, site: Record, seen: Array, outputs: Array, action: Array, room_kw: Any
) -> float:
    """Least laxity first, within `room_kw`, the band less other loads. Returns their power."""
    usual = _LAXITY_HOURS * (1 + outputs[site.output_laxity])
    low, high = usual - 3 * _LAXITY_HOURS * max(1 - outputs[site.output_urgency], 0.0), 48.0
    wanted_kw = _clip(_vehicles_kw(chargers, site, seen, outputs, action, usual), *room_kw)
    for _ in range(_HALVINGS // 2):
        laxity = (low + high) / 2
        total_kw = _vehicles_kw(chargers, site, seen, outputs, action, laxity)
        low, high = (laxity, high) if total_kw < wanted_kw else (low, laxity)
    return _vehicles_kw(chargers, site, seen, outputs, action, low)


@kernel
def _before_supply_kw(tables: Any, site: Record, seen: Array, other_kw: float) -> float:
    """The import with no battery or generator. With a feeder, the plan tells the losses."""
    import_kw = other_kw
    if site.knows_losses:
        off_bid = (seen[site.seen_plan_over_bid] + seen[site.seen_imbalance]) / _MAGNIFIED
        import_kw = site.unit_kw * (seen[site.seen_bid] + off_bid)
        for battery in tables.batteries:
            import_kw -= seen[battery.seen_standing_charge] * battery.max_charge_kw
        for generator in tables.generators:
            import_kw += seen[generator.seen_standing_output] * generator.max_kw
    else:
        for aggregator in tables.aggregators:
            import_kw -= seen[aggregator.seen_ordered] * aggregator.max_kw
    return import_kw


@kernel
def _hold_bid(
    tables: Any,
    site: Record,
    step: Step,
    seen: Array,
    outputs: Array,
    action: Array,
    over_kw: float,
) -> float:
    """Generators take what is over it, then batteries, then aggregators. Returns the reserve."""
    batteries, generators = tables.batteries, tables.generators
    over_kw += _wanted_kw(batteries, site, step, seen, outputs, 0.0)
    made_kw, spinning_kw = _run_generators(generators, site, step, seen, outputs, action, over_kw)
    over_kw -= made_kw
    over_kw, stored_kw = _run_batteries(batteries, site, step, seen, outputs, action, over_kw)
    contracted_kw = _run_aggregators(tables.aggregators, seen, outputs, action, over_kw)
    return spinning_kw + stored_kw + contracted_kw


@kernel
def _control(tables: Any, seen: Array, outputs: Array, action: Array) -> None:
    for entry, source in enumerate(tables.sources):
        action[entry] = _clip(_at(outputs, source), -1.0, 1.0)
    site, side = tables.site[0], 0.0
    step = _step_of(site, seen)
    (low_kw, high_kw), import_kw = _band_kw(site, step, seen, outputs), step.net_kw
    if len(tables.zones) and step.discount:
        side = _side_for(tables, site, step, seen, outputs, action, low_kw - import_kw)
    import_kw += _run_zones(tables.zones, site, step, seen, outputs, action, side)
    if len(tables.chargers):
        room_kw = low_kw - import_kw, high_kw - import_kw
        import_kw += _run_chargers(tables.chargers, site, seen, outputs, action, room_kw)
    if step.holds_bid:
        over_kw = _before_supply_kw(tables, site, seen, import_kw) - high_kw
        missing_kw = site.reserve_kw - _hold_bid(tables, site, step, seen, outputs, action, over_kw)
        if missing_kw > 0:  # straying from the bid may be the lesser evil
            over_kw -= missing_kw * _clip(0.5 + _at(outputs, site.output_keep_reserve), 0.0, 1.0)
            _hold_bid(tables, site, step, seen, outputs, action, over_kw)
    else:
        import_kw += _wanted_kw(tables.batteries, site, step, seen, outputs, 0.0)
        excess_kw = 0.0 if len(tables.generators) else import_kw - _clip(import_kw, low_kw, high_kw)
        _run_batteries(tables.batteries, site, step, seen, outputs, action, excess_kw)


@kernel
def fill_actions(tables: Any, seen: Array, outputs: Array, actions: Array) -> None:
    """All by env."""
    for env in range(len(seen)):
        _control(tables, seen[env], outputs[env], actions[env])


@kernel
def fill_slopes(
    tables: Any,
    seen: Array,
    outputs: Array,
    places: Array,
    weights: Array,
    slopes: Array,
    action: Array,
    nudged: Array,
) -> None:
    """Of the actions' weighted sum: by each output, then by those `places` of the observation.

    The controller is linear in pieces, so a small difference gives its slope. `action` and
    `nudged` are room to work in.
    """
    count = outputs.shape[1]
    for env in range(len(seen)):
        _control(tables, seen[env], outputs[env], action)
        for index in range(count + len(places)):
            values = outputs[env] if index < count else seen[env]
            place = index if index < count else places[index - count]
            before = values[place]
            values[place] += _NUDGE
            _control(tables, seen[env], outputs[env], nudged)
            values[place], slope = before, 0.0
            for entry in range(len(action)):
                change = nudged[entry] - action[entry]
                slope += weights[env, entry] * change if abs(change) < _JUMP else 0.0
            slopes[env, index] = slope / _NUDGE


@kernel
def fill_inputs(tables: Any, kept: Array, seen: Array, inputs: Array) -> None:
    """By env: the `kept` entries, then those that a network would be slow to work out."""
    site, chargers = tables.site[0], tables.chargers
    for env in range(len(seen)):
        for index in range(len(kept)):
            inputs[env, index] = seen[env, kept[index]]
        if not site.billed:
            _derive(site, seen[env], inputs[env, len(kept) :])
        _pool(chargers, seen[env], inputs[env, len(kept) :])


@kernel
def fill_by_layers(
    tables: Any, kept: Array, layers: Array, sizes: Array, seen: Array, room: Array, action: Array
) -> None:
    """One env's inputs, ReLU layers and action in one call, as NumPy's many calls take longer.

    `layers` holds each one's weights, then its biases. `room` has two rows, and any further inputs.
    """
    fill_inputs(tables, kept, seen, room)
    start = 0
    for layer in range(len(sizes) - 1):
        values, after, count = room[layer % 2], room[1 - layer % 2], sizes[layer + 1]
        after[:count] = 0.0
        for row in range(sizes[layer] + 1):
            value = values[row] if row < sizes[layer] else 1.0
            weights, start = layers[start : start + count], start + count
            if value > 0 or layer == 0:
                for column in range(count):
                    after[column] += value * weights[column]
    _control(tables, seen[0], room[(len(sizes) - 1) % 2], action)


@kernel
def _derive(site: Record, seen: Array, derived: Array) -> None:
    step, day_ahead = _step_of(site, seen), max(1 + seen[site.seen_day_ahead_price], 0.3)
    derived[0], derived[1] = _to_full_hour(step.hours_left), step.next_price - step.price
    derived[2] = np.arcsinh(2 * seen[site.seen_real_time_spread] / day_ahead)
    derived[3] = np.arcsinh(2 * seen[site.seen_spread_of_last_hour] / day_ahead)
    derived[4] = max(1 - step.hours_left / 3, 0.0)
    derived[5] = step.net_kw / step.unit_kw - seen[site.seen_bid]


@kernel
def _pool(chargers: Array, seen: Array, pooled: Array) -> None:
    """By laxity, the share of chargers whose vehicles still want energy, and how much."""
    for charger in chargers:
        wanted = seen[charger.seen_hours_to_charge]
        if wanted > 0:
            laxity, group = _laxity_hours(charger, seen, 1.0), 0
            for edge in _LAXITY_EDGES:
                group += laxity > edge
            pooled[2 * group] += 5 / len(chargers)
            pooled[2 * group + 1] += 5 * wanted / len(chargers)
