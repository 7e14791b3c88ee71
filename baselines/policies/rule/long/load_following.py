"""Generators under `rule`: load following or cycle charging, and with a grid, where they pay."""

import numpy as np

from mgym import Site

from ....estimates.fleet import Fleet, stored_kwh
from ....estimates.prices import marginal_prices
from ....views import Floats, View, column

STRATEGIES = ("load_following", "cycle_charging")
_ROUNDING = 1e-9


def dispatched(
    site: Site, view: View, demand_kw: float, charge_to: float | None
) -> tuple[float, Floats]:
    """The batteries' charging power and each generator's output, for a demand that no grid serves.

    Batteries serve what they can, beside the reserve, and just enough generators run for the rest.
    In cycle charging, those then run as high as it takes to fill the batteries to `charge_to`.
    """
    fleet, hours, held_kwh = Fleet.of(site), site.timing.interval_hours, stored_kwh(site, view)
    reserve_kw = site.reserve.kw if site.reserve else 0.0
    holding_kw, spare_kw = _from_batteries(site, view, reserve_kw)
    is_slow = starting_kw(site) < min(
        view["load_kw"].max(), column(site.generators, "max_kw").sum()
    )
    needed_kw = demand_kw if is_slow else demand_kw - spare_kw  # those start before they must
    filling_kw = 0.0
    if charge_to is not None:
        missing_kwh = charge_to * fleet.usable_kwh - held_kwh
        filling_kw = np.clip(
            missing_kwh / (fleet.charge_efficiency * hours), 0, fleet.max_charge_kw
        )
        if filling_kw > _ROUNDING * fleet.max_charge_kw and view["output_kw"].any():
            needed_kw = demand_kw  # a cycle goes on until its set-point
    running = _committed(site, view, needed_kw + reserve_kw - holding_kw)
    least_kw, most_kw = (running * column(site.generators, key) for key in ("min_kw", "max_kw"))
    wanted_kw = needed_kw if charge_to is None else demand_kw + filling_kw
    total_kw = min(wanted_kw, most_kw.sum() - (reserve_kw - holding_kw))
    output_kw = least_kw.copy()
    for index in np.argsort(column(site.generators, "cost_per_kwh"), kind="stable"):
        output_kw[index] += np.clip(total_kw - output_kw.sum(), 0, most_kw[index] - least_kw[index])
    return float(output_kw.sum() - demand_kw), output_kw


def _from_batteries(site: Site, view: View, reserve_kw: float) -> tuple[float, float]:
    """How much of the reserve they hold, and what they can give beside it through this step."""
    response_hours = site.reserve.response_minutes / 60 if site.reserve else 1.0
    holding_kw = spare_kw = 0.0
    for battery, kwh in zip(site.batteries, view.get("stored_kwh", ()), strict=True):
        usable_kwh = (kwh - battery.min_kwh) * battery.discharge_efficiency
        own_kw = min(reserve_kw - holding_kw, battery.max_discharge_kw, usable_kwh / response_hours)
        lasting_kw = (usable_kwh - own_kw * response_hours) / site.timing.interval_hours
        spare_kw += min(battery.max_discharge_kw - own_kw, lasting_kw)
        holding_kw += own_kw
    return holding_kw, spare_kw


def _committed(site: Site, view: View, needed_kw: float) -> np.ndarray:
    """Beside those that must run, the one that gives what is needed most cheaply, if one can."""
    generators, was_running = site.generators, view["output_kw"] > 0
    lasted, sizes_kw = view["hours_in_state"] + 1e-3, column(generators, "max_kw")
    running = was_running & (lasted < column(generators, "min_up_hours"))
    available = was_running | (lasted >= column(generators, "min_down_hours"))
    starting = column(generators, "start_cost") * ~was_running
    while (lacking_kw := needed_kw - sizes_kw @ running) > _ROUNDING * sizes_kw.sum():
        if not (free := available & ~running).any():
            break
        output_kw = np.clip(lacking_kw, column(generators, "min_kw"), sizes_kw)
        cost = column(generators, "fuel_per_hour") + column(generators, "cost_per_kwh") * output_kw
        per_kwh = (cost + starting) / np.minimum(lacking_kw, sizes_kw)
        running[np.lexsort((per_kwh, sizes_kw < lacking_kw, ~free))[0]] = True
    return running


def starting_kw(site: Site) -> float:
    """What the generators can give in their first step."""
    ramp_kw = site.timing.interval_hours * column(site.generators, "ramp_kw_per_hour")
    return float(
        ramp_kw.clip(*(column(site.generators, key) for key in ("min_kw", "max_kw"))).sum()
    )


def beside_generators(site: Site, buy: Floats) -> Floats:
    """Where a generator would run, a battery saves only its fuel."""
    cheapest = min(site.generators, key=lambda each: each.full_load_cost, default=None)
    runs = cheapest and buy.max() > cheapest.full_load_cost
    return buy.clip(max=cheapest.cost_per_kwh) if cheapest and runs else buy


def where_cheaper(site: Site, view: View, demand_kw: Floats) -> Floats:
    """From the cheapest on, each serves the demand where that saves twice what a start costs.

    A start commits it for its least time and its ramp down, in which the demand may well be low.
    """
    output_kw, hours = np.zeros(len(site.generators)), site.timing.interval_hours
    buy = marginal_prices(site, view)[0][: len(demand_kw)]
    for index in np.argsort(column(site.generators, "full_load_cost"), kind="stable"):
        generator, rest_kw = site.generators[index], demand_kw - output_kw.sum()
        is_start = view["output_kw"][index] == 0
        kw = min(rest_kw[0], generator.max_kw)
        locked_hours = max(generator.min_up_hours, kw / generator.ramp_kw_per_hour) * is_start
        locked = int(np.clip(np.ceil(locked_hours / hours), 1, len(buy)))
        rest_kw[1:locked] /= 2
        served_kw = rest_kw.clip(0, generator.max_kw)
        run_kw = served_kw.clip(generator.min_kw)
        per_kwh = generator.cost_per_kwh + generator.fuel_per_kw2h * run_kw
        saved = hours * (served_kw * buy - run_kw * per_kwh - generator.fuel_per_hour)
        pays = (
            saved[0] > 0
            and saved.cumsum()[locked - 1 :].max() > 2 * generator.start_cost * is_start
        )
        output_kw[index] = kw * (pays and kw >= generator.min_kw)
    return output_kw
