"""Heat pumps."""

from typing import Any

import numpy as np

from mgym import Site
from mgym.site import HeatPump

from ...views import Floats, View, column

KEY = "heat_pumps"


def unregulated_kw(site: Site, view: View) -> list[Floats]:
    def per_room_kw(pump: HeatPump) -> Floats:
        unaided_c = pump.unaided_c(view["outdoor_c"], view["irradiance_kw_m2"])
        outside_k = np.maximum([pump.min_c - unaided_c, unaided_c - pump.max_c], 0)
        needed_kw = pump.loss_kw_per_k * (outside_k / pump.cops(view["outdoor_c"])).sum(axis=0)
        return np.minimum(needed_kw, pump.max_kw)

    return [pump.rooms * per_room_kw(pump) for pump in site.heat_pumps]


def planned_kw(site: Site, view: View) -> float:
    return view["plan_pump_kw"][view["interval"]] @ column(site.heat_pumps, "rooms")


def kwh_per_k(site: Site, view: View) -> float:
    outdoor_c = view["outdoor_c"][view["interval"]]
    return sum(
        pump.rooms * pump.zone.air_kwh_per_k / pump.cops(outdoor_c)[int(mode < 0)]
        for pump, mode in zip(site.heat_pumps, view["pump_mode"], strict=True)
        if mode
    )


def storing(site: Site, view: View, kelvins: float) -> dict[str, Any]:
    return {
        "heating_setpoint_c": view["standing_heating_c"] + kelvins * (view["pump_mode"] > 0),
        "cooling_setpoint_c": view["standing_cooling_c"] - kelvins * (view["pump_mode"] < 0),
    }
