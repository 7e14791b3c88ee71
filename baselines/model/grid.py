"""The connection to the main grid (Sun et al., eq. 1-4)."""

from collections.abc import Callable

import cvxpy as cp
import numpy as np

from ..views import Floats
from .inputs import Formula, Horizon, Inputs

_LOSS_ALLOWANCE = 0.5
"""No flow that has a solution loses more than about this share of all that is connected."""


class Connection:
    def __init__(
        self, inputs: Inputs, least_grid_kw: Formula, ratings_kw: Callable[[], tuple[float, float]]
    ) -> None:
        """`least_grid_kw` gives the exchange up to which the markets' rules curtail renewables.

        `ratings_kw` gives the most that the controlled assets can supply, and can draw.
        """
        self._ratings_kw = ratings_kw
        self._site, self._inputs, self._least_grid_kw = inputs.site, inputs, least_grid_kw
        self.grid_kw = cp.Variable(inputs.steps)
        self.curtailed_kw = cp.Variable(inputs.steps, nonneg=True)
        self.unserved_cost = cp.Constant(0.0)

    def balancing(
        self, demand_kw: cp.Expression, exact: bool, overflows: bool
    ) -> list[cp.Constraint]:
        """Without `exact`, renewables may be curtailed wherever some could.

        It `overflows` if some supply does not yield at the export limit.
        """
        grid, inputs, self._demand_kw = self._site.grid, self._inputs, demand_kw
        curtailable_kw = inputs.each_step(
            lambda now: self._curtailable_kw(now, self._least_demand_kw(now))
        )
        constraints, drawn_kw = [self.curtailed_kw <= curtailable_kw], demand_kw + self.curtailed_kw
        if grid.import_limit_kw is not None:
            drawn_kw -= self._beyond(grid.import_limit_kw, self.grid_kw, exact, constraints)
        if grid.export_limit_kw is not None and overflows:
            drawn_kw += self._beyond(grid.export_limit_kw, -self.grid_kw, exact, constraints)
        elif grid.export_limit_kw is not None:
            constraints.append(self.grid_kw >= -grid.export_limit_kw)
        self._balance = self.grid_kw == drawn_kw
        if exact:
            # Curtailment is an outcome. Were it free, a plan could speculate with it.
            curtails = cp.Variable(inputs.steps, boolean=True)
            least_kw = inputs.each_step(self._reachable_least_kw)
            span_kw = inputs.each_step(
                lambda now: self.range_kw(now)[1] - self._reachable_least_kw(now)
            )
            constraints += [
                self.curtailed_kw <= cp.multiply(curtailable_kw, curtails),
                self.grid_kw <= least_kw + cp.multiply(span_kw, 1 - curtails),
            ]
        return [self._balance, *constraints]

    def balancing_itself(self, demand_kw: cp.Expression) -> list[cp.Constraint]:
        """Within limits that an outage sets to zero. It is relaxed: what they may force is free."""
        inputs, grid = self._inputs, self._site.grid

        def limit_kw(now: Horizon, stated_kw: float | None) -> Floats:
            ample_kw = np.abs(self.range_kw(now)).max(axis=0)
            connected = (not grid.island) * (1 - now.mean("off_grid"))
            return connected * np.minimum(ample_kw, np.inf if stated_kw is None else stated_kw)

        def sheddable_kw(now: Horizon) -> Floats:
            net_kw = now.mean("load_kw") - _renewable_kw(now)
            return (net_kw - limit_kw(now, grid.import_limit_kw)).clip(0)

        def surplus_kw(now: Horizon) -> Floats:
            return (-self.range_kw(now)[0] - limit_kw(now, grid.export_limit_kw)).clip(0)

        shed_kw = cp.Variable(inputs.steps, nonneg=True)
        self._demand_kw = demand_kw
        price = inputs.each_step(lambda now: now.site.penalties.unserved * now.hours)
        self.unserved_cost = price @ shed_kw
        return [
            self.grid_kw == demand_kw + self.curtailed_kw - shed_kw,
            self.grid_kw <= inputs.each_step(lambda now: limit_kw(now, grid.import_limit_kw)),
            -self.grid_kw <= inputs.each_step(lambda now: limit_kw(now, grid.export_limit_kw)),
            shed_kw <= inputs.each_step(sheddable_kw),
            self.curtailed_kw <= inputs.each_step(surplus_kw),
        ]

    def discharging_within_the_limit(
        self, discharge_kw: cp.Expression, most_kw: float
    ) -> list[cp.Constraint]:
        """Storage of up to `most_kw` yields at the export limit, before any PV is curtailed.

        Otherwise it could waste its energy, to make room for imports at prices below zero.
        """
        inputs, discharges = self._inputs, cp.Variable(self._inputs.steps, boolean=True)
        limit_kw = inputs.each_step(self._export_limit_kw)
        beyond_kw = inputs.each_step(
            lambda now: (-self._least_demand_kw(now) - most_kw - self._export_limit_kw(now)).clip(0)
        )
        return [
            discharge_kw <= most_kw * discharges,
            self._demand_kw + limit_kw >= -cp.multiply(beyond_kw, 1 - discharges),
        ]

    def curtailing_at_the_limit(self, curtails: cp.Variable) -> list[cp.Constraint]:
        """For a site that balances itself. Otherwise it could curtail PV to be paid for imports."""
        inputs = self._inputs
        surplus_kw = inputs.each_step(
            lambda now: (-self._least_demand_kw(now) - self._export_limit_kw(now)).clip(0)
        )
        span_kw = inputs.each_step(
            lambda now: (self._most_demand_kw(now) + self._export_limit_kw(now)).clip(0)
        )
        return [
            self.curtailed_kw <= cp.multiply(surplus_kw, curtails),
            self.grid_kw + inputs.each_step(self._export_limit_kw)
            <= cp.multiply(span_kw, 1 - curtails),
        ]

    def curtailment_costs(self) -> dict[str, cp.Expression]:
        """By line of the ledger. A site that does not price it has no such line."""
        if not (price := self._site.penalties.curtailment):
            return {}
        weights = self._inputs.each_step(lambda now: price * now.hours)
        return {"curtailment": weights @ self.curtailed_kw}

    @property
    def marginal_prices(self) -> Floats:
        """After an LP: what one more kW of demand would cost, by step."""
        return -np.asarray(self._balance.dual_value)

    def range_kw(self, now: Horizon) -> tuple[Floats, Floats]:
        """The least and the most that the site can draw in each step, before any grid limit."""
        site, load_kw, renewable_kw = self._site, now.mean("load_kw"), _renewable_kw(now)
        supply_kw, taken_kw = self._ratings_kw()
        least, most = self._least_demand_kw(now), load_kw - renewable_kw + taken_kw
        if site.feeder:
            most += _LOSS_ALLOWANCE * (load_kw + renewable_kw + supply_kw + taken_kw)
        return least, most + self._curtailable_kw(now, least)

    def least_kw(self, now: Horizon) -> Floats:
        """Where even the least demand is beyond the import limit, load is shed down to it."""
        limit_kw = self._site.grid.import_limit_kw
        return np.minimum(self.range_kw(now)[0], np.inf if limit_kw is None else limit_kw)

    def _least_demand_kw(self, now: Horizon) -> Floats:
        return now.mean("load_kw") - _renewable_kw(now) - self._ratings_kw()[0]

    def _most_demand_kw(self, now: Horizon) -> Floats:
        return now.net_load_kw + self._ratings_kw()[1]

    def _export_limit_kw(self, now: Horizon) -> Floats:
        """By step. It is zero without a grid, and out of reach where there is no limit."""
        site, ample_kw = self._site, (-self._least_demand_kw(now)).clip(0)
        limit_kw = np.inf if site.grid.export_limit_kw is None else site.grid.export_limit_kw
        connected = 1 - now.mean("off_grid") if site.outages else not site.grid.island
        return np.minimum(ample_kw, limit_kw) * connected

    def _beyond(
        self, limit_kw: float, flow_kw: cp.Expression, exact: bool, constraints: list[cp.Constraint]
    ) -> cp.Expression:
        """The priced power that a limit keeps from flowing."""
        inputs, beyond_kw = self._inputs, cp.Variable(self._inputs.steps, nonneg=True)
        span_kw = inputs.each_step(lambda now: np.abs(self.range_kw(now)).max(axis=0) + limit_kw)
        constraints += [flow_kw <= limit_kw, beyond_kw <= span_kw]
        self.unserved_cost += (
            inputs.each_step(lambda now: now.site.penalties.unserved * now.hours) @ beyond_kw
        )
        if exact:
            at_limit = cp.Variable(inputs.steps, boolean=True)
            constraints += [
                beyond_kw <= cp.multiply(span_kw, at_limit),
                flow_kw >= limit_kw - cp.multiply(span_kw, 1 - at_limit),
            ]
        return beyond_kw

    def _floor_kw(self, now: Horizon) -> Floats:
        limit_kw = self._site.grid.export_limit_kw
        return np.maximum(self._least_grid_kw(now), -np.inf if limit_kw is None else -limit_kw)

    def _curtailable_kw(self, now: Horizon, least_demand_kw: Floats) -> Floats:
        return np.clip(self._floor_kw(now) - least_demand_kw, 0.0, _renewable_kw(now))

    def _reachable_least_kw(self, now: Horizon) -> Floats:
        return np.clip(self._floor_kw(now), *self.range_kw(now))


def _renewable_kw(now: Horizon) -> Floats:
    return now.mean("pv_kw") + now.mean("wind_kw")
