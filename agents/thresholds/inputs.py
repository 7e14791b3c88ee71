"""What a network is given: the observation, and what it would be slow to work out."""

from typing import Any

import numpy as np

from mgym.toolkit import kernel

from ..arrays import Array
from .chargers import laxity_hours
from .step import (
    Record,
    step_of,
    to_full_hour,
)

_LAXITY_EDGES = (0.0, 1.0, 2.0, 4.0, 6.0)
DERIVED, POOLED = 6, 2 * (len(_LAXITY_EDGES) + 1)


@kernel
def fill_inputs(tables: Any, kept: Array, seen: Array, inputs: Array) -> None:
    """By env: the `kept` entries, then those that a network would be slow to work out."""
    site, chargers = tables.site[0], tables.chargers
    for env in range(len(seen)):
        for index in range(len(kept)):
            inputs[env, index] = seen[env, kept[index]]
        if not site.billed:
            _derive(site, seen[env], inputs[env, len(kept) :])
        _pool(chargers, seen[env], inputs[env, len(kept) :])


@kernel
def _derive(site: Record, seen: Array, derived: Array) -> None:
    step, day_ahead = step_of(site, seen), max(1 + seen[site.seen_day_ahead_price], 0.3)
    derived[0], derived[1] = to_full_hour(step.hours_left), step.next_price - step.price
    derived[2] = np.arcsinh(2 * seen[site.seen_real_time_spread] / day_ahead)
    derived[3] = np.arcsinh(2 * seen[site.seen_spread_of_last_hour] / day_ahead)
    derived[4] = max(1 - step.hours_left / 3, 0.0)
    derived[5] = step.net_kw / step.unit_kw - seen[site.seen_bid]


@kernel
def _pool(chargers: Array, seen: Array, pooled: Array) -> None:
    """By laxity, the share of chargers whose vehicles still want energy, and how much."""
    for charger in chargers:
        wanted = seen[charger.seen_hours_to_charge]
        if wanted > 0:
            laxity, group = laxity_hours(charger, seen, 1.0), 0
            for edge in _LAXITY_EDGES:
                group += laxity > edge
            pooled[2 * group] += 5 / len(chargers)
            pooled[2 * group + 1] += 5 * wanted / len(chargers)
