"""Sizes by which a site's figures come to about one."""

from mgym import Site
from mgym.toolkit import power_unit_kw

USUAL_PRICE = 0.05
"""At which the observation's `log_price_level` is zero."""


def controlled_kw(site: Site) -> float:
    """What the vector's `controlled_power` stands for."""
    fixed_kw = sum(source.peak_kw for source in site.pv + site.wind) + site.mean_load_kw
    return 5 * power_unit_kw(site) - fixed_kw


def storable_kwh(site: Site) -> float:
    """In its batteries, and in its rooms' air within the comfort band."""
    rooms = (zone.rooms * (zone.max_c - zone.min_c) * zone.air_kwh_per_k for zone in site.zones)
    return sum(rooms) + sum(battery.max_kwh - battery.min_kwh for battery in site.batteries)
