"""An estimate of what a site draws when nobody regulates it."""

import numpy as np

from mgym import Site

from .views import Floats, View


def unregulated_demand_kw(site: Site, view: View) -> Floats:
    """By interval: load, less PV, plus the steady power that keeps rooms just comfortable."""
    demand_kw = np.asarray(view["load_kw"] - view["pv_kw"])
    for zone in site.zones:
        gain_kw = (view["outdoor_c"] - zone.cheap_c) / zone.resistance_k_per_kw
        gain_kw += zone.window_m2 * view["irradiance_kw_m2"]
        demand_kw += zone.rooms * np.clip(-zone.sign * gain_kw / zone.cop, 0, zone.max_kw)
    return demand_kw
