"""The rooms of `mgym.assets.zone`. A temperature runs from 0 at the band's cheap edge to 1."""

from functools import partial

import torch
from torch import Tensor

from ..rooms import band_matrix, in_band
from .stages import Series, Stage, requested, switched

_SWITCH_THRESHOLD = 1 / 3
_NEGLIGIBLE_K = 1e-5
_START_WIDTH = 0.3
"""A start's gradient is spread over this share of what the least power does to the air."""


class _Nodes:
    """The step of the air and the mass over `hours`, by node and zone."""

    def __init__(self, stage: Stage, hours: float) -> None:
        steps = stage.tensor([band_matrix(zone, hours) for zone in stage.site.zones])
        air, mass, outdoor, sun, constant, power = steps.permute(2, 1, 0)[..., None]
        outdoor_c, sunlight = (
            stage.by_step(name)[:, None, None] for name in ("outdoor_c", "irradiance_kw_m2")
        )
        self._air, self._mass, self.per_kw = air, mass, power
        self._drifts = (outdoor * outdoor_c + sun * sunlight + constant).unbind()

    def idle(self, air: Tensor, mass: Tensor, step: int) -> Tensor:
        """Where they would end with the units off."""
        return self._drifts[step].addcmul(self._air, air).addcmul(self._mass, mass)


class Zones:
    def __init__(self, stage: Stage) -> None:
        self._stage, units = stage, stage.site.zones
        self.names, self._of_each = [each.name for each in units], partial(stage.of_each, units)
        self._cheap_c = self._of_each("cheap_c")
        self._band_k = self._of_each("full_c") - self._cheap_c
        self._least_kw, self._most_kw = self._of_each("least_kw"), self._of_each("max_kw")
        self._rooms, self._on_off = self._of_each("rooms"), self._of_each("on_off") > 0
        self._switches = any(zone.on_off for zone in units)
        self._interval = _Nodes(stage, stage.site.timing.interval_hours)
        self._whole_step = _Nodes(stage, stage.hours)
        self._per_kw = self._whole_step.per_kw[0]
        self._negligible, self._least = (
            _NEGLIGIBLE_K / self._band_k.abs(),
            self._per_kw * self._least_kw,
        )
        self._fullest, self._start_width = (
            1 + self._negligible - self._least,
            _START_WIDTH * self._least + 1e-12,
        )
        setback = stage.tensor([[in_band(zone, zone.setback_c)] for zone in units])
        self._planned_on = self._standing = setback.new_zeros(stage.steps, len(units), stage.envs)
        if stage.plan:  # a unit that is planned off only guards comfort
            self._planned_on = stage.plan.get("plan_on", stage.plan["plan_power_kw"].sign())
            planned = self._in_band(stage.plan["plan_air_c"])
            self._standing = planned.clamp(setback, self._planned_on.detach().round())
        ranges = self._standing - setback, self._standing, 1 - self._standing
        self._ranges, self._planned = list(zip(*ranges, strict=True)), self._planned_on.unbind()
        self._air = self._mass = torch.zeros_like(self._standing[0])
        self._nodes, self._powers_kw = list[Tensor](), list[Tensor]()
        self._running = [(self._least_kw > 0) + self._air]

    def planned_entries(self) -> Series:
        return {
            "standing_setpoint": self._standing,
            "planned_on": self._planned_on.detach().round(),
        }

    def entries(self, step: int) -> Series:
        return {"air": self._air, "mass": self._mass, "running": self._running[-1].detach()}

    def step(self, action: Tensor, step: int) -> Tensor:
        """Returns the power of all rooms."""
        idle = self._whole_step.idle(self._air, self._mass, step)
        running, power_kw = self._dispatch(action, idle[0], step)
        for _ in range(self._stage.intervals_per_step):
            if self._stage.intervals_per_step > 1:
                idle = self._interval.idle(self._air, self._mass, step)
            self._nodes.append(idle.addcmul(self._interval.per_kw, power_kw))
            self._air, self._mass = self._nodes[-1].unbind()
        self._running.append(running)
        self._powers_kw.append(power_kw)
        return (self._rooms * power_kw).sum(0)

    def _dispatch(self, action: Tensor, idle: Tensor, step: int) -> tuple[Tensor, Tensor]:
        """Whether each runs, and its power per room."""
        setpoint = requested(action, *self._ranges[step])
        needed = (setpoint.masked_fill(self._on_off, 0) if self._switches else setpoint) - idle
        starts = (needed >= self._negligible) & (idle <= self._fullest)
        running = switched(starts, (needed / self._start_width).sigmoid())
        if self._switches:
            standing = self._planned[step] if self._stage.plan else running
            asked = switched(action > 0, action / 2)
            running = torch.where(
                self._on_off,
                torch.where(action.abs() > _SWITCH_THRESHOLD, asked, standing),
                running,
            )
        return running, running * (needed / self._per_kw).clamp(self._least_kw, self._most_kw)

    def plan(self) -> Series:
        parts = self._stage.intervals_per_step
        return {
            "plan_on": torch.stack(self._running[1:]).repeat_interleave(parts, 0),
            "plan_power_kw": torch.stack(self._powers_kw).repeat_interleave(parts, 0),
            "plan_air_c": self._celsius(torch.stack(self._nodes)[:, 0]),
        }

    def ledger(self, terminal_price: Tensor) -> Series:
        stage, (air, mass) = self._stage, torch.stack(self._nodes).unbind(1)
        outside_k = self._band_k.abs() * ((air - 1).relu() + (-air).relu())
        mass_c, least_c, most_c = (
            self._celsius(mass),
            *map(self._of_each, ("mass_min_c", "mass_max_c")),
        )
        outside_k = outside_k + (mass_c - most_c).relu() + (least_c - mass_c).relu()
        before, after = torch.stack(self._running[:-1]), torch.stack(self._running[1:])
        switches = before + after - 2 * before * after  # unlike `abs`, it has a slope where none is
        missing_kwh = self._missing_kwh("air", air[-1]) + self._missing_kwh("mass", mass[-1])
        discomfort_price = stage.site.penalties.discomfort * stage.hours
        return {
            "switching": (self._rooms * self._of_each("switching_cost") * switches).sum((0, 1)),
            "discomfort": discomfort_price * (self._rooms * outside_k).sum((0, 1)),
            "thermal_deficit": terminal_price * (self._rooms * missing_kwh).sum(0),
        }

    def _missing_kwh(self, node: str, end: Tensor) -> Tensor:
        """Per room, against where plain thermostats would leave that node."""
        plain = self._in_band(self._stage.series[f"end_{node}_c"])
        return self._of_each(f"{node}_kwh_per_k") * self._band_k.abs() * (plain - end).relu()

    def _in_band(self, temperature_c: Tensor) -> Tensor:
        return (temperature_c - self._cheap_c) / self._band_k

    def _celsius(self, in_band: Tensor) -> Tensor:
        return self._cheap_c + in_band * self._band_k
