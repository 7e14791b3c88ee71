"""Sizes by which a site's figures come to about one."""

from mgym import Site
from mgym.toolkit import power_unit_kw

USUAL_PRICE = 0.05
"""At which the observation's `log_price_level` is zero."""


def controlled_kw(site: Site) -> float:
    """What the vector's `controlled_power` stands for."""
    fixed_kw = sum(source.peak_kw for source in site.pv + site.wind) + site.mean_load_kw
    return 5 * power_unit_kw(site) - fixed_kw
