"""Zone groups (Sun et al., eq. 16-23)."""

from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from mgym.site import ZoneGroup

from ...views import Floats, column
from ..blocks import TIE_BREAK, AssetBlock, Model, Store
from ..inputs import Horizon, Inputs
from ..rooms import AIR, MASS, POWER, Rooms
from ..variables import Commitment, binary

KEY = "zones"


def blocks(model: Model) -> list[AssetBlock]:
    found: list[AssetBlock] = []
    if not all(zone.on_off for zone in model.site.zones):
        found.append(Thermostats(model.inputs, model.commitment))
    if any(zone.on_off for zone in model.site.zones):
        switching = model.switching
        found.append(
            GivenPattern(model.inputs)
            if switching == "given"
            else Switches(model.inputs, switching)
        )
    return found


class _Groups(AssetBlock):
    """Either a site's on/off groups, or its variable-speed ones."""

    on_off: bool
    running: cp.Expression
    forecast_entries = ("end_air_c", "end_mass_c")

    def __init__(self, inputs: Inputs) -> None:
        super().__init__()
        zones, self._inputs = inputs.site.zones, inputs
        self.chosen = [index for index, zone in enumerate(zones) if zone.on_off == self.on_off]
        self.assets = tuple(zones[index] for index in self.chosen)
        self.rooms, self._shape = column(self.assets, "rooms"), (inputs.steps, len(self.chosen))
        self.most_draw_kw = float(self.rooms @ column(self.assets, "max_kw"))

    def planned_draw_kw(self, now: Horizon) -> Floats:
        return now.mean("plan_power_kw")[:, self.chosen] * self.rooms

    def targets(self) -> dict[str, Any]:
        return {"running": self._for_all_zones(self.running.value > 0.5)}

    def _for_all_zones(self, values: NDArray[Any]) -> NDArray[Any]:
        wide = np.zeros((len(values), len(self._inputs.site.zones)), values.dtype)
        wide[:, self.chosen] = values
        return wide


class _Modelled(_Groups):
    """Groups with their temperatures, and all that those cost."""

    def __init__(self, inputs: Inputs, commitment: Commitment) -> None:
        super().__init__(inputs)
        self._commitment, self._rooms = commitment, Rooms(self.assets, inputs, self._seen)
        self._each, self.air_c = self._rooms.each, self._rooms.air_c
        self.power_kw = cp.Variable(self._shape)
        """Per room."""
        self.draw_kw = cp.multiply(self._each("rooms"), self.power_kw)
        self.total_kw = self.power_kw @ self.rooms
        self.running = self._running(commitment)
        self._least_power = self.power_kw >= cp.multiply(self._each("least_kw"), self.running)
        self.constraints = [
            *self._rooms.dynamics(self.power_kw),
            self.power_kw <= cp.multiply(self._each("max_kw"), self.running),
            self._least_power,
        ]
        self.costs = {
            "discomfort": self._rooms.discomfort_cost(),
            "switching": cp.Constant(0.0) if commitment == "planned" else self._switching_cost(),
            "thermal_deficit": sum(map(self._deficit_cost, self._rooms.temperatures)),
        }

    def stores(self) -> list[Store]:
        def store(index: int, zone: ZoneGroup) -> Store:
            per_k, seen = zone.sign * zone.rooms * zone.air_kwh_per_k, self.chosen[index]
            band_kwh = zone.air_kwh_per_k * (zone.max_c - zone.min_c)
            return Store(
                kwh=per_k * self.air_c[:, index],
                planned_kwh=lambda now: per_k * now.at_ends("plan_air_c")[:, seen],
                resting_kwh=per_k * zone.cheap_c,
                emptying_hours=band_kwh / zone.max_kw,
                leak_hours=zone.resistance_k_per_kw * zone.heat_capacity_kj_per_k / 3600,
            )

        return [store(*each) for each in enumerate(self.assets)]

    def _seen(self, now: Horizon, entry: str) -> Floats:
        return np.asarray(now.view[entry][self.chosen])

    def _before(self, variable: cp.Expression, entry: str) -> cp.Expression:
        start = self._inputs.given((1, len(self.assets)), lambda now: self._seen(now, entry))
        return cp.vstack([start, variable])[:-1]

    def _running(self, commitment: Commitment) -> cp.Expression:
        if commitment != "planned":
            return binary(self._shape, commitment == "exact")
        return self._inputs.given(
            self._shape, lambda now: now.at_ends("plan_power_kw")[:, self.chosen] > 0
        )

    def _switching_cost(self) -> cp.Expression:
        changes = cp.abs(self.running - self._before(self.running, "running"))
        return cp.sum(changes @ (self.rooms * column(self.assets, "switching_cost")))

    def _deficit_cost(self, node: str) -> cp.Expression:
        """For ending the day with less heat or cold in `node` than plain thermostats would."""
        sign, kwh_per_k = (column(self.assets, name) for name in ("sign", f"{node}_kwh_per_k"))
        return cp.sum(
            self._inputs.excess(
                lambda now: now.day_end_price * self.rooms * kwh_per_k,
                cp.multiply(-sign, self._rooms.temperatures[node][-1]),
                lambda now: -sign * self._seen(now, f"end_{node}_c"),
            )
        )


