"""The thresholds of heat pumps. Agents have them since format 3.

A level runs from 0 at the cheap edge of the band to 1 at the other, in heating as in cooling.
"""

from mgym.toolkit import kernel

from ..arrays import Array
from .step import Record, Step, at, clip, requesting, worth
from .zones import ROOMS_PER_PRICE

COLDEST_C, COP_POINTS = -40, 91
"""A pump's COPs are known at each whole degree from there on."""
_HALVINGS = 8


@kernel
def run_pumps(
    pumps: Array,
    site: Record,
    step: Step,
    seen: Array,
    outputs: Array,
    action: Array,
    low_kw: float,
    high_kw: float,
) -> float:
    """They store or spare as much as brings their power within those. Returns that power."""
    usual_kw = _pumps_kw(pumps, site, step, seen, outputs, action, 0.0)
    wanted_kw = clip(usual_kw, low_kw, high_kw)
    if wanted_kw == usual_kw:
        return usual_kw
    near, far = 0.0, 1.0 if wanted_kw > usual_kw else -1.0
    for _ in range(_HALVINGS):
        side = (near + far) / 2
        missing_kw = wanted_kw - _pumps_kw(pumps, site, step, seen, outputs, action, side)
        near, far = (side, far) if missing_kw * far > 0 else (near, side)
    # It ends with the lesser power, which neither passes a cap nor buys what was to be surplus.
    return _pumps_kw(pumps, site, step, seen, outputs, action, min(near, far))


@kernel
def _pumps_kw(
    pumps: Array, site: Record, step: Step, seen: Array, outputs: Array, action: Array, side: float
) -> float:
    """Where power is dear (`side` -1), usual (0) or cheap (1). Returns the power to be expected."""
    total_kw = 0.0
    for pump in pumps:
        level = _level(pump, step, outputs, side)
        heating = at(seen, pump.seen_standing_heating)
        cooling = 1 - seen[pump.seen_standing_cooling] if pump.seen_standing_cooling >= 0 else 0.0
        action[pump.action] = requesting(level, pump.setback, heating, 1.0)
        action[pump.action_cooling] = requesting(level, pump.setback, cooling, 1.0)
        total_kw += pump.rooms * _room_kw(pump, site, step.stage, seen, level)
    return total_kw


@kernel
def _level(pump: Record, step: Step, outputs: Array, side: float) -> float:
    """It stores where that is worth more than the price. Only dear power takes it below 0."""
    gain = worth(pump.per_air[step.stage] * step.next_price, outputs[pump.output]) - step.price
    usual = clip(ROOMS_PER_PRICE * gain, 0.0, 1.0)
    if side > 0:
        return min(usual + side * max(0.5 + outputs[pump.output_when_cheap], 0.0), 1.0)
    return usual + side * (usual - clip(outputs[pump.output_when_dear], pump.setback, usual))


@kernel
def _room_kw(pump: Record, site: Record, stage: int, seen: Array, level: float) -> float:
    """A day's vector shows no sunlight, so PV stands in for it there."""
    if pump.seen_outdoor >= 0:
        outdoor_c, sun = pump.min_c + 10 * seen[pump.seen_outdoor], seen[pump.seen_sun]
    else:
        outdoor_c, sun = 20 + 10 * seen[site.seen_outdoor], pump.sun_per_pv * seen[site.seen_pv]
    idle = pump.drift[stage] + pump.per_outdoor[stage] * outdoor_c + pump.per_sun[stage] * sun
    idle += pump.per_air[stage] * seen[pump.seen_air] + pump.per_mass[stage] * seen[pump.seen_mass]
    heats = outdoor_c + pump.unaided_k_per_sun * sun < pump.heats_below_c
    cops = pump.heating_cops if heats else pump.cooling_cops
    place = clip(outdoor_c - COLDEST_C, 0.0, COP_POINTS - 1.0)
    below = min(int(place), COP_POINTS - 2)
    cop = cops[below] + (place - below) * (cops[below + 1] - cops[below])
    needed = level - (idle if heats else 1 - idle)
    return clip(needed / (pump.per_kw[stage] * cop), 0.0, pump.max_kw)
