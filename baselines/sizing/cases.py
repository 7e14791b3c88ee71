"""From a site's year to the few days that a size is chosen on."""

from functools import partial

import gymnasium as gym
import numpy as np

import mgym
from mgym import InputError, Site
from mgym.site import Battery
from mgym.sizing import BatteryCase, StoreCase, economics_of

from ..flexible import load_kinds, unregulated_demand_kw
from ..reduction import fast_forward
from ..scheduling import Scheduler, SearchLimits
from ..solvers import SolveError, Solver
from ..views import Floats, View
from ..wang import day_ahead_milp, with_hard_comfort

_ANY_TASK = "mgym/UrbanDayAhead-v0"
_ANY_BATTERY = Battery(
    name="any battery",
    capacity_kwh=1,
    max_charge_kw=1,
    max_discharge_kw=1,
    charge_efficiency=1,
    discharge_efficiency=1,
)
"""That task needs something to control. Only its first observation is read."""


def representative_days(site: Site, count: int) -> tuple[list[View], list[str], Floats]:
    """Of the data's last year, the days that best stand for all, and their shares of it.

    The views are exact, and in the site's finest steps.
    """
    exact = {"day_ahead": 0, "first_step": 0, "per_step": 0}
    site = site.replace(
        calendar={"first_day": "01-01", "last_day": "12-31"},
        timing={"day_ahead_minutes": site.timing.intraday_minutes, "hour_ahead_minutes": None},
        forecast_errors=dict.fromkeys(("pv", "wind", "load", "temperature"), exact),
        weather=site.weather and {"temperature_forecast": None, "irradiance_forecast": None},
        **{
            kind: [source.replace(forecast=None) for source in getattr(site, kind)]
            for kind in ("pv", "wind", "loads")
        },
        market={"peak_regulation": None},
        batteries=site.batteries if site.controlled else [_ANY_BATTERY],
    )
    dates = mgym.load_task(_ANY_TASK, site).days()[-365:]
    if not 1 <= count <= len(dates):
        raise InputError(f"days must be from 1 to {len(dates)}, not {count}.")
    envs = gym.make_vec(_ANY_TASK, len(dates), site=site, observation="dict")
    batch = envs.reset(seed=0, options={"day": dates})[0]
    demand_kw, price = unregulated_demand_kw(site, batch), batch["day_ahead_price"]
    # In these units, a distance in either changes the bill by about as much.
    features = np.hstack([demand_kw * np.abs(price).mean(), price * np.abs(demand_kw).mean()])
    picks, weights = fast_forward(features, count)
    views = [{name: values[pick] for name, values in batch.items()} for pick in picks]
    return views, [dates[pick] for pick in picks], weights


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


def store_case(site: Site) -> tuple[StoreCase, str]:
    """On the year's most typical day."""
    (view,), (day,), _ = representative_days(site, 1)
    series = view["day_ahead_price"], view["store_baseline_kw"], view["order_price"]
    return StoreCase(
        site, unregulated_demand_kw(site, view), *series, view.get("export_price")
    ), day
