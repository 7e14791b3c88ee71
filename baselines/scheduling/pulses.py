"""When one on/off group should run: a dynamic programme over its air temperature."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mgym.physics import thermal_matrices

from ..compiling import compiled
from ..model import Horizon
from ..views import Floats

Pattern = NDArray[np.bool_]

_AIR, _MASS = 0, 1
_BEYOND_BAND_K = 2.0
"""How far bins reach. Paths beyond that share the outermost one."""


class ComfortSettings(NamedTuple):
    """How a method treats the comfort of on/off groups."""

    weight: float = 1.0
    """On the site's price of discomfort."""
    doubt_c: float = 0.0
    """A lasting error of the outdoor temperature to allow for, either way."""


class Group(NamedTuple):
    """A group over the steps that have a length. Money is for all of its rooms; pairs by node."""

    kept: Floats
    """How each node at a step's start adds to each at its end."""
    pulse_k: Floats
    weather_k: Floats
    start_c: Floats
    running: bool
    min_c: Floats
    max_c: Floats
    doubt_k: Floats
    """By step, how far the real air may lie from the forecast."""
    per_kelvin: float
    per_switch: float
    sign: float
    end_c: Floats
    per_missing_kelvin: Floats


def group_of(index: int, now: Horizon, comfort: ComfortSettings) -> Group:
    zone, view, live = now.site.zones[index], now.view, now.hours > 0
    step = thermal_matrices(zone, now.hours[0])
    outside = [now.mean("outdoor_c")[live], now.mean("irradiance_kw_m2")[live], np.ones(live.sum())]
    return Group(
        kept=step[:, :2].copy(),
        pulse_k=step[:, -1] * zone.max_kw,
        weather_k=np.transpose(outside) @ step[:, 2:-1].T,
        start_c=np.array([view["air_c"][index], view["mass_c"][index]]),
        running=bool(view["running"][index]),
        min_c=np.array([zone.min_c, zone.mass_min_c]),
        max_c=np.array([zone.max_c, zone.mass_max_c]),
        doubt_k=_response(step[:, :2].copy(), comfort.doubt_c * step[:, 2], live.sum()),
        per_kelvin=comfort.weight * now.site.penalties.discomfort * zone.rooms * now.hours[0],
        per_switch=zone.switching_cost * zone.rooms,
        sign=zone.sign,
        end_c=np.array([view["end_air_c"][index], view["end_mass_c"][index]]),
        per_missing_kelvin=(
            now.day_end_price * zone.rooms * np.array([zone.air_kwh_per_k, zone.mass_kwh_per_k])
        ),
    )


@compiled
def own_cost(group: Group, pattern: Pattern) -> float:
    """Discomfort, switching and the day's end: all that the group costs but its energy."""
    air_c, mass_c, running, cost = group.start_c[_AIR], group.start_c[_MASS], group.running, 0.0
    for step, on in enumerate(pattern):
        air_c, mass_c = _after(group, step, air_c, mass_c, on)
        cost += _discomfort(group, step, air_c, mass_c) + group.per_switch * (on != running)
        running = on
    return cost + _deficit(group, air_c, mass_c)


