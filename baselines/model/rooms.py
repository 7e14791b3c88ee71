"""Rooms' temperatures and their comfort (Sun et al., eq. 16-18 and 22-23), for any kind of unit."""

from collections.abc import Callable
from functools import lru_cache, partial

import cvxpy as cp
import numpy as np

from mgym.physics import thermal_matrices
from mgym.site import ZoneGroup

from ..views import Floats, column
from .inputs import Formula, Horizon, Inputs

AIR, MASS, _OUTDOOR, _SUN, _GAIN, POWER = range(6)
"""The columns of `thermal_matrices`. The first two are also its rows."""


class Rooms:
    """Variables are indexed by step, then by group."""

    def __init__(
        self, zones: tuple[ZoneGroup, ...], inputs: Inputs, seen: Callable[[Horizon, str], Floats]
    ) -> None:
        """`seen` reads the groups' `air_c` or `mass_c` from the observation."""
        self._zones, self._inputs, self._seen = zones, inputs, seen
        self.shape, self.counts = (inputs.steps, len(zones)), column(zones, "rooms")
        self._columns: dict[str, Floats] = {}
        self._steps = lru_cache(maxsize=256)(partial(_matrices, zones))
        self.air_c = cp.Variable(self.shape)
        self.temperatures = {"air": self.air_c}
        """By node. There is a `mass` only if some group has one."""
        if any(zone.mass for zone in zones):
            self.temperatures["mass"] = cp.Variable(self.shape)

    def each(self, parameter: str) -> Floats:
        if parameter not in self._columns:
            self._columns[parameter] = np.broadcast_to(column(self._zones, parameter), self.shape)
        return self._columns[parameter]

    def start_c(self, now: Horizon) -> Floats:
        """By group and node."""
        return np.stack([self._seen(now, "air_c"), self._seen(now, "mass_c")], axis=1)

    def steps(self, now: Horizon) -> Floats:
        """`thermal_matrices`, by step and group."""
        return self._steps(tuple(now.hours.tolist()))

    def weather(self, now: Horizon) -> Floats:
        """What it adds to the temperatures, by step, group and node."""
        steps = self.steps(now)
        outdoor, sun = (now.mean(name)[:, None, None] for name in ("outdoor_c", "irradiance_kw_m2"))
        return steps[..., _OUTDOOR] * outdoor + steps[..., _SUN] * sun + steps[..., _GAIN]

    def dynamics(self, power_kw: cp.Variable) -> list[cp.Constraint]:
        # The start is a variable, as a parameter times a parameter would not be DPP.
        causes, constraints = {POWER: power_kw}, []
        for node, (name, temperature) in enumerate(self.temperatures.items()):
            start = cp.Variable((1, len(self._zones)))
            known = self._inputs.given(start.shape, partial(self._start_of, f"{name}_c"))
            causes[node] = cp.vstack([start, temperature])[:-1]
            constraints.append(start == known)
        for node, temperature in enumerate(self.temperatures.values()):
            effects = [cp.multiply(self._weight(node, cause), causes[cause]) for cause in causes]
            constraints.append(temperature == sum(effects, self._weather_effect(node)))
        return constraints

    def discomfort_cost(self) -> cp.Expression:
        def per_kelvin(now: Horizon) -> Floats:
            return now.site.penalties.discomfort * now.hours[:, None] * self.counts

        too_warm = self._inputs.excess(per_kelvin, self.air_c, lambda now: self.each("max_c"))
        too_cold = self._inputs.excess(per_kelvin, -self.air_c, lambda now: -self.each("min_c"))
        cost = cp.sum(too_warm + too_cold)
        for sign, name in ((1, "mass_max_c"), (-1, "mass_min_c")):
            if np.isfinite(self.each(name)).any():
                cost += self._beyond_mass_limits(per_kelvin, sign, self.each(name))
        return cost

    def _start_of(self, entry: str, now: Horizon) -> Floats:
        return self._seen(now, entry)

    def _weight(self, node: int, cause: int) -> cp.Parameter:
        return self._inputs.given(self.shape, lambda now: self.steps(now)[:, :, node, cause])

    def _weather_effect(self, node: int) -> cp.Parameter:
        return self._inputs.given(self.shape, lambda now: self.weather(now)[:, :, node])

    def _beyond_mass_limits(self, per_kelvin: Formula, sign: int, limit_c: Floats) -> cp.Expression:
        limited = np.isfinite(limit_c)
        costs = self._inputs.excess(
            lambda now: per_kelvin(now) * limited,
            cp.multiply(sign, self.temperatures["mass"]),
            lambda now: sign * np.where(limited, limit_c, 0.0),
        )
        return cp.sum(costs)


def _matrices(zones: tuple[ZoneGroup, ...], hours: tuple[float, ...]) -> Floats:
    by_length = {each: [thermal_matrices(zone, each) for zone in zones] for each in set(hours)}
    return np.array([by_length[each] for each in hours])
