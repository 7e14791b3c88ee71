"""How much load there is to interrupt."""

import numpy as np

from ..compiled import Floats
from ..site import Site
from .feeder import placements


def interruptible_kw(site: Site, load_kw: Floats, shares: Floats) -> Floats:
    """The fixed load that each aggregator can reach. Those at one bus share it by their size.

    Args:
        site: A site with aggregators.
        load_kw: The whole fixed load, in any shape.
        shares: On a feeder, the observation's entry of that name, with sources on a further axis.

    Returns:
        An array with aggregators on a further axis. It is infinite for one not `within_load`.
    """
    aggregators, loads = site.aggregators, len(site.loads)
    buses = np.array([site.feeder.index_of(each.bus) if site.feeder else 0 for each in aggregators])
    at_the_bus = shares[..., :loads] @ placements(site)["kw"][:loads, buses] if site.feeder else 1.0
    sizes_kw = np.array([each.max_kw for each in aggregators])
    parts = sizes_kw / ((buses[:, None] == buses) @ sizes_kw)
    reach_kw = (load_kw[..., None] * at_the_bus * parts).clip(0)
    return np.where([each.within_load for each in aggregators], reach_kw, np.inf)
