"""A site's batteries as one, for policies that decide a single power."""

from typing import NamedTuple

import numpy as np

from mgym import Site
from mgym.site import Battery

from ..views import Floats, View, column


class Fleet(NamedTuple):
    """Energies count from the least that the batteries may hold."""

    usable_kwh: float
    initial_kwh: float
    max_charge_kw: float
    max_discharge_kw: float
    charge_efficiency: float
    discharge_efficiency: float
    wear_cost: float
    holding_cost: float

    @classmethod
    def of(cls, site: Site) -> "Fleet":
        if not site.batteries:
            return cls(0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0)

        def total(name: str) -> float:
            return float(column(site.batteries, name).sum())

        def mean(name: str) -> float:
            sizes_kwh = column(site.batteries, "capacity_kwh")
            return float(np.average(column(site.batteries, name), weights=sizes_kwh))

        return cls(
            total("max_kwh") - total("min_kwh"),
            total("initial_kwh") - total("min_kwh"),
            *map(total, cls._fields[2:4]),
            *map(mean, cls._fields[4:]),
        )


def least_kwh(site: Site) -> float:
    return sum(battery.min_kwh for battery in site.batteries)


def stored_kwh(site: Site, view: View) -> float:
    return float(view["stored_kwh"].sum() - least_kwh(site)) if site.batteries else 0.0


def feasible_kw(battery: Battery, stored_kwh: float, charge_kw: float, hours: float) -> float:
    room_kw = (battery.max_kwh - stored_kwh) / (battery.charge_efficiency * hours)
    usable_kw = (stored_kwh - battery.min_kwh) * battery.discharge_efficiency / hours
    most_kw = min(battery.max_charge_kw, room_kw)
    return max(min(charge_kw, most_kw), -battery.max_discharge_kw, -usable_kw)


def shared_out(site: Site, view: View, charge_kw: float) -> Floats:
    """Among the batteries, by what each can take or give in this step."""
    hours, utmost_kw = site.timing.interval_hours, np.inf if charge_kw > 0 else -np.inf
    states = zip(site.batteries, view.get("stored_kwh", ()), strict=True)
    reach_kw = [feasible_kw(battery, kwh, utmost_kw, hours) for battery, kwh in states]
    total_kw = sum(reach_kw)
    return np.array(reach_kw) * (min(charge_kw / total_kw, 1.0) if total_kw else 0.0)
