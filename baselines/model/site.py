"""A site with a day-ahead market over one horizon, from its assets' and markets' blocks."""

from collections.abc import Callable, Sequence
from functools import cached_property

import cvxpy as cp
import numpy as np

from mgym import Site

from ..kinds import modules_for
from ..views import Floats, View
from . import assets
from .blocks import AssetBlock, Model
from .cones import ConicFeeder
from .evaluation import evaluator
from .feeder import Draws, LinearFeeder
from .inputs import Horizon
from .markets import ASSET_MARKETS, DAY_AHEAD_MARKETS
from .variables import Commitment, Switching


class SiteModel(Model):
    """Its costs bear the names of the ledger's lines.

    With the commitment `exact` it is a MILP that the simulator can replay. Otherwise a battery may
    charge and discharge at once.
    """

    def __init__(
        self,
        site: Site,
        steps: int,
        stage: str,
        commitment: Commitment,
        switching: Switching,
        earlier: Model | None,
        constant_losses: bool,
    ) -> None:
        super().__init__(site, steps, stage, commitment, switching, earlier)
        self.constant_losses, inputs = constant_losses, self.inputs
        imported_kwh = inputs.excess(lambda now: now.hours, self.grid_kw, lambda now: 0.0)
        self.exchange_costs = site.grid.transmission_fee * imported_kwh
        self.costs["transmission"] = cp.sum(self.exchange_costs)
        self.demand_kw = inputs.each_step(lambda now: now.net_load_kw)
        self._book(wear=inputs.given((), _wind_maintenance))
        self._add([*modules_for(site, assets.__name__), *ASSET_MARKETS])
        if site.feeder:
            self.losses_kw = self._add_feeder()
            self.demand_kw += self.losses_kw
        exact, overflows = commitment == "exact", any(b.overflows for b in self.asset_blocks)
        self.constraints += self.connection.balancing(self.demand_kw, exact, overflows)
        self._book(unserved=self.connection.unserved_cost, **self.connection.curtailment_costs())
        self._add(DAY_AHEAD_MARKETS)

    def horizon(self, view: View) -> Horizon:
        """For a model whose even steps would span a day."""
        return Horizon.even(self.site, view, self.inputs.steps, 24 * 60 // self.inputs.steps)

    @cached_property
    def solved_demand_kw(self) -> Callable[[], Floats]:
        """Call it for the value of `demand_kw` in the last solution."""
        return evaluator(self.demand_kw)

    def draws(self, blocks: Sequence[AssetBlock]) -> Draws:
        assert self.site.feeder
        buses = [self.site.feeder.index_of(each.bus) for block in blocks for each in block.assets]
        draws_kw = cp.hstack([block.draw_kw for block in blocks])
        return Draws(draws_kw, buses, self.connection.curtailed_kw)

    def planned_draws_kw(self, now: Horizon) -> Floats:
        return np.hstack([block.planned_draw_kw(now) for block in self.asset_blocks])

    def _add_feeder(self) -> cp.Expression:
        draws = self.draws(self.asset_blocks)
        if self.commitment == "convex":
            cones = ConicFeeder(self.inputs, draws)
            self.constraints += cones.constraints
            self._book(voltage=cones.voltage_cost, overload=cones.overload_cost)
            return cones.losses_kw
        first_guess = None if self.constant_losses else self.planned_draws_kw
        feeder = LinearFeeder(self.inputs, draws, np.ones(1), first_guess)
        self.steering += feeder.penalty
        return feeder.losses_kw


def _wind_maintenance(now: Horizon) -> float:
    return float(now.site.wind_maintenance_cost * now.hours @ now.mean("wind_kw"))
