"""An estimate of what a site draws when nobody regulates it."""

import numpy as np

from mgym import Site

from .views import Floats, View


def unregulated_demand_kw(site: Site, view: View) -> Floats:
    """By interval: net load, plus the steady power that keeps rooms just comfortable."""
    demand_kw = np.asarray(view["load_kw"] - view["pv_kw"] - view["wind_kw"])
    for zone in site.zones:
        kw_per_k = 1 / zone.resistance_k_per_kw
        if zone.mass and (outer := zone.mass.resistance_to_outdoor_k_per_kw):
            kw_per_k += 1 / (outer + zone.mass.resistance_to_air_k_per_kw)
        gain_kw = (view["outdoor_c"] - zone.cheap_c) * kw_per_k + zone.internal_gain_kw
        gain_kw += zone.window_m2 * view["irradiance_kw_m2"]
        demand_kw += zone.rooms * np.clip(-zone.sign * gain_kw / zone.cop, 0, zone.max_kw)
    return demand_kw
