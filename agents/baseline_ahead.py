"""What a virtual store's baseline will ask of its battery. Only the dict observation shows that.

It rests on the plan alone, so an episode's first observation gives it for every step.
"""

from collections.abc import Mapping

import numpy as np

from mgym import Site

from .arrays import Array

_HOURS_SHOWN = 8
WIDTH = _HOURS_SHOWN + 3


def order_hours(site: Site) -> range:
    assert site.virtual_store
    return range(site.virtual_store.start_hour, site.virtual_store.end_hour)


def baseline_ahead(view: Mapping[str, Array], interval: int, hours: range) -> Array:
    """The charge that would meet it in each coming hour, and the last, least and most sum of that.

    `hours` are those in which the store takes orders.
    """
    baseline_kw, per_hour = view["store_baseline_kw"], view["bid_kw"].shape[-1] // 24
    wanted = baseline_kw - view["bid_kw"] + view["plan_charge_kw"].sum(axis=-1)
    wanted *= 3 / (np.abs(baseline_kw).mean(axis=-1, keepdims=True) + 1e-9)
    ahead, now = np.zeros((*wanted.shape[:-1], 24)), interval // per_hour
    first = max(hours.start, now)
    coming = wanted[..., first * per_hour : hours.stop * per_hour : per_hour]
    ahead[..., first - now : first - now + coming.shape[-1]] = coming
    sums = ahead.cumsum(axis=-1) / 3
    extremes = sums[..., -1:], sums.min(axis=-1, keepdims=True), sums.max(axis=-1, keepdims=True)
    return np.concatenate([ahead[..., :_HOURS_SHOWN], *extremes], axis=-1)
