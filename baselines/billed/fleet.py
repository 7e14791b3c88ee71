"""A site's batteries as one, for policies that decide a single power."""

from typing import NamedTuple

import numpy as np

from mgym import Site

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

    @property
    def round_trip(self) -> float:
        return self.charge_efficiency * self.discharge_efficiency


def least_kwh(site: Site) -> float:
    return sum(battery.min_kwh for battery in site.batteries)


def stored_kwh(site: Site, view: View) -> float:
    return float(np.sum(view.get("stored_kwh", 0)) - least_kwh(site))


def shared_out(site: Site, view: View, charge_kw: float) -> Floats:
    """Among the batteries, by what each can take or give in this step."""
    hours, reach_kw = site.timing.interval_hours, []
    for battery, kwh in zip(site.batteries, view.get("stored_kwh", ()), strict=True):
        room_kw = (battery.max_kwh - kwh) / (battery.charge_efficiency * hours)
        usable_kw = (kwh - battery.min_kwh) * battery.discharge_efficiency / hours
        charging = min(battery.max_charge_kw, room_kw)
        reach_kw.append(charging if charge_kw > 0 else -min(battery.max_discharge_kw, usable_kw))
    total_kw = sum(reach_kw)
    return np.array(reach_kw) * (min(charge_kw / total_kw, 1.0) if total_kw else 0.0)