@compiled
def cheapest_pattern(group: Group, pulse_costs: Floats, worth: Floats, width: int) -> Pattern:
    """The pattern with the least `own_cost` plus the `pulse_costs` of the steps in which it runs.

    Every path is followed until there are more than `width`. From then on, one survives in each of
    `width` bins: the cheapest after counting the heat or cold that it has stored, at `worth` money
    per pulse. Temperatures are never rounded, so a pattern costs exactly what it seems to.
    """
    steps, stored_worth = len(pulse_costs), _worth_per_kelvin(group, worth)
    parents, choices = np.empty((steps, width), np.int32), np.empty((steps, width), np.bool_)
    paths, following = np.empty((width, 3)), np.empty((width, 3))  # air, mass, cost
    paths[0], count = (group.start_c[_AIR], group.start_c[_MASS], 0.0), 1
    for step in range(steps):
        merits = np.full(width, np.inf)
        for path in range(count):
            was_on = choices[step - 1, path] if step else group.running
            for on in (False, True):
                air_c, mass_c = _after(group, step, paths[path, 0], paths[path, 1], on)
                cost = paths[path, 2] + on * pulse_costs[step] + group.per_switch * (on != was_on)
                cost += _discomfort(group, step, air_c, mass_c)
                if step == steps - 1:
                    cost += _deficit(group, air_c, mass_c)
                merit = cost - stored_worth[step, _AIR] * air_c - stored_worth[step, _MASS] * mass_c
                slot = 2 * path + on if 2 * count <= width else _bin(group, air_c, on, width)
                if merit < merits[slot]:
                    merits[slot], following[slot] = merit, (air_c, mass_c, cost)
                    parents[step, slot], choices[step, slot] = path, on
        count = 0
        for slot in range(width):
            if merits[slot] < np.inf:
                paths[count] = following[slot, 0], following[slot, 1], following[slot, 2]
                parents[step, count], choices[step, count] = (
                    parents[step, slot],
                    choices[step, slot],
                )
                count += 1
    pattern, path = np.empty(steps, np.bool_), int(paths[:count, 2].argmin())
    for step in range(steps - 1, -1, -1):
        pattern[step], path = choices[step, path], parents[step, path]
    return pattern


@compiled
def _bin(group: Group, air_c: float, on: bool, width: int) -> int:
    lowest_c = group.min_c[_AIR] - _BEYOND_BAND_K
    place = (air_c - lowest_c) / (group.max_c[_AIR] + _BEYOND_BAND_K - lowest_c)
    level = min(max(int(place * width), 0), width - 1)
    return level // 2 * 2 + on if group.per_switch else level


@compiled
def _worth_per_kelvin(group: Group, worth: Floats) -> Floats:
    """By step and node, what a kelvin more at the step's end saves in later pulses."""
    saved = np.zeros((len(worth), 2))
    for step in range(len(worth) - 2, -1, -1):
        saved[step, _AIR] = worth[step + 1] / group.pulse_k[_AIR] * group.kept[_AIR, _AIR]
        saved[step, _MASS] = worth[step + 1] / group.pulse_k[_AIR] * group.kept[_AIR, _MASS]
        saved[step, _MASS] += saved[step + 1, _MASS] * group.kept[_MASS, _MASS]
    return saved


@compiled
def _after(group: Group, step: int, air_c: float, mass_c: float, on: bool) -> tuple[float, float]:
    kept, pulse, weather = group.kept, group.pulse_k, group.weather_k
    return (
        kept[0, 0] * air_c + kept[0, 1] * mass_c + weather[step, 0] + on * pulse[0],
        kept[1, 0] * air_c + kept[1, 1] * mass_c + weather[step, 1] + on * pulse[1],
    )


@compiled
def _discomfort(group: Group, step: int, air_c: float, mass_c: float) -> float:
    beyond_k = max(air_c - group.max_c[_AIR], group.min_c[_AIR] - air_c)
    doubt_k = group.doubt_k[step]
    # The mean of max(beyond + error, 0), for an error that is uniform within the doubt.
    air_k = (beyond_k + doubt_k) ** 2 / (4 * doubt_k) if abs(beyond_k) < doubt_k else beyond_k
    mass_k = max(mass_c - group.max_c[_MASS], group.min_c[_MASS] - mass_c, 0.0)
    return group.per_kelvin * (max(air_k, 0.0) + mass_k)


@compiled
def _deficit(group: Group, air_c: float, mass_c: float) -> float:
    air_k = max(group.sign * (group.end_c[_AIR] - air_c), 0.0)
    mass_k = max(group.sign * (group.end_c[_MASS] - mass_c), 0.0)
    return group.per_missing_kelvin[_AIR] * air_k + group.per_missing_kelvin[_MASS] * mass_k


@compiled
def _response(kept: Floats, push_k: Floats, steps: int) -> Floats:
    """How far the same push in every step has moved the air, by step."""
    moved, air_k, mass_k = np.empty(steps), 0.0, 0.0
    for step in range(steps):
        air_k, mass_k = (
            kept[0, 0] * air_k + kept[0, 1] * mass_k + push_k[0],
            kept[1, 0] * air_k + kept[1, 1] * mass_k + push_k[1],
        )
        moved[step] = air_k
    return moved
