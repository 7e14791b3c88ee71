"""The thresholds of vehicles, on how long each can wait."""

from typing import Any

from mgym.toolkit import kernel

from ..arrays import Array
from .step import (
    HALVINGS,
    REAL,
    Record,
    clip,
)

_HOURS_SHOWN = 4.0
"""Of a charger, they stand for 1 in the vector observation."""
_LAXITY_HOURS = 4.0


@kernel
def laxity_hours(charger: Record, seen: Array, trust: float) -> float:
    """For how long its vehicle can wait, if it stays for that share of the stated time."""
    hours = trust * max(seen[charger.seen_hours_to_departure], 0.0)
    return _HOURS_SHOWN * (hours - seen[charger.seen_hours_to_charge])


@kernel
def _vehicles_kw(
    chargers: Array, site: Record, seen: Array, outputs: Array, action: Array, laxity: float
) -> float:
    """Those charge that cannot wait for `laxity` hours. Returns their power."""
    total_kw, trust = 0.0, 0.7 + outputs[site.output_trust] / 2
    for charger in chargers:
        most = min(_HOURS_SHOWN * seen[charger.seen_hours_to_charge] / site.hours[REAL], 1.0)
        share = clip(laxity - laxity_hours(charger, seen, trust), 0.0, 1.0) if most else 1.0
        span_kw = charger.max_kw + charger.max_discharge_kw
        action[charger.action] = (share - 1) * charger.max_kw / span_kw
        total_kw += min(share, most) * charger.max_kw
    return total_kw


@kernel
def run_chargers(
    chargers: Array, site: Record, seen: Array, outputs: Array, action: Array, room_kw: Any
) -> float:
    """Least laxity first, within `room_kw`, the band less other loads. Returns their power."""
    usual = _LAXITY_HOURS * (1 + outputs[site.output_laxity])
    low, high = usual - 3 * _LAXITY_HOURS * max(1 - outputs[site.output_urgency], 0.0), 48.0
    wanted_kw = clip(_vehicles_kw(chargers, site, seen, outputs, action, usual), *room_kw)
    for _ in range(HALVINGS // 2):
        laxity = (low + high) / 2
        total_kw = _vehicles_kw(chargers, site, seen, outputs, action, laxity)
        low, high = (laxity, high) if total_kw < wanted_kw else (low, laxity)
    return _vehicles_kw(chargers, site, seen, outputs, action, low)
