"""The rooms of `mgym.assets.zone`. A temperature runs from 0 at the band's cheap edge to 1."""

from functools import partial

import torch
from torch import Tensor

from ..rooms import band_matrix, in_band
from .stages import At, Lines, Series, Stage, State, requested, switched, total

_SWITCH_THRESHOLD = 1 / 3
_NEGLIGIBLE_K = 1e-5
_START_WIDTH = 0.3
"""A start's gradient is spread over this share of what the least power does to the air."""
_AIR, _MASS = range(2)


class _Node:
    """The step of the air or the mass over `hours`."""

    def __init__(self, stage: Stage, node: int, hours: float) -> None:
        steps = stage.tensor([band_matrix(zone, hours)[node] for zone in stage.site.zones])
        self._air, self._mass, outdoor, sun, constant, self.per_kw = steps.T[..., None]
        self._drift = outdoor * stage.by_step("outdoor_c") + constant
        self._drift += sun * stage.by_step("irradiance_kw_m2")

    def idle(self, state: State, at: At) -> Tensor:
        """Where it would end with the units off."""
        return self._drift[at].addcmul(self._air, state["air"]).addcmul(self._mass, state["mass"])

    def after(self, state: State, power_kw: Tensor, at: At) -> Tensor:
        return self.idle(state, at).addcmul(self.per_kw, power_kw)


class Zones:
    def __init__(self, stage: Stage) -> None:
        self._stage, units = stage, stage.site.zones
        self.names, of_each = [each.name for each in units], partial(stage.of_each, units)
        self._of_each, self._cheap_c = of_each, of_each("cheap_c")
        self._band_k = of_each("full_c") - self._cheap_c
        self._least_kw, self._most_kw = of_each("least_kw"), of_each("max_kw")
        self._mass_limits_c = of_each("mass_min_c"), of_each("mass_max_c")
        self._rooms, self._on_off = of_each("rooms"), of_each("on_off") > 0
        self._switching_cost = self._rooms * of_each("switching_cost")
        self._switches = any(zone.on_off for zone in units)
        self._air, self._mass = (_Node(stage, node, stage.hours) for node in (_AIR, _MASS))
        self._negligible, least = (
            _NEGLIGIBLE_K / self._band_k.abs(),
            self._air.per_kw * self._least_kw,
        )
        self._fullest, self._start_width = (
            1 + self._negligible - least,
            _START_WIDTH * least + 1e-12,
        )
        setback = stage.tensor([[in_band(zone, zone.setback_c)] for zone in units])
        zeros = stage.zeros(len(units))
        self.start = {"air": zeros, "mass": zeros, "running": (self._least_kw > 0) + zeros}
        self._planned_on = self._standing = zeros.expand(stage.steps, -1, -1)
        if stage.plan:  # a unit that is planned off only guards comfort
            self._planned_on = stage.plan.get("plan_on", stage.planned("plan_power_kw").sign())
            planned = self._in_band(stage.planned("plan_air_c"))
            self._standing = planned.clamp(setback, self._planned_on.detach())
        self._down, self._up = self._standing - setback, 1 - self._standing

    def planned_entries(self) -> Series:
        return {"standing_setpoint": self._standing, "planned_on": self._planned_on.detach()}

    def entries(self, state: State, at: At) -> Series:
        return {"air": state["air"], "mass": state["mass"], "running": state["running"].detach()}

    def step(self, before: State, action: Tensor, at: At) -> State:
        idle = self._air.idle(before, at)
        running, power_kw = self._dispatch(action, idle, at)
        return {
            "air": idle.addcmul(self._air.per_kw, power_kw),
            "mass": self._mass.after(before, power_kw, at),
            "running": running,
            "power_kw": power_kw,
        }

    def draw_kw(self, after: State) -> Tensor:
        return total(self._rooms * after["power_kw"])

    def _dispatch(self, action: Tensor, idle: Tensor, at: At) -> tuple[Tensor, Tensor]:
        """Whether each runs, and its power per room."""
        setpoint = requested(action, self._down[at], self._standing[at], self._up[at])
        needed = (setpoint.masked_fill(self._on_off, 0) if self._switches else setpoint) - idle
        starts = (needed >= self._negligible) & (idle <= self._fullest)
        running = switched(starts, (needed / self._start_width).sigmoid())
        if self._switches:
            standing = self._planned_on[at] if self._stage.plan else running
            asked = switched(action > 0, action / 2)
            chosen = torch.where(action.abs() > _SWITCH_THRESHOLD, asked, standing)
            running = torch.where(self._on_off, chosen, running)
        return running, running * (needed / self._air.per_kw).clamp(self._least_kw, self._most_kw)

    def plan(self, before: State, after: State) -> Series:
        stage, parts = self._stage, self._stage.intervals_per_step
        nodes = (_Node(stage, _AIR, stage.hours * (part + 1) / parts) for part in range(parts))
        airs = [node.after(before, after["power_kw"], slice(None)) for node in nodes]
        return {
            "plan_on": after["running"].repeat_interleave(parts, 0),
            "plan_power_kw": after["power_kw"].repeat_interleave(parts, 0),
            "plan_air_c": self._celsius(torch.stack(airs, 1).flatten(0, 1)),
        }

    def costs(self, before: State, after: State, at: At) -> Lines:
        air, mass_c, (least_c, most_c) = (
            after["air"],
            self._celsius(after["mass"]),
            self._mass_limits_c,
        )
        outside_k = self._band_k.abs() * ((air - 1).relu() + (-air).relu())
        outside_k = outside_k + (mass_c - most_c).relu() + (least_c - mass_c).relu()
        ran, runs = before["running"], after["running"]
        switches = ran + runs - 2 * ran * runs  # unlike `abs`, it has a slope where none is
        discomfort_price = self._stage.site.penalties.discomfort * self._stage.hours
        return {
            "switching": total(self._switching_cost * switches),
            "discomfort": discomfort_price * total(self._rooms * outside_k),
        }

    def final_costs(self, end: State, terminal_price: Tensor) -> Lines:
        missing_kwh = self._missing_kwh("air", end) + self._missing_kwh("mass", end)
        return {"thermal_deficit": terminal_price * total(self._rooms * missing_kwh)}

    def _missing_kwh(self, node: str, end: State) -> Tensor:
        """Per room, against where plain thermostats would leave that node."""
        plain = self._in_band(self._stage.series[f"end_{node}_c"])
        return self._of_each(f"{node}_kwh_per_k") * self._band_k.abs() * (plain - end[node]).relu()

    def _in_band(self, temperature_c: Tensor) -> Tensor:
        return (temperature_c - self._cheap_c) / self._band_k

    def _celsius(self, in_band: Tensor) -> Tensor:
        return self._cheap_c + in_band * self._band_k
