"""The thresholds of zones."""

import numpy as np

from mgym.toolkit import kernel

from ..arrays import Array
from .step import (
    Record,
    Step,
    at,
    clip,
    requesting,
    worth,
)

ROOMS_PER_PRICE = 8.0
"""How far a set-point moves when the price falls by the day's level, against the next one."""


@kernel
def run_zones(
    zones: Array, site: Record, step: Step, seen: Array, outputs: Array, action: Array, side: float
) -> float:
    """At the usual price (`side` 0), up to the cheap one (1). Returns the power to be expected."""
    total_kw, stage = 0.0, step.stage
    for zone in zones:
        idle = air_if_idle(zone, site, step, seen)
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
            action[zone.action] = requesting(setpoint, zone.setback, standing, 1.0)
            needed = setpoint - idle
        if needed > 0:
            total_kw += zone.rooms * clip(needed / zone.per_kw[stage], zone.least_kw, zone.max_kw)
    return total_kw


@kernel
def air_if_idle(zone: Record, site: Record, step: Step, seen: Array) -> float:
    """After this step, in the band."""
    stage = step.stage
    idle = zone.drift[stage] + zone.per_air[stage] * seen[zone.seen_air]
    idle += zone.per_mass[stage] * seen[zone.seen_mass]
    idle += zone.per_outdoor[stage] * seen[site.seen_outdoor]
    return float(idle + zone.per_pv[stage] * seen[site.seen_pv])


@kernel
def _switching_point(zone: Record, outputs: Array, side: float) -> float:
    """An on/off unit runs in any step that would end beyond this."""
    return (outputs[zone.output] + side * max(1 + at(outputs, zone.output_when_cheap), 0.0)) / 2


@kernel
def _setpoint(zone: Record, step: Step, outputs: Array, price: float) -> float:
    """It stores where that is worth more than `price`, and leaves the band where comfort is not."""
    kept = zone.per_air[step.stage] * step.next_price
    comfort = (
        worth(kept, outputs[zone.output_setback]) + zone.discomfort_price[step.stage] / step.level
    )
    gain = max(worth(kept, outputs[zone.output]) - price, 0.0) + min(comfort - price, 0.0)
    return clip(ROOMS_PER_PRICE * gain, zone.setback, 1.0)
