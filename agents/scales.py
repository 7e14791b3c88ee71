"""Sizes by which a site's figures come to about one."""

import numpy as np

from mgym import Site
from mgym.toolkit import power_unit_kw

USUAL_PRICE = 0.05
"""At which the observation's `log_price_level` is zero."""


def controlled_kw(site: Site) -> float:
    """What the vector's `controlled_power` stands for."""
    fixed_kw = sum(source.peak_kw for source in site.pv + site.wind) + site.mean_load_kw
    return 5 * power_unit_kw(site) - fixed_kw


def wear_cost(site: Site) -> float:
    """Of a kWh that the batteries charge or discharge, with its ageing in a full cycle."""
    costs = [
        each.wear_cost + each.replacement_cost * each.life_per_kwh.mean() / 2
        for each in site.batteries
    ]
    energies_kwh = [each.capacity_kwh for each in site.batteries]
    return float(np.average(costs, weights=energies_kwh)) if sum(energies_kwh) else 0.0
