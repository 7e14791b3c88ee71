"""When one on/off group should run: a dynamic programme over its air temperature."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mgym.physics import thermal_matrices
from mgym.toolkit import allocating_kernel, kernel

from ..model import Horizon
from ..views import Floats

Pattern = NDArray[np.bool_]
Integers = NDArray[np.uint32]

_AIR, _MASS = 0, 1
_COST, _ON, _MERIT = 2, 3, 3
"""Further rows: a path has its cost and whether it is on, and one that is tried its merit."""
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


@allocating_kernel
def own_cost(group: Group, pattern: Pattern) -> float:
    """Discomfort, switching and the day's end: all that the group costs but its energy."""
    air_c, mass_c, running, cost = group.start_c[_AIR], group.start_c[_MASS], group.running, 0.0
    for step, on in enumerate(pattern):
        air_c, mass_c = _after(group, step, air_c, mass_c, on)
        cost += _discomfort(group, step, air_c, mass_c) + group.per_switch * (on != running)
        running = on
    return cost + _deficit(group, air_c, mass_c)


@allocating_kernel
def cheapest_pattern(group: Group, pulse_costs: Floats, worth: Floats, width: int) -> Pattern:
    """The pattern with the least `own_cost` plus the `pulse_costs` of the steps in which it runs.

    Every path is followed until there are more than `width`. From then on, one survives in each of
    `width` bins: the cheapest after counting the heat or cold that it has stored, at `worth` money
    per pulse. Temperatures are never rounded, so a pattern costs exactly what it seems to.
    """
    steps, stored_worth = len(pulse_costs), _worth_per_kelvin(group, worth)
    origins, bins = np.empty((steps, width), np.uint32), np.empty((2, width), np.uint32)
    paths, tried, merits = np.empty((4, width)), np.empty((2, 4, width)), np.empty(width)
    paths[:, 0], count = (group.start_c[_AIR], group.start_c[_MASS], 0.0, 1.0 * group.running), 1
    for step in range(steps):
        for on in range(2):
            _extend(group, step, on, pulse_costs, stored_worth, paths, count, tried[on], bins[on])
        count = _keep_best(tried, bins, count, merits, origins[step], paths)
    pattern, path = np.empty(steps, np.bool_), int(paths[_COST, :count].argmin())
    for step in range(steps - 1, -1, -1):
        path, pattern[step] = divmod(origins[step, path], 2)
    return pattern


@kernel
def _extend(
    group: Group,
    step: int,
    on: int,
    pulse_costs: Floats,
    stored_worth: Floats,
    paths: Floats,
    count: int,
    tried: Floats,
    bins: Integers,
) -> None:
    """Each path by one step. Nothing here depends on another path, so several go at once."""
    width, is_last = len(bins), step == len(pulse_costs) - 1
    for path in range(count):
        air_c, mass_c = _after(group, step, paths[_AIR, path], paths[_MASS, path], on)
        cost = paths[_COST, path] + on * pulse_costs[step]
        cost += group.per_switch * (on != paths[_ON, path])
        cost += _discomfort(group, step, air_c, mass_c)
        if is_last:
            cost += _deficit(group, air_c, mass_c)
        merit = cost - stored_worth[step, _AIR] * air_c - stored_worth[step, _MASS] * mass_c
        tried[_AIR, path], tried[_MASS, path] = air_c, mass_c
        tried[_COST, path], tried[_MERIT, path] = cost, merit
        bins[path] = 2 * path + on if 2 * count <= width else _bin(group, air_c, on, width)


@kernel
def _keep_best(
    tried: Floats, bins: Integers, count: int, merits: Floats, origins: Integers, paths: Floats
) -> int:
    """Returns how many paths are left. An origin is twice the path before, plus 1 if on."""
    merits[:] = np.inf
    for path in range(count):
        for on in range(2):
            slot, merit = bins[on, path], tried[on, _MERIT, path]
            origins[slot] = 2 * path + on if merit < merits[slot] else origins[slot]
            merits[slot] = min(merit, merits[slot])
    kept = 0
    for slot in range(len(merits)):
        origins[kept] = origins[slot]
        kept += merits[slot] < np.inf
    for path in range(kept):
        before, on = origins[path] >> 1, origins[path] & 1
        for field in (_AIR, _MASS, _COST):
            paths[field, path] = tried[on, field, before]
        paths[_ON, path] = on
    return kept


@kernel
def _bin(group: Group, air_c: float, on: int, width: int) -> int:
    lowest_c = group.min_c[_AIR] - _BEYOND_BAND_K
    place = (air_c - lowest_c) / (group.max_c[_AIR] + _BEYOND_BAND_K - lowest_c)
    level = min(max(int(place * width), 0), width - 1)
    return level // 2 * 2 + on if group.per_switch else level


@allocating_kernel
def _worth_per_kelvin(group: Group, worth: Floats) -> Floats:
    """By step and node, what a kelvin more at the step's end saves in later pulses."""
    saved = np.zeros((len(worth), 2))
    for step in range(len(worth) - 2, -1, -1):
        saved[step, _AIR] = worth[step + 1] / group.pulse_k[_AIR] * group.kept[_AIR, _AIR]
        saved[step, _MASS] = worth[step + 1] / group.pulse_k[_AIR] * group.kept[_AIR, _MASS]
        saved[step, _MASS] += saved[step + 1, _MASS] * group.kept[_MASS, _MASS]
    return saved


@kernel
def _after(group: Group, step: int, air_c: float, mass_c: float, on: int) -> tuple[float, float]:
    kept, pulse, weather = group.kept, group.pulse_k, group.weather_k
    return (
        kept[0, 0] * air_c + kept[0, 1] * mass_c + weather[step, 0] + on * pulse[0],
        kept[1, 0] * air_c + kept[1, 1] * mass_c + weather[step, 1] + on * pulse[1],
    )


@kernel
def _discomfort(group: Group, step: int, air_c: float, mass_c: float) -> float:
    beyond_k = max(air_c - group.max_c[_AIR], group.min_c[_AIR] - air_c)
    doubt_k = group.doubt_k[step]
    # The mean of max(beyond + error, 0), for an error that is uniform within the doubt.
    air_k = (beyond_k + doubt_k) ** 2 / (4 * doubt_k) if abs(beyond_k) < doubt_k else beyond_k
    mass_k = max(mass_c - group.max_c[_MASS], group.min_c[_MASS] - mass_c, 0.0)
    return group.per_kelvin * (max(air_k, 0.0) + mass_k)


@kernel
def _deficit(group: Group, air_c: float, mass_c: float) -> float:
    air_k = max(group.sign * (group.end_c[_AIR] - air_c), 0.0)
    mass_k = max(group.sign * (group.end_c[_MASS] - mass_c), 0.0)
    return group.per_missing_kelvin[_AIR] * air_k + group.per_missing_kelvin[_MASS] * mass_k


@allocating_kernel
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
