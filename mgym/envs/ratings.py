"""What a site's controlled assets can do together, as their kinds declare it."""

from typing import NamedTuple

import numpy as np

from ..assets import KINDS
from ..core.component import Store
from ..site import Site


class Ratings(NamedTuple):
    """Sums over a site's assets, of whatever kind.

    Example:
        >>> import mgym
        >>> Ratings.of(mgym.load_site("urban")).supply_kw  # its battery
        300.0
    """

    draw_kw: float
    """The most that the controlled assets can draw."""
    supply_kw: float
    """The most that they can supply."""
    storable_kwh: float
    """The electricity that they can store and give back every day."""
    size_kw: float
    """The mean load, the renewables' peak, and each controlled asset's larger reach."""

    @classmethod
    def of(cls, site: Site) -> "Ratings":
        """Those of `site`."""
        storage, supply, loads = (_reach_kw(site, role) for role in ("storage", "supply", "load"))
        draw_kw, supply_kw = np.vstack([storage, supply, loads]).sum(axis=0).tolist()
        # The order of this sum is in the digits of the plans that users' sites were released with.
        sizes_kw = [np.sum([plant.peak_kw for plant in site.pv + site.wind])]
        sizes_kw += [each.max(axis=1).sum() for each in (storage, supply, loads)]
        storable_kwh = sum(store.capacity_kwh for store in stores_of(site).values())
        return cls(draw_kw, supply_kw, storable_kwh, site.mean_load_kw + float(sum(sizes_kw)))


def stores_of(site: Site) -> dict[str, Store]:
    """By the entry of the vector observation that shows each."""
    return {
        f"{unit.name}.{store.feature}": store
        for kind in KINDS
        for unit in kind.units(site)
        for store in kind.stores(unit)
    }


def _reach_kw(site: Site, role: str) -> np.ndarray:
    """By unit, what it can draw and what it can supply."""
    units = ((kind, unit) for kind in KINDS if kind.role == role for unit in kind.units(site))
    reaches_kw = [(kind.most_draw_kw(unit), kind.most_supply_kw(unit)) for kind, unit in units]
    return np.array(reaches_kw, float).reshape(-1, 2)
