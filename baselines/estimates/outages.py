"""What a policy should expect of the grid."""

import numpy as np

from mgym import Site

from ..views import Floats, View

_HOURS_A_YEAR = 8760
LENGTHS = 3
_QUANTILES = -np.log(1 - (np.arange(LENGTHS) + 0.5) / LENGTHS)
"""Equally likely lengths of an outage, over its mean."""


def is_off_grid(site: Site, view: View) -> bool:
    return bool(site.grid.island or (site.outages and view["off_grid"][0]))


def switching_chances(site: Site, view: View) -> tuple[float, float]:
    """That the grid fails within a step, and that it returns."""
    hours = site.timing.interval_hours
    mean_hours = max(view["mean_outage_hours"][0], hours)
    share_off = view["outages_per_year"][0] * view["mean_outage_hours"][0] / _HOURS_A_YEAR
    return min(hours / mean_hours * share_off / max(1 - share_off, 1e-9), 1.0), hours / mean_hours


def expected_off_grid(site: Site, view: View, steps: int) -> Floats:
    """An outage lasts its mean length from now on, however long it has lasted."""
    lasting = 1 / switching_chances(site, view)[1]
    return view["off_grid"][0] * (np.arange(steps) < round(lasting))


def likely_needs_kwh(view: View, net_kw: Floats) -> Floats:
    """Equally likely amounts that an outage would take from the batteries."""
    return _QUANTILES * view["mean_outage_hours"][0] * net_kw.clip(0).mean()
