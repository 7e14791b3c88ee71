"""The connection of `mgym.simulator.balance`: the grid takes what the assets leave."""

import math

import torch
from torch import Tensor

from .stages import At, Lines, Stage, State, total


class Grid:
    def __init__(self, stage: Stage, floor_kw: Tensor) -> None:
        """Renewables are curtailed as far as it takes to import the series `floor_kw`."""
        self._stage, site = stage, stage.site
        limits_kw = site.grid.import_limit_kw, site.grid.export_limit_kw
        self._limited = limits_kw != (None, None) or site.outages is not None
        self._curtails = self._limited or site.trades_day_ahead
        self._off_grid = (stage.by_step("off_grid") if site.outages else 0 * stage.net_load_kw) > 0
        self._highest_kw, export_kw = (
            torch.full_like(floor_kw, math.inf if kw is None else kw).masked_fill(self._off_grid, 0)
            for kw in limits_kw
        )
        self._lowest_kw, self._pv_kw = -export_kw, stage.by_step("pv_kw")
        self._floor_kw = floor_kw.clamp(self._lowest_kw, self._highest_kw)

    def held_to_limits(
        self, charge_kw: Tensor, least_kw: Tensor, most_kw: Tensor, demand_kw: Tensor, at: At
    ) -> Tensor:
        """Batteries yield at a limit, each by its room. Off grid, they go as far as they can."""
        if not self._limited:
            return charge_kw
        lowest_kw, highest_kw = self._lowest_kw[at] - demand_kw, self._highest_kw[at] - demand_kw
        if self._stage.site.balances_itself:
            least_kw = torch.where(self._off_grid[at], least_kw, charge_kw.clamp(max=0))
            most_kw = torch.where(self._off_grid[at], most_kw, charge_kw.clamp(min=0))
        else:
            lowest_kw, highest_kw = lowest_kw.clamp(max=0), highest_kw.clamp(min=0)
            least_kw, most_kw = charge_kw.clamp(max=0), charge_kw.clamp(min=0)
        if charge_kw.shape[-2] == 1:  # the same in a third of the operations
            return _between(_between(charge_kw, lowest_kw, highest_kw), least_kw, most_kw)
        total_kw = total(charge_kw)
        excess_kw = total_kw - _between(total_kw, lowest_kw, highest_kw)
        room_kw = (charge_kw - torch.where(excess_kw > 0, least_kw, most_kw)).abs()
        return charge_kw - room_kw * (excess_kw / (total(room_kw) + 1e-9)).clamp(-1, 1)

    def step(self, demand_kw: Tensor, at: At) -> State:
        if self._curtails:
            curtailed_kw = (self._floor_kw[at] - demand_kw).relu().clamp(max=self._pv_kw[at])
            demand_kw = demand_kw + curtailed_kw
        if not self._limited:
            return {"grid_kw": demand_kw}
        grid_kw = demand_kw.clamp(self._lowest_kw[at], self._highest_kw[at])
        return {"grid_kw": grid_kw, "unserved_kw": demand_kw - grid_kw}

    def costs(self, before: State, after: State, at: At) -> Lines:
        price = self._stage.site.penalties.unserved * self._stage.hours
        return {"unserved": price * after["unserved_kw"].abs()} if self._limited else {}


def _between(values: Tensor, least: Tensor, most: Tensor) -> Tensor:
    """Where the two are equal, `clamp` would give neither its gradient."""
    return torch.where(values < least, least, torch.where(values > most, most, values))
