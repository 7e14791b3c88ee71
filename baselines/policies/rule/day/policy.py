"""The rule as a policy."""

import numpy as np
from numpy.typing import ArrayLike

from mgym import Policy, Task
from mgym.toolkit import Scope

from ....estimates.flexible import LOAD_KINDS, storing_surplus
from ....options import require_shares
from ....solving.per_unit import binding_limits
from ....views import Floats, View
from .commitment import committed
from .corrections import Dispatch
from .cycling import cycled
from .merit_order import Outlook, with_carbon_in_fuel

_SCOPE = Scope(
    *LOAD_KINDS,
    *("batteries", "batteries.ageing", "generators", "aggregators"),
    *("carbon.price", "reserve", "feeder", "virtual_store", "penalties.curtailment"),
)


class Rule(Policy):
    """Plans to run generators where they pay or are needed, and to store surplus and cheap energy.

    On the day it follows the plan, keeps the grid's limits, and stores what would be curtailed: in
    batteries first, then in the rooms. Where straying is charged, it holds the bid. It makes no
    offer, and no contract.
    """

    observation = "dict"

    def __init__(
        self, cheap_share: float = 0.15, dear_share: float = 0.1, return_share: float = 0.1
    ) -> None:
        """Shares of the day's hours, and of a battery's way back to its plan that a step goes."""
        require_shares(cheap_share=cheap_share, dear_share=dear_share, return_share=return_share)
        self._price_quantiles, self._return_share = [cheap_share, 1 - dear_share], return_share

    def reset(self, task: Task, seed: int) -> None:
        _SCOPE.require(task.site, "rule")
        super().reset(task, seed)
        self._site = with_carbon_in_fuel(binding_limits(task))

    def act(self, view: View) -> ArrayLike:
        site, stage = self._site, self.task.stage_of(view)
        minutes = site.timing.step_minutes(stage)
        if stage in ("baseline", "day_ahead"):
            dispatch = self._planned(view, minutes)
        else:
            dispatch = self._corrected(view, minutes, real=stage != "hour_ahead")
        spare_kw = max(self._least_grid_kw(view) - dispatch.grid_kw, 0.0)
        spare_kw -= dispatch.store(spare_kw)
        return self.task.action_for(
            view,
            charge_kw=dispatch.charge_kw,
            output_kw=dispatch.output_kw,
            **storing_surplus(site, view, spare_kw * dispatch.hours),
        )

    def _planned(self, view: View, minutes: int) -> Dispatch:
        if view["interval"] == 0:
            self._plan = self._rest_of_the_day(view, minutes)
        step = view["interval"] // self._site.timing.intervals_in(minutes)
        demand_kw, charge_kw, output_kw = (each[step] for each in self._plan)
        return Dispatch(self._site, view, minutes / 60, demand_kw, charge_kw, output_kw)

    def _rest_of_the_day(self, view: View, minutes: int) -> tuple[Floats, Floats, Floats]:
        """By step: the demand, each battery's charging power, and each generator's output."""
        day = Outlook.of(self._site, view, minutes)
        order = committed(self._site, day)
        charge_kw = cycled(self._site, day, order, view["stored_kwh"], self._price_quantiles)
        return day.demand_kw, charge_kw, order.output_kw(day.demand_kw + charge_kw.sum(axis=1))

    def _corrected(self, view: View, minutes: int, real: bool) -> Dispatch:
        site, dispatch = self._site, Dispatch.as_planned(self._site, view, minutes / 60)
        if site.takes_orders and real:
            self._obey(dispatch, view, minutes)
        elif site.market.real_time.imbalance_charge or site.penalties.deviation:
            dispatch.return_to_the_plan(self._return_share)
            dispatch.hold_the_bid()
        else:
            dispatch.return_to_the_plan(1.0)
            dispatch.consume_own_power()
        dispatch.keep_the_limits(self._least_grid_kw(view))
        return dispatch

    def _obey(self, dispatch: Dispatch, view: View, minutes: int) -> None:
        """Within a virtual store's window it meets the order; outside, it goes by the prices."""
        store, now = self._site.virtual_store, view["interval"]
        assert store
        if store.start_hour <= now * self._site.timing.interval_hours < store.end_hour:
            dispatch.return_to_the_plan(0.0)
            dispatch.store(
                view["store_baseline_kw"][now] - view["order_kw"][now] - dispatch.grid_kw
            )
        else:
            dispatch.charge_kw = self._rest_of_the_day(view, minutes)[1][0]

    def _least_grid_kw(self, view: View) -> float:
        """The exchange below which PV would be curtailed."""
        site, now = self._site, int(view["interval"])
        least_kw = -np.inf if site.grid.export_limit_kw is None else -site.grid.export_limit_kw
        service, hour = site.market.peak_regulation, now * site.timing.interval_hours
        if service and view["offer_kw"][0] > 0 and service.start_hour <= hour < service.end_hour:
            return float(max(least_kw, view["baseline_kw"][now] + view["offer_kw"][0]))
        return least_kw
