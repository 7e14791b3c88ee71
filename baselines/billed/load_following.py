"""The two classic ways to run generators beside a battery: load following, and cycle charging."""

import numpy as np

from mgym import Site

from ..views import Floats, View, column
from .fleet import Fleet, stored_kwh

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
    response_hours = site.reserve.response_minutes / 60 if site.reserve else 1.0
    usable_kwh = held_kwh * fleet.discharge_efficiency
    holding_kw = min(reserve_kw, fleet.max_discharge_kw, usable_kwh / response_hours)
    spare_kw = min(
        fleet.max_discharge_kw - holding_kw, (usable_kwh - holding_kw * response_hours) / hours
    )
    needed_kw = demand_kw - spare_kw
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
