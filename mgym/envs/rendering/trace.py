"""An episode's course as named curves, for whatever draws it."""

import numpy as np

from ...core.component import Curves, in_order
from ...data.days import Days, SingleDays
from ...simulator.components import COMPONENTS
from ...simulator.simulator import Simulator
from ..episodes.days import DayEpisodes
from ..episodes.sizing import SizingEpisodes
from ..factory import Episodes
from ..observations.publication import published_intervals

_FIRST_PANELS = ("Power, kW", "Generators, kW", "Grid, kW", "Voltage, p.u.")
_FIRST_CURVES = ("PV", "wind", "curtailed", "fixed load", "HVAC")
"""A curve's place gives its colour, which must be that of stored results."""


def trace_of(episodes: Episodes, env: int) -> Curves:
    """The current stage so far. It shows no more than the policy has seen."""
    if isinstance(episodes, SizingEpisodes):
        return _situation(episodes, env)
    simulator, site = episodes.simulator, episodes.task.site
    now = simulator.elapsed + simulator.interval
    panels = _of_the_site(simulator, env, now)
    for component, units in zip(COMPONENTS, simulator.units.values(), strict=True):
        if component.units(site):
            for title, curves in component.curves(units, simulator.context, site, env).items():
                so_far = {name: np.array(values[:now]) for name, values in curves.items()}
                panels[title] = panels.get(title, {}) | so_far
    panels["Power, kW"] = in_order(panels["Power, kW"], _FIRST_CURVES)
    if isinstance(episodes, DayEpisodes):
        panels[f"Price, {site.currency}/MWh"] = _prices(episodes.simulator, env)
    return {title: curves for title, curves in in_order(panels, _FIRST_PANELS).items() if curves}


def _of_the_site(simulator: Simulator[Days], env: int, now: int) -> Curves:
    site, flows = simulator.site, simulator.record.flows[:now, env].copy()
    has_pv = site.pv or any(meter.pv for meter in site.meters)
    power = {
        name: flows[field]
        for name, field, present in (
            ("PV", "pv_kw", has_pv),
            ("wind", "wind_kw", site.wind),
            ("curtailed", "curtailed_kw", has_pv or site.wind),
            ("fixed load", "load_kw", site.loads or site.meters),
            ("shed", "unserved_kw", site.balances_itself and "unserved" in simulator.lines),
        )
        if present
    }
    grid = {} if site.grid.island else {"import": flows["grid_kw"]}
    if site.outages:
        grid["load in an outage"] = flows["off_grid"] * (flows["load_kw"] + flows["flexible_kw"])
    if simulator.stage.follows:
        bids_kw = simulator.day_ahead_plan.flows["grid_kw"]
        grid["bid"] = bids_kw[:, simulator.day_ahead_rows[env]].copy()
    voltages = {"lowest": flows["lowest_pu"], "highest": flows["highest_pu"]}
    return {"Power, kW": power, "Grid, kW": grid, "Voltage, p.u.": voltages if site.feeder else {}}


def _prices(simulator: Simulator[SingleDays], env: int) -> dict[str, np.ndarray]:
    prices = {"day-ahead": simulator.days.day_ahead_price[:, simulator.episodes["day"][env]] * 1000}
    if simulator.stage.follows:
        name = "real-time (modelled)" if simulator.days.real_time_price is None else "real-time"
        prices[name] = simulator.real_time_price[: published_intervals(simulator), env] * 1000
    if simulator.days.export_price.size:
        prices["export"] = simulator.days.export_price[:, simulator.episodes["day"][env]] * 1000
    return prices


def _situation(episodes: SizingEpisodes, env: int) -> Curves:
    view = {name: values[env] for name, values in episodes.view.items()}
    power, prices = {"net load": view["demand_kw"]}, {"tariff": 1000 * view["price"]}
    if "baseline_kw" in view:
        power["baseline"], prices["orders"] = view["baseline_kw"], 1000 * view["order_price"]
    return {"Power, kW": power, f"Price, {episodes.task.site.currency}/MWh": prices}
