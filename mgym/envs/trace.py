"""An episode's course as named curves, for whatever draws it."""

import numpy as np

from ..compiled import Floats
from ..simulator.stages import INTRADAY
from .episodes import Episodes
from .publication import published_intervals

Trace = dict[str, dict[str, Floats]]
"""Curves from midnight, one value per interval, by panel and name."""


def trace_of(episodes: Episodes, env: int) -> Trace:
    """The current stage so far. It shows no more than the policy has seen."""
    simulator, site = episodes.simulator, episodes.task.site
    record, now, accounts = simulator.record, simulator.interval, simulator.state.accounts
    day, plan_row = accounts["day"][env], accounts["earlier_row"][env]

    def so_far(values: Floats) -> Floats:
        return np.array(values[:now, env])

    flows = record.flows
    power = {
        "PV used": so_far(flows["pv_kw"]) - so_far(flows["curtailed_kw"]),
        "PV curtailed": so_far(flows["curtailed_kw"]),
        "fixed load": so_far(flows["load_kw"]),
        "HVAC": so_far(flows["hvac_kw"]),
        "battery charge": so_far(flows["charge_kw"]),
    }
    grid = {"import": so_far(flows["grid_kw"])}
    prices = {"day-ahead": simulator.days.day_ahead_price[:, day] * 1000}
    if simulator.stage.kind == INTRADAY:
        grid["bid"] = np.array(simulator.earlier.flows["grid_kw"][:, plan_row])
        name = "real-time (modelled)" if simulator.days.real_time_price is None else "real-time"
        prices[name] = simulator.state.real_time_price[: published_intervals(simulator), env] * 1000
    stored, air = so_far(record.batteries["stored_kwh"]), so_far(record.zones["air_c"])
    panels = {
        "Power, kW": power,
        "Grid, kW": grid,
        "Stored, kWh": {asset.name: stored[:, at] for at, asset in enumerate(site.batteries)},
        "Indoors, °C": {asset.name: air[:, at] for at, asset in enumerate(site.zones)},
        f"Price, {site.currency}/MWh": prices,
    }
    return {title: curves for title, curves in panels.items() if curves}
