"""The two layers of Xie et al. (2020): the zones without a battery, and then its size."""

from functools import partial

import numpy as np
from scipy.optimize import differential_evolution

from mgym import InputError, Site
from mgym.site import Battery
from mgym.sizing import BatteryCase, StoreCase, economics_of

from ...estimates.flexible import load_kinds, unregulated_demand_kw
from ...scheduling import Scheduler, SearchLimits
from ...sizing.cases import representative_days
from ...sizing.optimum import Size
from ...sizing.sizer import Sizer
from ...solving.solvers import SolveError, Solver
from ...views import Floats, View
from ..wang.method import day_ahead_milp, with_hard_comfort

_MOST_WIDENINGS = 8
_NEAR_THE_EDGE = 0.95


class Xie(Sizer):
    stages = ("battery_sizing",)

    def size(self, case: BatteryCase | StoreCase) -> tuple[float, ...]:
        assert isinstance(case, BatteryCase)
        return evolved_size(case, self.task.largest_size)


def battery_case(site: Site, days: int) -> tuple[BatteryCase, list[str]]:
    """The site without its batteries, generators and feeder."""
    economics = economics_of(site)
    if site.generators or site.aggregators:  # without them, the limit would shed load
        site = site.replace(grid={"import_limit_kw": None})
    views, dates, weights = representative_days(site, days)
    price = np.array([view["day_ahead_price"] for view in views])
    stated = site.market.export_price is not None
    export_price = np.array([view["export_price"] for view in views]) if stated else None
    demand_kw = scheduled_demand_kw(site, views)
    return BatteryCase(site, economics, demand_kw, price, weights, export_price), dates


def scheduled_demand_kw(site: Site, views: list[View], battery: Battery | None = None) -> Floats:
    """Layer one of Xie et al. (eq. 12-14, 17-21): the zones at the least cost, with no battery.

    With a `battery`, they are scheduled beside it (eq. 29). Its power is no part of the demand.
    """
    if not load_kinds(site):
        return np.array([unregulated_demand_kw(site, view) for view in views])
    plain: dict[str, object] = {
        "batteries": [battery] if battery else [],
        "generators": [],
        "aggregators": [],
        "reserve": None,
        "feeder": None,
    }
    timing = {"day_ahead_minutes": site.timing.intraday_minutes, "hour_ahead_minutes": None}
    site = with_hard_comfort(site.replace(timing=timing, **plain))
    scheduler = Scheduler(site, partial(day_ahead_milp, site, False), "relaxed", SearchLimits())
    demands_kw = []
    start = {"stored_kwh": np.array([battery.initial_kwh])} if battery else {}
    for view in views:
        try:
            schedule = scheduler.solve(Solver("highs"), scheduler.model.horizon({**view, **start}))
        except SolveError as error:
            raise InputError(f"{site.name}: its zones could not be scheduled: {error}.") from None
        charge_kw = schedule["charge_kw"][:, 0] if battery else 0.0
        demands_kw.append(scheduler.demand_kw - charge_kw)
    return np.array(demands_kw)


def initial_size(case: BatteryCase) -> tuple[float, float]:
    """Layer one: enough to store all of a day's surplus (eq. 15-16)."""
    surplus_kw, economics = (-case.demand_kw).clip(0), case.economics
    stored_kwh = economics.charge_efficiency * 24 * surplus_kw.mean(axis=1).max()
    return float(surplus_kw.max()), float(stored_kwh)


def evolved_size(case: BatteryCase, largest: tuple[float, float] = (np.inf, np.inf)) -> Size:
    """Layer two: differential evolution up to the initial size, and further if it ends there."""
    # A site with little surplus would give no room to search in.
    usual_kw = np.abs(case.demand_kw).mean() + 1
    box = np.minimum(np.maximum(initial_size(case), [usual_kw, 2 * usual_kw]), largest)
    without = float(case.present_cost(0, 0))
    for _ in range(_MOST_WIDENINGS):
        found = differential_evolution(
            lambda sizes: case.present_cost(*sizes) - without,  # so that it converges on the saving
            [(0, box[0]), (0, box[1])],
            tol=1e-4,
            atol=1e-9 * abs(without),
            rng=0,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        wider = np.minimum(np.where(found.x > _NEAR_THE_EDGE * box, 2 * box, box), largest)
        if (wider == box).all():
            break
        box = wider
    return (
        Size.of(found.x, without + float(found.fun)) if found.fun < 0 else Size(0.0, 0.0, without)
    )
