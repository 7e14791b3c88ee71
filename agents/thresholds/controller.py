"""From thresholds to actions.

What power from the grid costs is linear within a band of imports: from 0 to the running peak, say,
or the bid alone. Above the band it is dearer, and below it cheaper. For such a cost, the best
policy of a store has a threshold for each of these prices. The network chooses those, and need not
learn the arithmetic that hits the band's edges.

Stored agents rest on all of this folder, so a change needs a new format of agent.
"""

from typing import Any

import numpy as np

from mgym.toolkit import kernel

from ..arrays import Array
from .batteries import run_batteries, wanted_charge_kw
from .chargers import run_chargers
from .heat_pumps import run_pumps
from .step import REAL, Record, Step, at, band_kw, clip, step_of
from .supply import run_aggregators, run_generators
from .switches import run_switches
from .zones import run_zones

_MAGNIFIED = 10.0
"""How the vector observation shows imbalances."""
_SIDE_HALVINGS = 4
_ROUNDING, _NUDGE, _JUMP = 1e-13, 3e-8, 1e-4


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
    rooms_kw = run_zones(tables.zones, site, step, seen, outputs, action, side)
    side = 0.0 if step.holds_bid else side  # batteries then take what the rooms leave
    return rooms_kw + wanted_charge_kw(tables.batteries, site, step, seen, outputs, side)


@kernel
def _run_pumps_beside_batteries(
    tables: Any,
    step: Step,
    seen: Array,
    outputs: Array,
    action: Array,
    low_kw: float,
    high_kw: float,
) -> float:
    """Rooms leak, so they move only for what batteries cannot do to keep the band, less loads."""
    site, batteries = tables.site[0], tables.batteries
    low_kw -= wanted_charge_kw(batteries, site, step, seen, outputs, 1.0)
    high_kw -= wanted_charge_kw(batteries, site, step, seen, outputs, -1.0)
    return run_pumps(tables.pumps, site, step, seen, outputs, action, low_kw, high_kw)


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
    over_kw += wanted_charge_kw(batteries, site, step, seen, outputs, 0.0)
    made_kw, spinning_kw = run_generators(generators, site, step, seen, outputs, action, over_kw)
    over_kw -= made_kw
    over_kw, stored_kw = run_batteries(batteries, site, step, seen, outputs, action, over_kw)
    contracted_kw = run_aggregators(tables.aggregators, seen, outputs, action, over_kw)
    return spinning_kw + stored_kw + contracted_kw


@kernel
def control(tables: Any, seen: Array, outputs: Array, action: Array) -> None:
    for entry, source in enumerate(tables.sources):
        action[entry] = clip(at(outputs, source), -1.0, 1.0)
    site, side = tables.site[0], 0.0
    step = step_of(site, seen)
    (low_kw, high_kw), import_kw = band_kw(site, step, seen, outputs), step.net_kw
    weighs = len(tables.switches) > 0 and step.stage == REAL
    if len(tables.zones) and not weighs:
        if step.discount:
            side = _side_for(tables, site, step, seen, outputs, action, low_kw - import_kw)
        import_kw += run_zones(tables.zones, site, step, seen, outputs, action, side)
    if len(tables.pumps):
        import_kw += _run_pumps_beside_batteries(
            tables, step, seen, outputs, action, low_kw - import_kw, high_kw - import_kw
        )
    if len(tables.chargers):
        room_kw = low_kw - import_kw, high_kw - import_kw
        import_kw += run_chargers(tables.chargers, site, seen, outputs, action, room_kw)
    if weighs:
        run_switches(tables, step, seen, outputs, action, import_kw)
    elif step.holds_bid:
        over_kw = _before_supply_kw(tables, site, seen, import_kw) - high_kw
        missing_kw = site.reserve_kw - _hold_bid(tables, site, step, seen, outputs, action, over_kw)
        if missing_kw > 0:  # straying from the bid may be the lesser evil
            over_kw -= missing_kw * clip(0.5 + at(outputs, site.output_keep_reserve), 0.0, 1.0)
            _hold_bid(tables, site, step, seen, outputs, action, over_kw)
    else:
        import_kw += wanted_charge_kw(tables.batteries, site, step, seen, outputs, 0.0)
        excess_kw = 0.0 if len(tables.generators) else import_kw - clip(import_kw, low_kw, high_kw)
        run_batteries(tables.batteries, site, step, seen, outputs, action, excess_kw)


@kernel
def fill_actions(tables: Any, seen: Array, outputs: Array, actions: Array) -> None:
    """All by env."""
    for env in range(len(seen)):
        control(tables, seen[env], outputs[env], actions[env])


@kernel
def fill_slopes(
    tables: Any,
    seen: Array,
    outputs: Array,
    by_outputs: bool,
    places: Array,
    slopes: Array,
    room: Array,
) -> None:
    """By env, entry of the action, and those `places` of the outputs or else of the observation.

    The controller is linear in pieces, so a small difference gives its slope. Most are zero. So all
    places are nudged at once, and taken back one by one until the action is as it was.
    `slopes` come as zeros, and `room` holds three actions. `seen` and `outputs` keep some nudges.
    """
    plain, nudged, restored = room[0], room[1], room[2]
    for env in range(len(seen)):
        varied = outputs[env] if by_outputs else seen[env]
        control(tables, seen[env], outputs[env], plain)
        for index, place in enumerate(places):
            varied[place] += _nudge(index)
        control(tables, seen[env], outputs[env], nudged)
        for index, place in enumerate(places):
            if not _differ(nudged, plain):
                break
            varied[place] -= _nudge(index)
            control(tables, seen[env], outputs[env], restored)
            for entry in range(len(plain)):
                change, nudged[entry] = nudged[entry] - restored[entry], restored[entry]
                slopes[env, entry, index] = change / _nudge(index) if abs(change) < _JUMP else 0.0


@kernel
def _nudge(index: int) -> float:
    """Equal ones could cancel."""
    return float(_NUDGE * np.sqrt(index + np.pi))


@kernel
def _differ(action: Array, other: Array) -> bool:
    largest = 0.0
    for entry in range(len(action)):
        largest = max(largest, abs(action[entry] - other[entry]))
    return largest > _ROUNDING
