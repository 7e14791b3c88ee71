"""Batteries' ageing, by segments of their range (Xu et al., 2018)."""

import cvxpy as cp
import numpy as np

from ...views import Floats
from ..assets.battery import Batteries
from ..blocks import MarketBlock, Model
from ..inputs import Horizon

_JOINED_FROM = np.array([0, 2, 5, 8, 11])
"""A problem that is solved in every step has five segments, which begin with these of the 16."""


def blocks(model: Model) -> list[MarketBlock]:
    ageing = [index for index, battery in enumerate(model.site.batteries) if battery.ageing]
    return [Ageing(model, index, place) for place, index in enumerate(ageing)]


class Ageing(MarketBlock):
    def __init__(self, model: Model, index: int, place: int) -> None:
        """Of the battery at `index`, which has that `place` among those that age."""
        super().__init__()
        battery, batteries, inputs = (
            model.site.batteries[index],
            model.find(Batteries),
            model.inputs,
        )
        assert batteries
        life = battery.life_per_kwh
        firsts = _JOINED_FROM if model.rolls else np.arange(len(life))
        counts, shape = np.diff(firsts, append=len(life)), (inputs.steps, len(firsts))
        sizes_kwh = counts * (battery.max_kwh - battery.min_kwh) / len(life)

        def start_kwh(now: Horizon) -> Floats:
            return np.add.reduceat(now.view["segments_kwh"][place], firsts)

        held_kwh = cp.Variable(shape, bounds=[0, np.broadcast_to(sizes_kwh, shape)])
        before_kwh = cp.vstack([inputs.given((1, len(firsts)), start_kwh), held_kwh])[:-1]
        usable_kwh = batteries.stored_kwh[:, index] - battery.min_kwh
        self.constraints = [cp.sum(held_kwh, axis=1) == usable_kwh]
        prices = battery.replacement_cost * np.add.reduceat(life, firsts) / counts
        self.costs = {"ageing": cp.sum(cp.pos(before_kwh - held_kwh) @ prices)}
