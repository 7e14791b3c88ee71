"""Zone groups (Sun et al., eq. 16-23). Variables are indexed by step, then by group."""

from functools import lru_cache, partial

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from mgym import Site
from mgym.physics import thermal_matrices
from mgym.site import ZoneGroup

from ..views import Floats, column
from .inputs import Formula, Inputs, Outlook
from .variables import Commitment, binary

_AIR, _MASS, _OUTDOOR, _SUN, _GAIN, _POWER = range(6)


class Zones:
    """Either a site's on/off groups, or its variable-speed ones."""

    def __init__(self, site: Site, on_off: bool, inputs: Inputs, commitment: Commitment) -> None:
        self.chosen = [index for index, zone in enumerate(site.zones) if zone.on_off == on_off]
        zones, self._commitment = tuple(site.zones[index] for index in self.chosen), commitment
        self._zones, self._inputs, self._shape = zones, inputs, (inputs.steps, len(zones))
        self.rooms = column(zones, "rooms")
        self.power_kw = cp.Variable(self._shape)
        """Per room."""
        self.groups_kw = cp.multiply(self._each("rooms"), self.power_kw)
        self.total_kw = self.power_kw @ self.rooms
        self.air_c = cp.Variable(self._shape)
        self.mass_c = cp.Variable(self._shape) if any(zone.mass for zone in zones) else None
        self.running = self._running(commitment)
        self._least_power = self.power_kw >= cp.multiply(self._each("least_kw"), self.running)
        self.constraints = [
            *self._thermal_steps(),
            self.power_kw <= cp.multiply(self._each("max_kw"), self.running),
            self._least_power,
            *(self._reach_of_setpoints() if commitment == "exact" and not on_off else []),
        ]

        self.discomfort_cost = self._discomfort_cost()
        self.switching_cost = (
            cp.Constant(0.0) if commitment == "planned" else self._switching_cost()
        )
        self.deficit_cost = self._deficit_cost(self.air_c, "air")
        if self.mass_c is not None:
            self.deficit_cost += self._deficit_cost(self.mass_c, "mass")

    def setpoints_c(self) -> Floats:
        """The solution, as thermostats can ask for it."""
        air_c, cheap_c = self.air_c.value, self._each("cheap_c")
        off = self.power_kw.value <= self._each("least_kw") / 2
        # Aiming at a drifting room's temperature would start its unit on the least error.
        setpoint_c = np.where(off & (self._each("sign") * (air_c - cheap_c) > 0), cheap_c, air_c)
        if self._commitment == "relaxed" and self._least_power.dual_value is not None:
            nudge_k = self._steps(self._inputs.now)[0, :, _AIR, _POWER] * self._each("least_kw")[0]
            setpoint_c[0] = np.where(
                self._better_idling(off), air_c[0] + nudge_k / 2, setpoint_c[0]
            )
        return setpoint_c

    def _better_idling(self, off: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Fractions of on and off hide the cost of a stop. The duals say what idling costs."""
        now, stopped = self._inputs.now, np.logical_and.accumulate(off)
        idling = (stopped * self._least_power.dual_value * self._each("least_kw")).sum(axis=0)
        switches = np.where(stopped[now.hours > 0].all(axis=0), 1, 2)
        stopping = switches * self.rooms * column(self._zones, "switching_cost")
        return stopped[0] & (self._seen(now, "running") > 0) & (idling < stopping)

    def _seen(self, now: Outlook, entry: str) -> Floats:
        return np.asarray(now.view[entry][self.chosen])

    def _each(self, parameter: str) -> Floats:
        return np.broadcast_to(column(self._zones, parameter), self._shape)

    def _before(self, variable: cp.Expression, entry: str) -> cp.Expression:
        start = self._inputs.given((1, len(self._zones)), lambda now: self._seen(now, entry))
        return cp.vstack([start, variable])[:-1]

    def _running(self, commitment: Commitment) -> cp.Expression:
        if commitment != "planned":
            return binary(self._shape, commitment == "exact")
        return self._inputs.given(
            self._shape, lambda now: now.at_ends("plan_power_kw")[:, self.chosen] > 0
        )

    def _thermal_steps(self) -> list[cp.Constraint]:
        nodes = {_AIR: (self.air_c, "air_c")}
        if self.mass_c is not None:
            nodes[_MASS] = (self.mass_c, "mass_c")
        # The start is a variable, as a parameter times a parameter would not be DPP.
        causes, constraints = {_POWER: self.power_kw}, []
        for node, (temperature, entry) in nodes.items():
            start = cp.Variable((1, len(self._zones)))
            known = self._inputs.given(start.shape, partial(self._seen, entry=entry))
            causes[node] = cp.vstack([start, temperature])[:-1]
            constraints.append(start == known)
        for node, (temperature, _) in nodes.items():
            effects = [cp.multiply(self._weight(node, cause), causes[cause]) for cause in causes]
            constraints.append(temperature == sum(effects, self._weather_effect(node)))
        return constraints

    def _weight(self, node: int, cause: int) -> cp.Parameter:
        return self._inputs.given(self._shape, lambda now: self._steps(now)[:, :, node, cause])

    def _weather_effect(self, node: int) -> cp.Parameter:
        return self._inputs.given(self._shape, lambda now: self._weather(now)[:, :, node])

    def _steps(self, now: Outlook) -> Floats:
        return _matrices(self._zones, tuple(now.hours))

    def _weather(self, now: Outlook) -> Floats:
        steps = self._steps(now)
        outdoor, sun = (now.mean(name)[:, None, None] for name in ("outdoor_c", "irradiance_kw_m2"))
        return steps[..., _OUTDOOR] * outdoor + steps[..., _SUN] * sun + steps[..., _GAIN]

    def _reach_of_setpoints(self) -> list[cp.Constraint]:
        """No action runs a unit past the band's far edge, or lets a room drift past the setback."""
        stored = cp.multiply(self._each("sign"), self.air_c)
        full = self._each("sign") * self._each("full_c")
        least = self._inputs.given(self._shape, lambda now: self._extremes(now)[0])
        drift = self._inputs.given(self._shape, lambda now: self._extremes(now)[1] - full)
        return [stored >= least, stored <= full + cp.multiply(drift, 1 - self.running)]

    def _extremes(self, now: Outlook) -> Floats:
        """The least and the most of `sign × air_c` that any actions reach, by step and group."""
        sign, steps, weather = column(self._zones, "sign"), self._steps(now), self._weather(now)
        full, setback = (sign * column(self._zones, name) for name in ("full_c", "setback_c"))
        pushes = sign[:, None] * steps[..., _POWER] * column(self._zones, "max_kw")[:, None]
        nudges = sign * steps[:, :, _AIR, _POWER] * column(self._zones, "least_kw")
        least = most = sign[:, None] * np.stack(
            [self._seen(now, "air_c"), self._seen(now, "mass_c")], axis=1
        )
        extremes = np.empty((2, *self._shape))
        for step in range(self._inputs.steps):
            carried = np.einsum("zij,bzj->bzi", steps[step, :, :, :2], [least, most])
            least, most = carried + sign[:, None] * weather[step]
            held = np.minimum(setback, full - nudges[step])
            least[:, _AIR] = np.clip(held, least[:, _AIR], least[:, _AIR] + pushes[step, :, _AIR])
            most[:, _AIR] = np.maximum(most[:, _AIR], full)
            most[:, _MASS] += pushes[step, :, _MASS]
            extremes[:, step] = least[:, _AIR], most[:, _AIR]
        return extremes

    def _switching_cost(self) -> cp.Expression:
        changes = cp.abs(self.running - self._before(self.running, "running"))
        return cp.sum(changes @ (self.rooms * column(self._zones, "switching_cost")))

    def _discomfort_cost(self) -> cp.Expression:
        def per_kelvin(now: Outlook) -> Floats:
            return now.site.penalties.discomfort * now.hours[:, None] * self.rooms

        too_warm = self._inputs.excess(per_kelvin, self.air_c, lambda now: self._each("max_c"))
        too_cold = self._inputs.excess(per_kelvin, -self.air_c, lambda now: -self._each("min_c"))
        cost = cp.sum(too_warm + too_cold)
        for sign, name in ((1, "mass_max_c"), (-1, "mass_min_c")):
            if np.isfinite(self._each(name)).any():
                cost += self._beyond_mass_limits(per_kelvin, sign, self._each(name))
        return cost

    def _beyond_mass_limits(self, per_kelvin: Formula, sign: int, limit_c: Floats) -> cp.Expression:
        limited = np.isfinite(limit_c)
        costs = self._inputs.excess(
            lambda now: per_kelvin(now) * limited,
            cp.multiply(sign, self.mass_c),
            lambda now: sign * np.where(limited, limit_c, 0.0),
        )
        return cp.sum(costs)

    def _deficit_cost(self, temperature_c: cp.Expression, node: str) -> cp.Expression:
        """For ending the day with less heat or cold in `node` than plain thermostats would."""
        sign, kwh_per_k = (column(self._zones, name) for name in ("sign", f"{node}_kwh_per_k"))
        return cp.sum(
            self._inputs.excess(
                lambda now: now.day_end_price * self.rooms * kwh_per_k,
                cp.multiply(-sign, temperature_c[-1]),
                lambda now: -sign * self._seen(now, f"end_{node}_c"),
            )
        )


class GivenLoad:
    """On/off groups whose pattern is decided elsewhere, with all that they cost but energy."""

    def __init__(self, site: Site, inputs: Inputs) -> None:
        self.chosen = [index for index, zone in enumerate(site.zones) if zone.on_off]
        zones = tuple(site.zones[index] for index in self.chosen)
        self.running = cp.Parameter((inputs.steps, len(zones)))
        # A variable, as the feeder multiplies it by parameters.
        self.groups_kw = cp.Variable(self.running.shape)
        self.total_kw = cp.sum(self.groups_kw, axis=1)
        pulses_kw = np.diag(column(zones, "rooms") * column(zones, "max_kw"))
        self.constraints = [self.groups_kw == self.running @ pulses_kw]


@lru_cache(maxsize=256)
def _matrices(zones: tuple[ZoneGroup, ...], hours: tuple[float, ...]) -> Floats:
    """By step, group, node and cause."""
    by_length = {each: [thermal_matrices(zone, each) for zone in zones] for each in set(hours)}
    return np.array([by_length[each] for each in hours])
