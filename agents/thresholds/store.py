"""The batteries as one store, whose energy is worth less the fuller it is."""

from typing import NamedTuple

import numpy as np

from mgym.toolkit import kernel

from ..arrays import Array
from .step import Record, Step, clip, requesting

_SLOPE = 0.5
"""In usual prices: by how much a kWh's worth falls as half of the store fills."""
_TINY = 1e-9


class Store(NamedTuple):
    lead_kwh: float
    """Over the reference, which is the plan's energy after this step, or half full."""
    left_kwh: float
    """What it could deliver."""
    least_kw: float
    most_kw: float
    """In this step."""
    max_discharge_kw: float
    gain_hours: float
    loss_hours: float
    """The kWh stored for a kW of charge in this step, and lost for one of discharge."""
    worth: float
    """Of a kWh at the reference."""
    slope_below: float
    slope_above: float
    """The fall of that worth with each kWh."""
    wear: float
    """Of a kW in this step."""
    hours: float


@kernel
def _range_kw(battery: Record, step: Step, seen: Array) -> tuple[float, float]:
    soc, half_kw = seen[battery.seen_soc], battery.half_kwh / step.hours
    least_kw = max(-(1 + soc) * half_kw * battery.discharge_efficiency, -battery.max_discharge_kw)
    most_kw = min((1 - soc) * half_kw / battery.charge_efficiency, battery.max_charge_kw)
    return min(least_kw, 0.0), max(most_kw, 0.0)


@kernel
def store_of(
    batteries: Array, terms: Record, step: Step, seen: Array, outputs: Array, price: float
) -> Store:
    """With outputs of zero, a kWh at the reference is worth `price`.

    Efficiencies and outputs are means, weighted by the batteries' energy.
    """
    half_kwh = _TINY
    for battery in batteries:
        half_kwh += battery.half_kwh
    lead_kwh = left_kwh = least_kw = most_kw = power_kw = worth = below = above = wear = 0.0
    gain = loss = _TINY
    for battery in batteries:
        own_least_kw, own_most_kw = _range_kw(battery, step, seen)
        share = battery.half_kwh / half_kwh
        own_gain = step.hours * battery.charge_efficiency
        own_loss = step.hours / battery.discharge_efficiency
        standing_kw = seen[battery.seen_standing_charge] * battery.max_charge_kw
        lead_kwh -= standing_kw * (own_gain if standing_kw > 0 else own_loss)
        lead = seen[battery.seen_soc_over_plan if step.holds_bid else battery.seen_soc]
        lead_kwh += lead * battery.half_kwh
        left_kwh += (1 + seen[battery.seen_soc]) * battery.half_kwh * battery.discharge_efficiency
        least_kw, most_kw = least_kw + own_least_kw, most_kw + own_most_kw
        power_kw += battery.max_discharge_kw
        gain, loss = gain + share * own_gain, loss + share * own_loss
        worth += share * outputs[battery.output]
        wear += share * outputs[battery.output_rest]
        below += share * outputs[battery.output_when_dear]
        above += share * outputs[battery.output_when_cheap]
    slope = _SLOPE * price / half_kwh + _TINY
    return Store(
        lead_kwh,
        left_kwh,
        least_kw,
        most_kw,
        power_kw,
        gain,
        loss,
        price * (1 + worth / 2),
        slope * np.exp(clip(below, -5.0, 5.0)),
        slope * np.exp(clip(above, -5.0, 5.0)),
        step.hours * max(terms.wear_cost + price * wear / 8, 0.0),
        step.hours,
    )


@kernel
def _lead_at(store: Store, worth: float) -> float:
    """Where a kWh has that worth."""
    fall = store.worth - worth
    return fall / (store.slope_above if fall > 0 else store.slope_below)


@kernel
def charge_at(store: Store, price: float) -> float:
    """The best power, where each kWh costs or saves `price`."""
    paid, earned = price * store.hours + store.wear, price * store.hours - store.wear
    filling_kw = (_lead_at(store, paid / store.gain_hours) - store.lead_kwh) / store.gain_hours
    emptying_kw = (_lead_at(store, earned / store.loss_hours) - store.lead_kwh) / store.loss_hours
    return clip(max(filling_kw, min(emptying_kw, 0.0)), store.least_kw, store.most_kw)


@kernel
def _value(store: Store, lead_kwh: float) -> float:
    slope = store.slope_above if lead_kwh > 0 else store.slope_below
    return lead_kwh * (store.worth - slope * lead_kwh / 2)


@kernel
def gain_of(store: Store, charge_kw: float) -> float:
    """In the value of what is stored, less the wear."""
    change_kwh = charge_kw * (store.gain_hours if charge_kw > 0 else store.loss_hours)
    gain = _value(store, store.lead_kwh + change_kwh) - _value(store, store.lead_kwh)
    return gain - store.wear * abs(charge_kw)


@kernel
def share_out(
    batteries: Array, store: Store, step: Step, seen: Array, action: Array, charge_kw: float
) -> None:
    """Each takes the same share of what it could."""
    share = charge_kw / (store.most_kw if charge_kw > 0 else store.least_kw) if charge_kw else 0.0
    for battery in batteries:
        least_kw, most_kw = _range_kw(battery, step, seen)
        own_kw = share * (most_kw if charge_kw > 0 else least_kw)
        standing_kw = seen[battery.seen_standing_charge] * battery.max_charge_kw
        action[battery.action] = requesting(
            own_kw, -battery.max_discharge_kw, standing_kw, battery.max_charge_kw
        )
