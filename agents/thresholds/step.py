"""What the controller reads of the coming step: its prices, and its band of imports."""

from typing import Any, NamedTuple

import numpy as np

from mgym.toolkit import kernel

from ..arrays import Array
from ..scales import USUAL_PRICE

Record = Any
"""A row of one of `Tables`."""
PLANNING, REVISING, REAL = range(3)
UNLIMITED_KW = 1e12
HALVINGS = 30
_CAP_SHARE = 0.6
"""Of an import limit. A cap at the limit would have no effect, and so could not be learned."""


class Step(NamedTuple):
    """What is known of the coming step. Prices are over the day's `level`, and include the fee."""

    stage: int
    hours: float
    hours_left: float
    """From its end to midnight."""
    unit_kw: float
    net_kw: float
    low_kw: float
    """Below this import, the price is less by the `discount`."""
    holds_bid: bool
    level: float
    discount: float
    price: float
    next_price: float
    later_price: float


@kernel
def clip(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)


@kernel
def at(values: Array, place: int) -> float:
    return values[place] if place >= 0 else 0.0


@kernel
def requesting(wanted: float, at_minus_one: float, standing: float, at_plus_one: float) -> float:
    reach = at_plus_one - standing if wanted > standing else standing - at_minus_one
    return clip((wanted - standing) / max(reach, 1e-9), -1.0, 1.0)


@kernel
def step_of(site: Record, seen: Array) -> Step:
    stage = REVISING if at(seen, site.seen_revising) > 0.5 else REAL
    stage = PLANNING if at(seen, site.seen_planning) > 0.5 else stage
    hours, holds_bid = site.hours[stage], site.holds_bid != 0 and stage != PLANNING
    if site.billed:  # each meter has its own unit
        unit_kw = site.controlled_kw / max(seen[site.seen_controlled_power], 1e-9)
        net_kw = unit_kw * seen[site.seen_net_load]
        return Step(stage, hours, np.inf, unit_kw, net_kw, 0.0, False, 1.0, 0.0, 1.0, 1.0, 1.0)
    net_kw = site.unit_kw * (seen[site.seen_load] - seen[site.seen_pv] - at(seen, site.seen_wind))
    hours_left = 12 * (1 - seen[site.seen_time]) - hours
    level = USUAL_PRICE * np.exp(seen[site.seen_log_price_level])
    price, next_price, later_price = _prices(site, seen, hours_left)
    fee, floor_kw = site.transmission_fee / level, _floor_kw(site, seen, stage)
    discount = fee + max(price, 0.0) * (holds_bid or floor_kw > -UNLIMITED_KW)
    low_kw = 0.0 if floor_kw == -UNLIMITED_KW else floor_kw
    next_price += fee - discount * (net_kw < low_kw)
    return Step(
        stage,
        hours,
        hours_left,
        site.unit_kw,
        net_kw,
        low_kw,
        holds_bid,
        level,
        discount,
        price + fee,
        next_price,
        later_price + fee,
    )


@kernel
def _prices(site: Record, seen: Array, hours_left: float) -> tuple[float, float, float]:
    """To be expected in this step, the next, and the coming hours."""
    day_ahead, in_1h = 1 + seen[site.seen_day_ahead_price], 1 + seen[site.seen_price_in_1h]
    later = (2 + in_1h + seen[site.seen_price_in_2h] + seen[site.seen_price_in_4h]) / 3
    following = in_1h if to_full_hour(hours_left) < 0.01 else day_ahead
    spread = seen[site.seen_real_time_spread]
    lasting = site.spread_next * spread
    return day_ahead + site.spread_now * spread, following + lasting, later + lasting / 2


@kernel
def to_full_hour(hours_left: float) -> float:
    return hours_left - np.floor(hours_left + 1e-3)


@kernel
def _floor_kw(site: Record, seen: Array, stage: int) -> float:
    """Below this import, renewables are curtailed: for the export limit, or to keep an offer."""
    floor_kw = -site.export_limit_kw
    if stage == REAL and seen[site.seen_in_window] > 0.5 and seen[site.seen_offer] > 1e-4:
        floor_kw = max(site.unit_kw * (seen[site.seen_baseline] + seen[site.seen_offer]), floor_kw)
    return floor_kw


@kernel
def worth(expected: float, output: float) -> float:
    """Of a stored kWh. An output corrects the price to be expected, and high prices vary more."""
    return expected + output * (1 + abs(expected)) / 4


@kernel
def band_kw(site: Record, step: Step, seen: Array, outputs: Array) -> tuple[float, float]:
    """The least and the most import at which its price is the usual one."""
    low_kw, high_kw = step.low_kw, UNLIMITED_KW
    if site.has_peak:
        cap_kw = min(step.unit_kw, _CAP_SHARE * site.import_limit_kw)
        cap_kw *= 1 + at(outputs, site.output_cap) / 2
        high_kw = max(step.unit_kw * seen[site.seen_peak], cap_kw)
    elif step.holds_bid:
        low_kw = high_kw = step.unit_kw * seen[site.seen_bid]
    elif has_order(site, seen):
        ordered_kw = step.net_kw + step.unit_kw * seen[site.seen_charge_to_meet_order]
        tolerance_kw = step.unit_kw * site.tolerance * abs(seen[site.seen_order])
        low_kw, high_kw = ordered_kw - tolerance_kw, ordered_kw + tolerance_kw
    shift_kw, most_kw = site.shift_kw * at(outputs, site.output_shift), site.import_limit_kw
    return min(low_kw, most_kw) + shift_kw, min(high_kw, most_kw) + shift_kw


@kernel
def has_order(site: Record, seen: Array) -> bool:
    return at(seen, site.seen_taking_orders) > 0.5
