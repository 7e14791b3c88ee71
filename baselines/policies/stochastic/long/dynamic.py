"""Stochastic dynamic programming, over the stored energy, the running peak and the net load."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mgym import Policy, Task
from mgym.toolkit import Scope

from ....estimates.fleet import Fleet, shared_out, stored_kwh
from ....estimates.forecast import given_forecasts, point_forecast_kw
from ....estimates.prices import PriceMemory, shown_prices
from ....views import Floats, View
from .load_model import Fitting, LoadModel, State, fitted_load_model
from .outlook import Outlook, grids_ahead, outlook_from
from .values import Grids, best_charge_kw, values_to_go

_KEPT_HOURS, _REACH_HOURS = 12, 36


class Plan(NamedTuple):
    """The costs to go over the next hours, on the latest forecast and prices."""

    made_at: int
    lasts: int
    """For so many steps."""
    load: LoadModel
    grids: Grids
    values: Floats
    prices: Floats
    forecasts: dict[str, Floats]
    """The user's own."""

    def still_holds(self, view: View) -> bool:
        since = view["interval"] - self.made_at
        pairs = [(self.prices[since : len(self.prices) // 2], shown_prices(view))]
        for name, latest in given_forecasts(view).items():
            pairs.append((self.forecasts.get(name, np.nan * latest)[since + 1 :], latest[1:]))
        return since < self.lasts and all(np.allclose(b[: len(a)], a, atol=0) for a, b in pairs)

    def __deepcopy__(self, memo: object) -> "Plan":
        return self  # it is large, and never changes


class DynamicProgramme(Policy):
    """Plans under a model of the net load that it fits to the past.

    A plan is made twice a day, and whenever prices or forecasts change. It ends on the values of an
    outlook to the billing period's end, which takes longer to work out, and is kept for days.
    """

    observation = "dict"
    scope = Scope(
        *("batteries", "carbon.price", "outages", "grid.island"),
        *("market.tariff.demand.power_factor", "market.tariff.demand.ratchet"),
    )

    def __init__(self, memory_hours: float, caution: float) -> None:
        self._fitting = Fitting(memory_hours, caution)
        self._outlook: Outlook | None = None
        self._plan: Plan | None = None
        self._state = State(0.0, 0.0)

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        self._fleet, self._prices = Fleet.of(task.site), PriceMemory(task.site)
        self._outlook = self._plan = None

    def act(self, view: View) -> ArrayLike:
        site, outlook, plan, now = self.task.site, self._outlook, self._plan, int(view["interval"])
        net_kw = float(view["load_kw"][0] - view["pv_kw"][0] - view["wind_kw"][0])
        self._prices.note(view)
        if not (outlook and outlook.still_holds(site, view)):
            self._outlook = outlook = outlook_from(site, self._prices.usual(view), self._fitting)
            self.fallbacks += outlook.is_fallback
            plan = None
        if plan and plan.still_holds(view):
            self._state = plan.load.state_after(self._state, now - plan.made_at, net_kw)
        else:
            self._plan = plan = self._planned(view, outlook)
        step, off_grid = now - plan.made_at, int(view["off_grid"][0]) if site.outages else 0
        later = plan.grids.expected(off_grid, plan.values[step + 1])
        charge_kw = best_charge_kw(
            self._fleet,
            plan.grids.steps[off_grid],
            outlook.axes,
            np.tensordot(plan.load.chances(self._state), later, 1),
            step,
            net_kw,
            stored_kwh(site, view),
            outlook.peak_kw(view),
            outlook.peak_price,
        )
        return self.task.action_for(view, charge_kw=shared_out(site, view, charge_kw))

    def _planned(self, view: View, outlook: Outlook) -> Plan:
        site, now = self.task.site, int(view["interval"])
        later, per_hour = outlook.values[now - outlook.made_at :], site.timing.intervals_in(60)
        reach, point = min(_REACH_HOURS * per_hour, len(later) - 1), point_forecast_kw(site, view)
        load, self._state = fitted_load_model(site, view, reach, self._fitting)
        load = load.centred_on(point["load_kw"] - point["pv_kw"] - point["wind_kw"], self._state)
        grids = grids_ahead(site, view, reach, outlook.levels_kw)
        values = values_to_go(
            self._fleet, grids, outlook.axes, load.net_kw, load.transitions, later[reach]
        )
        rests_on = shown_prices(view), given_forecasts(view)
        return Plan(now, _KEPT_HOURS * per_hour, load, grids, values, *rests_on)
