"""Heat pumps. The mode and the COP depend on the weather alone, so power is linear in the heat."""

from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np

from ...views import Floats, column
from ..blocks import TIE_BREAK, AssetBlock, Model
from ..inputs import Horizon, Inputs
from ..rooms import AIR, POWER, Rooms

KEY = "heat_pumps"
_RUNS_KW = 1e-6


def blocks(model: Model) -> list[AssetBlock]:
    may_be_shed = model.stage == "operation"  # and so drift past any setback
    return [HeatPumps(model.inputs, model.commitment == "exact" and not may_be_shed)]


class HeatPumps(AssetBlock):
    """Unless it is `exact`, a pump may go beyond any set-point."""

    forecast_entries = ("pump_end_air_c", "pump_end_mass_c", "pump_mode")

    def __init__(self, inputs: Inputs, exact: bool) -> None:
        super().__init__()
        self.assets, self._inputs = inputs.site.heat_pumps, inputs
        zones = tuple(pump.zone for pump in self.assets)
        self._rooms = rooms = Rooms(zones, inputs, lambda now, entry: now.view[f"pump_{entry}"])
        self._power_kw = power_kw = cp.Variable(rooms.shape, nonneg=True)
        heat_kw = cp.Variable(rooms.shape)  # as the rooms multiply it by parameters
        self.draw_kw = cp.multiply(rooms.each("rooms"), power_kw)
        self.total_kw = power_kw @ rooms.counts
        self.most_draw_kw = float(rooms.counts @ column(self.assets, "max_kw"))
        self.constraints = [
            heat_kw == cp.multiply(inputs.given(rooms.shape, self._heat_per_kw), power_kw),
            *rooms.dynamics(heat_kw),
            power_kw <= rooms.each("max_kw"),
            *(self._reach_of_setpoints() if exact else ()),
        ]
        self.costs = {
            "discomfort": rooms.discomfort_cost(),
            "thermal_deficit": sum(map(self._deficit_cost, rooms.temperatures)),
        }
        self.steering = TIE_BREAK * inputs.each_step(lambda now: now.hours) @ self.total_kw

    def planned_draw_kw(self, now: Horizon) -> Floats:
        return now.mean("plan_pump_kw") * self._rooms.counts

    def targets(self) -> dict[str, Any]:
        """Aiming at a drifting room's temperature would start its unit on the least error."""
        air_c, each = self._rooms.air_c.value, self._rooms.each
        runs = (self._power_kw.value > _RUNS_KW) * np.sign(self._heat_per_kw(self._inputs.now))
        return {
            "heating_setpoint_c": np.where(runs > 0, air_c, np.minimum(air_c, each("min_c"))),
            "cooling_setpoint_c": np.where(runs < 0, air_c, np.maximum(air_c, each("max_c"))),
        }

    def _heat_per_kw(self, now: Horizon) -> Floats:
        """The COP by step and pump. It is negative in cooling."""
        outdoor_c, sun = now.mean("outdoor_c"), now.mean("irradiance_kw_m2")
        cops = [(pump.heats(outdoor_c, sun), *pump.cops(outdoor_c)) for pump in self.assets]
        return np.stack([np.where(heats, warm, -cool) for heats, warm, cool in cops], axis=1)

    def _deficit_cost(self, node: str) -> cp.Expression:
        """For ending with less heat in `node` than plain thermostats, or less cold if they cool."""
        heat_kwh_per_k = self._rooms.counts * self._rooms.each(f"{node}_kwh_per_k")[0]
        end_c, worst_cops = self._rooms.temperatures[node][-1], column(self.assets, "worst_cops")

        def lacking(sign: int, cop: Floats) -> cp.Expression:
            kwh_per_k = heat_kwh_per_k / cop
            return self._inputs.excess(
                lambda now: (now.view["pump_mode"] == sign) * now.day_end_price * kwh_per_k,
                cp.multiply(-sign, end_c),
                lambda now: -sign * now.view[f"pump_end_{node}_c"],
            )

        return cp.sum(lacking(1, worst_cops[:, 0]) + lacking(-1, worst_cops[:, 1]))

    def _reach_of_setpoints(self) -> list[cp.Constraint]:
        """No action heats past the band or cools below it, nor lets a room drift past a setback."""
        rooms, given = self._rooms, partial(self._inputs.given, self._rooms.shape)
        runs, air_c = cp.Variable(rooms.shape, boolean=True), rooms.air_c
        reach = [self._power_kw <= cp.multiply(rooms.each("max_kw"), runs)]
        for sign in (1, -1):
            drifting = given(partial(self._least, sign, False))
            running = given(partial(self._least, sign, True))
            reach.append(
                sign * air_c >= cp.multiply(running, runs) + cp.multiply(drifting, 1 - runs)
            )
        return reach

    def _least(self, sign: int, running: bool, now: Horizon) -> Floats:
        """By step and pump, the least `sign × air_c` that any actions reach.

        The most extreme set-points throughout reach it, as a colder room never ends a step warmer.
        """
        rooms, heat_per_kw = self._rooms, sign * self._heat_per_kw(now)
        steps, weather, raises = rooms.steps(now), sign * rooms.weather(now), heat_per_kw > 0
        edge = sign * column(self.assets, "min_c" if sign > 0 else "max_c")
        setback = sign * column(self.assets, "setbacks_c")[:, int(sign < 0)]
        per_kw, most_heat_kw = steps[..., POWER], heat_per_kw * rooms.each("max_kw")
        nodes, least = sign * rooms.start_c(now), np.empty(rooms.shape)
        for step, most_kw in enumerate(most_heat_kw):
            nodes = np.einsum("zij,zj->zi", steps[step, :, :, :2], nodes) + weather[step]
            missing_k = np.where(raises[step], setback, edge) - nodes[:, AIR]
            needed_kw = missing_k / np.maximum(per_kw[step, :, AIR], 1e-12)  # steps may be empty
            heat_kw = needed_kw.clip(np.minimum(most_kw, 0), np.maximum(most_kw, 0))
            nodes += per_kw[step] * heat_kw[:, None]
            least[step] = nodes[:, AIR]
        return np.where(running & ~raises, np.maximum(least, edge), least)
