"""A stage's step, costs and observations, as functions of a state that they leave unchanged."""

import torch
from torch import Tensor

from .batteries import Batteries
from .bidding import Bidding, Settlement
from .billing import Billing
from .grid import Grid
from .stages import At, Lines, Series, Stage, State, total
from .zones import Zones

_BOUND = 5.0
"""Of the vector observation."""


class Dynamics:
    def __init__(
        self, stage: Stage, recorded: Tensor, names: tuple[str, ...], own_plan: bool
    ) -> None:
        """`recorded` are `passive`'s vector observations, by step, env and each of `names`.

        With an `own_plan`, the stage follows another plan than `passive` did.
        """
        self.stage, self._recorded, site = stage, recorded, stage.site
        self._market = (Billing if site.tariff else Bidding if stage.planning else Settlement)(
            stage
        )
        self._grid = Grid(stage, self._market.floor_kw())
        self._batteries = Batteries(stage, self._grid) if site.batteries else None
        self._zones = Zones(stage) if site.zones else None
        self._assets = [each for each in (self._batteries, self._zones) if each]
        self.start = _joined(*(each.start for each in (*self._assets, self._market)))
        self._planned: list[tuple[list[str], Series]] = []
        if own_plan:
            assert isinstance(self._market, Settlement)
            over_plan = recorded[:, None, :, names.index("net_load_over_plan")]
            self._planned = [(each.names, each.planned_entries()) for each in self._assets]
            self._planned.append(([], self._market.planned_entries(over_plan)))
        self.places = [
            names.index(each)
            for units, entries in self._entries(self.start, 0)
            for name in entries
            for each in [f"{unit}.{name}" for unit in units] or [name]
        ]
        """Of the entries of the vector observation that actions change."""
        self._places = torch.tensor(self.places, device=recorded.device, dtype=torch.long)

    def changed_entries(self, state: State, at: At) -> Tensor:
        """Those of `places`, with the entry in the place of the unit."""
        values = [each for _, entries in self._entries(state, at) for each in entries.values()]
        return torch.cat(values, -2).clamp(-_BOUND, _BOUND)

    def observations(self, state: State, step: int) -> Tensor:
        return self._recorded[step].index_copy(1, self._places, self.changed_entries(state, step).T)

    def step(self, before: State, action: Tensor, at: At) -> State:
        """`action` has its entries in the place of the unit."""
        site, after, demand_kw = self.stage.site, State(), self.stage.net_load_kw[at]
        ends = len(site.batteries), len(site.batteries) + len(site.zones)
        charges, setpoints, offer = action.clamp(-1, 1).tensor_split(ends, -2)
        if self._zones:
            after |= self._zones.step(before, setpoints, at)
            demand_kw = demand_kw + self._zones.draw_kw(after)
        if self._batteries:
            after |= self._batteries.step(before, charges, demand_kw, at)
            demand_kw = demand_kw + total(after["charge_kw"])
        after |= self._grid.step(demand_kw, at)
        return after | self._market.step(before, after["grid_kw"], offer, at)

    def plan(self, before: State, after: State) -> Series:
        """What planning leaves, from the states around all its steps."""
        assert isinstance(self._market, Bidding)
        return _joined(*(each.plan(before, after) for each in (self._market, *self._assets)))

    def costs(self, before: State, after: State, at: At) -> Lines:
        assert not isinstance(self._market, Bidding)
        parts = self._market, self._grid, *self._assets
        return _joined(*(each.costs(before, after, at) for each in parts))

    def final_costs(self, end: State) -> Lines:
        assert not isinstance(self._market, Bidding)
        site = self.stage.site
        highest = (self._market.highest_price() + site.grid.transmission_fee).relu()
        price = site.penalties.day_end_markup * highest
        return _joined(*(each.final_costs(end, price) for each in (self._market, *self._assets)))

    def _entries(self, state: State, at: At) -> list[tuple[list[str], Series]]:
        """Each with the names of its units."""
        entries = [(each.names, each.entries(state, at)) for each in self._assets]
        entries.append(([], self._market.entries(state, at)))
        for units, planned in self._planned:
            entries.append((units, {name: values[at] for name, values in planned.items()}))
        return entries


def _joined(*parts: Series) -> Series:
    return {name: values for part in parts for name, values in part.items()}
