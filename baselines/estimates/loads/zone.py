"""Zone groups."""

from typing import Any

import numpy as np

from mgym import Site
from mgym.site import ZoneGroup

from ...views import Floats, View, column

KEY = "zones"


def heat_gain_kw(zone: ZoneGroup, view: View, air_c: float) -> Floats:
    """By interval, the heat that enters a room which is held at `air_c`."""
    kw_per_k = 1 / zone.resistance_k_per_kw
    if zone.mass and (outer := zone.mass.resistance_to_outdoor_k_per_kw):
        kw_per_k += 1 / (outer + zone.mass.resistance_to_air_k_per_kw)
    gain_kw = (view["outdoor_c"] - air_c) * kw_per_k + zone.internal_gain_kw
    return gain_kw + zone.window_m2 * view["irradiance_kw_m2"]


def unregulated_kw(site: Site, view: View) -> list[Floats]:
    def per_room_kw(zone: ZoneGroup) -> Floats:
        needed_kw = -zone.sign * heat_gain_kw(zone, view, zone.cheap_c) / zone.cop
        return np.clip(needed_kw, 0, zone.max_kw)

    return [zone.rooms * per_room_kw(zone) for zone in site.zones]


def planned_kw(site: Site, view: View) -> float:
    return view["plan_power_kw"][view["interval"]] @ column(site.zones, "rooms")


def kwh_per_k(site: Site, view: View) -> float:
    return sum(zone.rooms * zone.air_kwh_per_k for zone in site.zones)


def storing(site: Site, view: View, kelvins: float) -> dict[str, Any]:
    return {"setpoint_c": view["standing_setpoint_c"] + column(site.zones, "sign") * kelvins}
