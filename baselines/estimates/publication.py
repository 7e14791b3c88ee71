"""Which real-time prices are known when."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mgym import Site


def periods_known(site: Site, intervals: ArrayLike) -> NDArray[np.int64]:
    """How many settlement periods have their price published as each of `intervals` starts."""
    market, timing, now = site.market.real_time, site.timing, np.asarray(intervals)
    period = timing.intervals_in(market.settlement_minutes)
    known = now // period + (market.published == "at_start")
    if foreseen := timing.intervals_in(60 * market.foresight_hours):
        known = np.maximum(known, -(-(now + foreseen) // period))
    return np.minimum(known, timing.intervals_per_day // period)
