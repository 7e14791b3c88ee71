"""A site with long episodes over one horizon, from the same blocks as a day's model."""

from dataclasses import dataclass
from functools import cached_property

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from mgym import Site

from ..estimates.prices import refill_price, steps_left
from ..kinds import modules_for
from ..views import Floats
from . import Horizon, assets
from .blocks import Model
from .markets import ASSET_MARKETS


@dataclass(frozen=True)
class Ahead(Horizon):
    """Its edges count from the step that is observed, as the observation's entries do."""

    @property
    def ends_day(self) -> bool:
        return bool(self.edges[-1] == steps_left(self.site, self.view))

    @property
    def day_end_price(self) -> float:
        return self.ends_day * refill_price(self.site, self.view)

    def mean(self, name: str) -> Floats:
        if name not in self._means:
            self._means[name] = self._averaged(name)
        return self._means[name]

    @cached_property
    def _means(self) -> dict[str, Floats]:
        return {}

    def _averaged(self, name: str) -> Floats:
        if name == "off_grid" and not self.site.outages:
            return np.zeros(len(self.hours))
        values = np.asarray(self.view[name])[: self.edges[-1]]
        sums = np.concatenate([np.zeros_like(values[:1]), values.cumsum(axis=0)])[self.edges]
        return np.asarray((np.diff(sums, axis=0).T / np.maximum(np.diff(self.edges), 1)).T)


class LongModel(Model):
    """All but the bill. It is to be put on `bought_kw`, `sold_kw` and `grid_kw`."""

    def __init__(
        self,
        site: Site,
        steps: int,
        exact: bool,
        either_way: NDArray[np.intp],
        known: Ahead | None = None,
        whole_steps: int | None = None,
        example: Ahead | None = None,
    ) -> None:
        """Unless it is `exact`, a battery may burn energy, which pays only at negative prices.

        In the steps `either_way`, exports may earn more than imports cost. The bill is not convex
        there, so a binary keeps the meter from doing both. With `known`, it has no parameters.
        Generators are on or off in all steps, or in `whole_steps`. An `example` of the horizons
        that it will read gives the number of vehicles.
        """
        super().__init__(site, steps, "operation", "exact" if exact else "relaxed", "exact", None)
        inputs, connection = self.inputs, self.connection
        self.whole_steps = steps if whole_steps is None else whole_steps
        if known:
            inputs.fix(known)
            self.hours = inputs.each_step(lambda now: now.hours)
        elif example:
            inputs.now = example
        self.demand_kw = inputs.each_step(lambda now: now.net_load_kw)
        self._add([*modules_for(site, assets.__name__), *ASSET_MARKETS])
        self.bought_kw, self.sold_kw = (cp.Variable(steps, nonneg=True) for _ in range(2))
        most_bought_kw = inputs.each_step(lambda now: connection.range_kw(now)[1].clip(0))
        most_sold_kw = inputs.each_step(lambda now: -connection.range_kw(now)[0].clip(max=0))
        self.constraints += [
            *(
                connection.balancing_itself(self.demand_kw)
                if site.balances_itself
                else connection.balancing(self.demand_kw, exact, overflows=True)
            ),
            self.grid_kw == self.bought_kw - self.sold_kw,
            self.bought_kw <= most_bought_kw,
            self.sold_kw <= most_sold_kw,
        ]
        if len(either_way):
            self.buys = buys = cp.Variable(len(either_way), boolean=True)
            self.constraints += [
                self.bought_kw[either_way] <= cp.multiply(most_bought_kw[either_way], buys),
                self.sold_kw[either_way] <= cp.multiply(most_sold_kw[either_way], 1 - buys),
            ]
        costs = [cost for block in self.blocks for cost in block.costs.values()]
        costs += connection.curtailment_costs().values()
        self.cost = sum(costs, connection.unserved_cost)