class Thermostats(_Modelled):
    on_off = False

    def __init__(self, inputs: Inputs, commitment: Commitment) -> None:
        super().__init__(inputs, commitment)
        if commitment == "exact":
            self.constraints += self._reach_of_setpoints()
        self.steering = TIE_BREAK * inputs.each_step(lambda now: now.hours) @ self.total_kw

    def targets(self) -> dict[str, Any]:
        return {"setpoint_c": self._for_all_zones(self._setpoints_c())}

    def _setpoints_c(self) -> Floats:
        """The solution, as thermostats can ask for it."""
        air_c, cheap_c = self.air_c.value, self._each("cheap_c")
        off = self.power_kw.value <= self._each("least_kw") / 2
        # Aiming at a drifting room's temperature would start its unit on the least error.
        setpoint_c = np.where(off & (self._each("sign") * (air_c - cheap_c) > 0), cheap_c, air_c)
        if self._commitment == "relaxed" and self._least_power.dual_value is not None:
            nudge_k = (
                self._rooms.steps(self._inputs.now)[0, :, AIR, POWER] * self._each("least_kw")[0]
            )
            setpoint_c[0] = np.where(
                self._better_idling(off), air_c[0] + nudge_k / 2, setpoint_c[0]
            )
        return setpoint_c

    def _better_idling(self, off: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Fractions of on and off hide the cost of a stop. The duals say what idling costs."""
        now, stopped = self._inputs.now, np.logical_and.accumulate(off)
        idling = (stopped * self._least_power.dual_value * self._each("least_kw")).sum(axis=0)
        switches = np.where(stopped[now.hours > 0].all(axis=0), 1, 2)
        stopping = switches * self.rooms * column(self.assets, "switching_cost")
        return stopped[0] & (self._seen(now, "running") > 0) & (idling < stopping)

    def _reach_of_setpoints(self) -> list[cp.Constraint]:
        """No action runs a unit past the band's far edge, or lets a room drift past the setback."""
        stored = cp.multiply(self._each("sign"), self.air_c)
        full = self._each("sign") * self._each("full_c")
        least = self._inputs.given(self._shape, lambda now: self._extremes(now)[0])
        drift = self._inputs.given(self._shape, lambda now: self._extremes(now)[1] - full)
        return [stored >= least, stored <= full + cp.multiply(drift, 1 - self.running)]

    def _extremes(self, now: Horizon) -> Floats:
        """The least and the most of `sign × air_c` that any actions reach, by step and group."""
        sign, steps, weather = (
            column(self.assets, "sign"),
            self._rooms.steps(now),
            self._rooms.weather(now),
        )
        full, setback = (sign * column(self.assets, name) for name in ("full_c", "setback_c"))
        pushes = sign[:, None] * steps[..., POWER] * column(self.assets, "max_kw")[:, None]
        nudges = sign * steps[:, :, AIR, POWER] * column(self.assets, "least_kw")
        least = most = sign[:, None] * self._rooms.start_c(now)
        extremes = np.empty((2, *self._shape))
        for step in range(self._inputs.steps):
            carried = np.einsum("zij,bzj->bzi", steps[step, :, :, :2], [least, most])
            least, most = carried + sign[:, None] * weather[step]
            held = np.minimum(setback, full - nudges[step])
            least[:, AIR] = np.clip(held, least[:, AIR], least[:, AIR] + pushes[step, :, AIR])
            most[:, AIR] = np.maximum(most[:, AIR], full)
            most[:, MASS] += pushes[step, :, MASS]
            extremes[:, step] = least[:, AIR], most[:, AIR]
        return extremes


class Switches(_Modelled):
    on_off = True

    def following(self, planned: "Switches", model: Model) -> list[cp.Constraint]:
        return [self.running == model.from_plan(planned.running)]


class GivenPattern(_Groups):
    """On/off groups whose pattern is decided elsewhere, with all that they cost but energy."""

    on_off = True

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs)
        self.running = cp.Parameter(self._shape)
        self.draw_kw = cp.Variable(self._shape)  # as the feeder multiplies it by parameters
        self.total_kw = cp.sum(self.draw_kw, axis=1)
        pulses_kw = np.diag(self.rooms * column(self.assets, "max_kw"))
        self.constraints = [self.draw_kw == self.running @ pulses_kw]

    def give(self, running: NDArray[np.bool_]) -> None:
        self.running.save_value(running.astype(float))
