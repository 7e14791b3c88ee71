"""The batteries of `mgym.assets.battery`. The charge runs from -1 when empty to 1, as observed."""

from functools import partial

import torch
from torch import Tensor

from .grid import Grid
from .stages import Series, Stage, requested


class Batteries:
    def __init__(self, stage: Stage, grid: Grid) -> None:
        self._stage, self._grid, units = stage, grid, stage.site.batteries
        self.names, self._of_each = [each.name for each in units], partial(stage.of_each, units)
        self._empty_kwh = self._of_each("min_kwh")
        self._half_kwh = ((self._of_each("max_kwh") - self._empty_kwh) / 2).clamp(min=1e-9)
        self._most_kw, self._least_kw = (
            self._of_each("max_charge_kw"),
            -self._of_each("max_discharge_kw"),
        )
        self._gain = stage.hours * self._of_each("charge_efficiency") / self._half_kwh
        self._loss = stage.hours / self._of_each("discharge_efficiency") / self._half_kwh
        self._initial = self._soc_of(self._of_each("initial_kwh")).expand(-1, stage.envs)
        standing_kw = self._initial.new_zeros(stage.steps, len(units), stage.envs)
        planned = self._initial.expand_as(standing_kw)
        if stage.plan:
            standing_kw = stage.plan["plan_charge_kw"]
            planned = torch.cat([planned[:1], self._soc_of(stage.plan["plan_stored_kwh"][:-1])])
        self._standing_kw, self._planned = standing_kw, planned.unbind()
        ranges = standing_kw - self._least_kw, standing_kw, self._most_kw - standing_kw
        self._ranges = list(zip(*ranges, strict=True))
        self._socs, self._powers_kw = [self._initial], list[Tensor]()

    def planned_entries(self) -> Series:
        return {"standing_charge": self._standing_kw / self._most_kw}

    def entries(self, step: int) -> Series:
        return {"soc": self._socs[-1], "soc_over_plan": self._socs[-1] - self._planned[step]}

    def step(self, action: Tensor, demand_kw: Tensor, step: int) -> Tensor:
        """Returns their net power, beside the rest of the site's `demand_kw`."""
        soc = self._socs[-1]
        most_kw = ((1 - soc) / self._gain).clamp(max=self._most_kw)
        least_kw = ((-1 - soc) / self._loss).clamp(min=self._least_kw)
        charge_kw = requested(action, *self._ranges[step]).clamp(least_kw, most_kw)
        charge_kw = self._grid.held_to_limits(charge_kw, least_kw, most_kw, demand_kw, step)
        rate = torch.where(charge_kw > 0, self._gain, self._loss)
        self._socs.append(torch.addcmul(soc, charge_kw, rate))
        self._powers_kw.append(charge_kw)
        return charge_kw.sum(0)

    def plan(self) -> Series:
        parts = self._stage.intervals_per_step
        before, after = (torch.stack(each)[:, None] for each in (self._socs[:-1], self._socs[1:]))
        shares = self._stage.tensor(range(1, parts + 1))[:, None, None] / parts
        return {
            "plan_charge_kw": torch.stack(self._powers_kw).repeat_interleave(parts, 0),
            "plan_stored_kwh": self._kwh_of(before + shares * (after - before)).flatten(0, 1),
        }

    def ledger(self, terminal_price: Tensor) -> Series:
        stored_kwh, wear_cost = (
            self._kwh_of(torch.stack(self._socs[1:])),
            self._of_each("wear_cost"),
        )
        moving = wear_cost * torch.stack(self._powers_kw).abs()
        holding = self._of_each("holding_cost") * stored_kwh
        missing_kwh = (self._of_each("initial_kwh") - stored_kwh[-1]).relu()
        refill_price = (terminal_price + wear_cost) / self._of_each("charge_efficiency")
        return {
            "wear": self._stage.hours * (moving + holding).sum((0, 1)),
            "battery_deficit": (refill_price * missing_kwh).sum(0),
        }

    def _soc_of(self, stored_kwh: Tensor) -> Tensor:
        return (stored_kwh - self._empty_kwh) / self._half_kwh - 1

    def _kwh_of(self, soc: Tensor) -> Tensor:
        return self._empty_kwh + (soc + 1) * self._half_kwh
