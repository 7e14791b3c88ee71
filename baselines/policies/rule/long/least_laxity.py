"""Least laxity first: the vehicles with the least time to spare charge first."""

import numpy as np

from mgym import Site

from ....estimates.vehicles import each_charger
from ....views import Floats, View


def shared_by_laxity(site: Site, view: View, available_kw: float) -> tuple[Floats, float]:
    """What to ask of each charger, and what they then draw in all."""
    most_kw, efficiency = (each_charger(site, key) for key in ("max_kw", "efficiency"))
    wanted_kw = np.minimum(view["wanted_kwh"] / (efficiency * site.timing.interval_hours), most_kw)
    laxity_hours = view["hours_to_departure"] - view["wanted_kwh"] / (efficiency * most_kw)
    order, vehicle_kw = np.argsort(laxity_hours.round(6), kind="stable"), np.zeros(len(most_kw))
    before_kw = wanted_kw[order].cumsum() - wanted_kw[order]
    vehicle_kw[order] = (available_kw - before_kw).clip(0, wanted_kw[order])
    return np.where(vehicle_kw < wanted_kw, vehicle_kw, most_kw), float(vehicle_kw.sum())
