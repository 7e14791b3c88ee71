"""The connection of `mgym.simulator.balance`: the grid takes what the assets leave."""

import math

import torch
from torch import Tensor

from .stages import Series, Stage


class Grid:
    def __init__(self, stage: Stage, floor_kw: Tensor) -> None:
        """Renewables are curtailed as far as it takes to import `floor_kw`, by step and env."""
        self._stage, site = stage, stage.site
        limits_kw = site.grid.import_limit_kw, site.grid.export_limit_kw
        self._limited = limits_kw != (None, None) or site.outages is not None
        off_grid = stage.series["off_grid"] > 0 if site.outages else torch.zeros_like(floor_kw) > 0
        import_kw, export_kw = (
            torch.full_like(floor_kw, math.inf if kw is None else kw).masked_fill(off_grid, 0)
            for kw in limits_kw
        )
        floor_kw = floor_kw.clamp(-export_kw, import_kw)
        self._limits_kw = list(zip(-export_kw, import_kw, strict=True))
        self._floors_kw, self._pv_kw = floor_kw.unbind(), stage.by_step("pv_kw").unbind()
        self._curtails = self._limited or site.trades_day_ahead
        self._off_grid = off_grid.unbind()
        self._wanted_kw, self.exchanges_kw = list[Tensor](), list[Tensor]()

    def held_to_limits(
        self, charge_kw: Tensor, least_kw: Tensor, most_kw: Tensor, demand_kw: Tensor, step: int
    ) -> Tensor:
        """Batteries yield at a limit, each by its room. Off grid, they go as far as they can."""
        if not self._limited:
            return charge_kw
        lowest_kw, highest_kw = (limit_kw - demand_kw for limit_kw in self._limits_kw[step])
        if self._stage.site.balances_itself:
            least_kw = torch.where(self._off_grid[step], least_kw, charge_kw.clamp(max=0))
            most_kw = torch.where(self._off_grid[step], most_kw, charge_kw.clamp(min=0))
        else:
            lowest_kw, highest_kw = lowest_kw.clamp(max=0), highest_kw.clamp(min=0)
            least_kw, most_kw = charge_kw.clamp(max=0), charge_kw.clamp(min=0)
        if len(charge_kw) == 1:  # the same in a third of the operations
            return _between(_between(charge_kw, lowest_kw, highest_kw), least_kw, most_kw)
        total_kw = charge_kw.sum(0)
        excess_kw = total_kw - _between(total_kw, lowest_kw, highest_kw)
        room_kw = (charge_kw - torch.where(excess_kw > 0, least_kw, most_kw)).abs()
        return charge_kw - room_kw * (excess_kw / (room_kw.sum(0) + 1e-9)).clamp(-1, 1)

    def step(self, demand_kw: Tensor, step: int) -> None:
        wanted_kw = demand_kw
        if self._curtails:
            wanted_kw = demand_kw + (self._floors_kw[step] - demand_kw).relu().clamp(
                max=self._pv_kw[step]
            )
        self._wanted_kw.append(wanted_kw)
        self.exchanges_kw.append(
            wanted_kw.clamp(*self._limits_kw[step]) if self._limited else wanted_kw
        )

    def ledger(self) -> Series:
        unserved_kw = torch.stack(self._wanted_kw) - torch.stack(self.exchanges_kw)
        price = self._stage.site.penalties.unserved * self._stage.hours
        return {"unserved": price * unserved_kw.abs().sum(0)}


def _between(values: Tensor, least: Tensor, most: Tensor) -> Tensor:
    """Where the two are equal, `clamp` would give neither its gradient."""
    return torch.where(values < least, least, torch.where(values > most, most, values))
