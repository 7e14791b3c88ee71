"""From a site's year to the few days that a size is chosen on."""

import gymnasium as gym
import numpy as np

import mgym
from mgym import InputError, Site
from mgym.site import Battery
from mgym.sizing import StoreCase

from ..estimates.flexible import unregulated_demand_kw
from ..solving.reduction import fast_forward
from ..views import Floats, View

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


def store_case(site: Site) -> tuple[StoreCase, str]:
    """On the year's most typical day."""
    (view,), (day,), _ = representative_days(site, 1)
    series = view["day_ahead_price"], view["store_baseline_kw"], view["order_price"]
    return StoreCase(
        site, unregulated_demand_kw(site, view), *series, view.get("export_price")
    ), day
