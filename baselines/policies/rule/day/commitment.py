"""When generators run."""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from mgym import Site
from mgym.site import Generator

from ....views import Floats, column
from .merit_order import RISK, MeritOrder, Outlook

Running = NDArray[np.bool_]


def committed(site: Site, day: Outlook) -> MeritOrder:
    """From the cheapest on, each runs while it saves more than it costs, if a start is worth it."""
    running = np.zeros((len(day.buy), len(site.generators)), bool)
    for index in np.argsort(column(site.generators, "full_load_cost"), kind="stable"):
        without = _hourly_cost(site, day, running)
        running[:, index] = True
        saved = day.hours * (without - _hourly_cost(site, day, running))
        running[:, index] = _in_stretches(site.generators[index], saved, day.hours)
    return _merit_order(site, day, running)[0]


def _hourly_cost(site: Site, day: Outlook, running: Running) -> Floats:
    """With the demand as forecast, and off it either way."""
    order, missing_kw = _merit_order(site, day, running)
    low, usual, high = (order.cost(day.demand_kw + side * day.doubt_kw) for side in (-1, 0, 1))
    idling = [
        each.fuel_per_hour + (each.cost_per_kwh + each.fuel_per_kw2h * each.min_kw) * each.min_kw
        for each in site.generators
    ]
    reserve_cost = missing_kw * (site.reserve.shortfall_price if site.reserve else 0.0)
    return usual + RISK * (low + high - 2 * usual) + running @ idling + reserve_cost


def _merit_order(site: Site, day: Outlook, running: Running) -> tuple[MeritOrder, Floats]:
    """Generators keep room for the reserve. Also returns how much of it they lack."""
    least_kw, most_kw = (running * column(site.generators, key) for key in ("min_kw", "max_kw"))
    missing_kw = np.zeros(len(running))
    if reserve := site.reserve:
        missing_kw += max(reserve.kw - column(site.batteries, "max_discharge_kw").sum() / 2, 0.0)
        for index in np.argsort(-column(site.generators, "full_load_cost"), kind="stable"):
            reachable_kw = site.generators[index].ramp_kw_per_minute * reserve.response_minutes
            held_kw = np.minimum(most_kw[:, index] - least_kw[:, index], missing_kw).clip(
                max=reachable_kw
            )
            most_kw[:, index] -= held_kw
            missing_kw -= held_kw
    return MeritOrder(site, day, least_kw, most_kw), missing_kw


def _in_stretches(generator: Generator, saved: Floats, hours: float) -> Running:
    """It keeps its minimum times, and does not stop for less than a new start costs."""
    restart, running = generator.start_cost + generator.stop_cost, saved > 0
    for steps in _stretches(~running):
        inside = steps.start > 0 and steps.stop < len(saved)
        too_short = hours * (steps.stop - steps.start) < generator.min_down_hours
        running[steps] = inside and (too_short or -saved[steps].sum() < restart)
    for steps in _stretches(running):
        end = max(steps.stop, steps.start + int(np.ceil(generator.min_up_hours / hours)))
        running[steps] = saved[steps.start : end].sum() > restart
    return running


def _stretches(flags: Running) -> list[slice]:
    runs = (list(steps) for on, steps in groupby(range(len(flags)), flags.__getitem__) if on)
    return [slice(steps[0], steps[-1] + 1) for steps in runs]
