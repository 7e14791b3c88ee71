"""What a virtual store's baseline will ask of its battery. Only the dict observation shows that.

It rests on the plan alone, so an episode's first observation gives it for every step.
"""

from collections.abc import Mapping

import numpy as np

from mgym import InputError, Site
from mgym.toolkit import kernel

from .arrays import Array

_SERIES = ("store_baseline_kw", "bid_kw")
_HOURS_SHOWN = 8
WIDTH = _HOURS_SHOWN + 3


def order_hours(site: Site) -> range:
    assert site.virtual_store
    return range(site.virtual_store.start_hour, site.virtual_store.end_hour)


def baseline_ahead(view: Mapping[str, Array], interval: int, hours: range) -> Array:
    """The charge that would meet it in each coming hour, and the last, least and most sum of that.

    `hours` are those in which the store takes orders.
    """
    baseline_kw, bid_kw = (np.array(view[name], float, ndmin=2) for name in _SERIES)
    charge_kw = np.array(view["plan_charge_kw"], float, ndmin=3)
    if not baseline_kw.shape == bid_kw.shape == charge_kw.shape[:2]:  # the kernel checks no index
        raise InputError("The observation has no baseline: its site takes no orders.")
    ahead = np.zeros((len(bid_kw), WIDTH))
    _fill(baseline_kw, bid_kw, charge_kw, interval, hours.start, hours.stop, ahead)
    return ahead if view["bid_kw"].ndim > 1 else ahead[0]


@kernel
def _fill(
    baseline_kw: Array,
    bid_kw: Array,
    charge_kw: Array,
    interval: int,
    start: int,
    end: int,
    ahead: Array,
) -> None:
    """Powers are in thirds of the day's mean baseline, and their sums in whole ones."""
    per_hour = baseline_kw.shape[1] // 24
    for env in range(len(ahead)):
        mean_kw, total, least, most, now = 1e-9, 0.0, np.inf, -np.inf, interval // per_hour
        for power_kw in baseline_kw[env]:
            mean_kw += abs(power_kw) / baseline_kw.shape[1]
        for lead in range(24):
            wanted, at = 0.0, (now + lead) * per_hour
            if start <= now + lead < end:
                wanted_kw = baseline_kw[env, at] - bid_kw[env, at] + charge_kw[env, at].sum()
                wanted = wanted_kw / mean_kw
            if lead < _HOURS_SHOWN:
                ahead[env, lead] = 3 * wanted
            total += wanted
            least, most = min(least, total), max(most, total)
        ahead[env, -3], ahead[env, -2], ahead[env, -1] = total, least, most
