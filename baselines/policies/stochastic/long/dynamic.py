"""Stochastic dynamic programming, over the stored energy, the running peak and the net load."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mgym import Policy, Site, Task
from mgym.toolkit import Scope

from ....estimates.fleet import Fleet, shared_out, stored_kwh
from ....estimates.forecast import past_net_kw
from ....estimates.outages import switching_chances
from ....estimates.prices import (
    carbon_prices,
    demand_prices,
    likely_peaks_kw,
    marginal_prices,
    refill_price,
    steps_left,
)
from ....views import Floats, View
from .load_model import LoadModel, State, fitted_load_model
from .values import Axes, Grids, Steps, best_charge_kw, values_to_go

_STORED_POINTS, _PEAK_POINTS = 13, 12
_OTHER_CAPS = 0.6
"""As `rule` has them."""
_PLAN_DAYS = 2


class Plan(NamedTuple):
    made_at: int
    lasts: int
    """For so many steps."""
    load: LoadModel
    main: int | None
    """The demand charge whose peak is a state."""
    grids: Grids
    axes: Axes
    values: Floats
    prices_shown: Floats


class DynamicProgramme(Policy):
    """Fits a model of the net load to the past, and plans to the billing period's end under it.

    It does so every other day, and whenever prices are published. Of several demand charges the
    dearest is a state. The others are charged in every step that passes their cap.
    """

    observation = "dict"
    scope = Scope("batteries", "carbon.price", "outages", "grid.island")

    def __init__(self, memory_hours: float, caution: float) -> None:
        self._fitting = memory_hours, caution
        self._plan: Plan | None = None
        self._state = State(0.0, 0.0)

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        self._fleet, self._plan = Fleet.of(task.site), None

    def act(self, view: View) -> ArrayLike:
        site, plan, now = self.task.site, self._plan, int(view["interval"])
        net_kw = float(view["load_kw"][0] - view["pv_kw"][0] - view["wind_kw"][0])
        if plan and _still_holds(plan, view):
            self._state = plan.load.state_after(self._state, now - plan.made_at, net_kw)
        else:
            per_day = site.timing.intervals_per_day
            load, self._state = fitted_load_model(past_net_kw(view), per_day, *self._fitting)
            self._plan = plan = self._planned(view, load)
        step, peak_kw = now - plan.made_at, 0.0 if plan.main is None else view["peak_kw"][plan.main]
        off_grid = int(view["off_grid"][0]) if site.outages else 0
        steps, later = (
            plan.grids.steps[off_grid],
            plan.grids.expected(off_grid, plan.values[step + 1]),
        )
        after = np.tensordot(plan.load.chances(self._state), later, 1)
        charge_kw = best_charge_kw(
            self._fleet, steps, plan.axes, after, step, net_kw, stored_kwh(site, view), peak_kw
        )
        return self.task.action_for(view, charge_kw=shared_out(site, view, charge_kw))

    def _planned(self, view: View, load: LoadModel) -> Plan:
        site, fleet, per_day = self.task.site, self._fleet, self.task.site.timing.intervals_per_day
        left, known = int(view["period_steps_left"][0]), int(view["past_steps"][0])
        caps_kw = likely_peaks_kw(site, view, _OTHER_CAPS)
        prices = demand_prices(site, view, caps_kw) * view["in_window"][:left].any(axis=0)
        main = int(prices.argmax()) if prices.any() else None
        if main is None:  # then nothing beyond the next days depends on these
            left, peaks_kw = min(left, 2 * _PLAN_DAYS * per_day), np.array([0.0, 1.0])
        else:
            span_kw = max(load.highest_kw - view["peak_kw"][main], load.spread_kw.max())
            peaks_kw = view["peak_kw"][main] + span_kw * np.linspace(0, 1, _PEAK_POINTS) ** 1.5
        axes = Axes(np.linspace(0, fleet.usable_kwh or 1e-9, _STORED_POINTS), peaks_kw)
        grids = _grids(site, view, _steps_ahead(site, view, left, prices, main, caps_kw))
        # Where the episode goes on, a full battery spares the next period an early peak.
        wanted_kwh = fleet.initial_kwh if left == steps_left(site, view) else fleet.usable_kwh
        refill = (refill_price(site, view) + fleet.wear_cost) / fleet.charge_efficiency
        end_costs = refill * (wanted_kwh - axes.stored_kwh).clip(0)[:, None]
        end_costs = end_costs + prices.max(initial=0) * peaks_kw
        values = values_to_go(fleet, grids, axes, load.net_kw, load.transitions, end_costs)
        lasts = min(_PLAN_DAYS * per_day, left, max(known // 2, per_day // 4))
        return Plan(int(view["interval"]), lasts, load, main, grids, axes, values, _prices(view))


def _still_holds(plan: Plan, view: View) -> bool:
    since = view["interval"] - plan.made_at
    shown = plan.prices_shown[since : len(plan.prices_shown) // 2]
    return bool(since < plan.lasts and np.allclose(_prices(view)[: len(shown)], shown, atol=0))


def _prices(view: View) -> Floats:
    return np.stack([view["import_price"], view["export_price"]], axis=1)


def _grids(site: Site, view: View, steps: Steps) -> Grids:
    if not site.outages:
        return Grids((steps,), np.ones((1, 1)))
    without = steps._replace(import_limit_kw=0.0, export_limit_kw=0.0)
    failing, returning = switching_chances(site, view)
    return Grids((steps, without), np.array([[1 - failing, failing], [returning, 1 - returning]]))


def _steps_ahead(
    site: Site, view: View, count: int, prices: Floats, main: int | None, caps_kw: Floats
) -> Steps:
    """Beyond the week that is shown, that week repeats."""
    weekly, others = np.arange(count) % len(view["import_price"]), np.arange(len(prices)) != main
    (buy, sell), windows, grid = marginal_prices(site, view), view["in_window"][weekly], site.grid
    return Steps(
        hours=site.timing.interval_hours,
        buy=(buy + carbon_prices(site, view))[weekly],
        sell=sell[weekly],
        sets_peak=windows @ ~others > 0,
        other_prices=np.ascontiguousarray((windows * prices)[:, others]),
        other_caps_kw=caps_kw[others],
        import_limit_kw=np.inf if grid.import_limit_kw is None else grid.import_limit_kw,
        export_limit_kw=np.inf if grid.export_limit_kw is None else grid.export_limit_kw,
        unserved_price=site.penalties.unserved,
    )
