"""The batteries of `mgym.assets.battery`. The charge runs from -1 when empty to 1, as observed."""

from functools import partial

import torch
from torch import Tensor

from .grid import Grid
from .stages import At, Lines, Series, Stage, State, requested, total


class Batteries:
    def __init__(self, stage: Stage, grid: Grid) -> None:
        self._stage, self._grid, units = stage, grid, stage.site.batteries
        self.names, of_each = [each.name for each in units], partial(stage.of_each, units)
        self._of_each, self._empty_kwh = of_each, of_each("min_kwh")
        self._half_kwh = ((of_each("max_kwh") - self._empty_kwh) / 2).clamp(min=1e-9)
        self._most_kw, self._least_kw = of_each("max_charge_kw"), -of_each("max_discharge_kw")
        self._gain = stage.hours * of_each("charge_efficiency") / self._half_kwh
        self._loss = stage.hours / of_each("discharge_efficiency") / self._half_kwh
        self._wear_cost, self._holding_cost = of_each("wear_cost"), of_each("holding_cost")
        initial = self._soc_of(of_each("initial_kwh")) + stage.zeros(len(units))
        self.start = {"soc": initial}
        self._planned_soc = initial.expand(stage.steps, -1, -1)
        self._standing_kw = initial.new_zeros(stage.steps, len(units), 1)
        if stage.plan:
            self._standing_kw = stage.planned("plan_charge_kw")
            later = self._soc_of(stage.planned("plan_stored_kwh")[:-1])
            self._planned_soc = torch.cat([initial[None], later])
        self._down_kw = self._standing_kw - self._least_kw
        self._up_kw = self._most_kw - self._standing_kw

    def planned_entries(self) -> Series:
        return {"standing_charge": self._standing_kw / self._most_kw}

    def entries(self, state: State, at: At) -> Series:
        return {"soc": state["soc"], "soc_over_plan": state["soc"] - self._planned_soc[at]}

    def step(self, before: State, action: Tensor, demand_kw: Tensor, at: At) -> State:
        """`demand_kw` is that of the rest of the site."""
        soc = before["soc"]
        most_kw = ((1 - soc) / self._gain).clamp(max=self._most_kw)
        least_kw = ((-1 - soc) / self._loss).clamp(min=self._least_kw)
        wanted_kw = requested(action, self._down_kw[at], self._standing_kw[at], self._up_kw[at])
        charge_kw = wanted_kw.clamp(least_kw, most_kw)
        charge_kw = self._grid.held_to_limits(charge_kw, least_kw, most_kw, demand_kw, at)
        rate = torch.where(charge_kw > 0, self._gain, self._loss)
        return {"soc": soc.addcmul(charge_kw, rate), "charge_kw": charge_kw}

    def plan(self, before: State, after: State) -> Series:
        parts = self._stage.intervals_per_step
        shares = self._stage.tensor(range(1, parts + 1))[:, None, None] / parts
        socs = torch.lerp(before["soc"][:, None], after["soc"][:, None], shares)
        return {
            "plan_charge_kw": after["charge_kw"].repeat_interleave(parts, 0),
            "plan_stored_kwh": self._kwh_of(socs).flatten(0, 1),
        }

    def costs(self, before: State, after: State, at: At) -> Lines:
        moving = self._wear_cost * after["charge_kw"].abs()
        holding = self._holding_cost * self._kwh_of(after["soc"])
        return {"wear": self._stage.hours * total(moving + holding)}

    def final_costs(self, end: State, terminal_price: Tensor) -> Lines:
        missing_kwh = (self._of_each("initial_kwh") - self._kwh_of(end["soc"])).relu()
        refill_price = (terminal_price + self._wear_cost) / self._of_each("charge_efficiency")
        return {"battery_deficit": total(refill_price * missing_kwh)}

    def _soc_of(self, stored_kwh: Tensor) -> Tensor:
        return (stored_kwh - self._empty_kwh) / self._half_kwh - 1

    def _kwh_of(self, soc: Tensor) -> Tensor:
        return self._empty_kwh + (soc + 1) * self._half_kwh
