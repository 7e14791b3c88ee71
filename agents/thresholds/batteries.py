"""The thresholds of batteries."""

from mgym.toolkit import kernel

from ..arrays import Array
from .step import Record, Step, clip, has_order, requesting, worth

_BATTERY_PER_PRICE = 3.0
"""How far a threshold moves when the price falls by the day's level, against later ones."""
_REST, _SPREAD = 0.2, 1.0
"""Between a battery's thresholds, at outputs of 0. Its whole range is 2."""


@kernel
def _charge_kw(
    battery: Record, site: Record, step: Step, seen: Array, outputs: Array, side: float
) -> float:
    """What it wants where power is dear (`side` -1), usual (0) or cheap (1).

    It charges up to one threshold and discharges down to another, and rests between them.
    """
    soc, middle, least = seen[battery.seen_soc], outputs[battery.output], -1.0
    gain = step.hours * battery.charge_efficiency / battery.half_kwh
    loss = step.hours / battery.discharge_efficiency / battery.half_kwh
    spread, rest = _SPREAD, _REST
    if step.holds_bid:  # the bid rests on the plan's charge
        standing_kw = seen[battery.seen_standing_charge] * battery.max_charge_kw
        middle += soc - seen[battery.seen_soc_over_plan]
        middle += standing_kw * (gain if standing_kw > 0 else loss)
    elif not site.billed:
        middle = _BATTERY_PER_PRICE * (worth(step.later_price, middle) - step.price)
        lost = (1 - battery.charge_efficiency * battery.discharge_efficiency) / 2
        rest = _BATTERY_PER_PRICE * lost * abs(step.price)
        if side > 0 and not has_order(site, seen):
            spread = _BATTERY_PER_PRICE * step.discount
        # What is missing at midnight costs more than any kWh of the day.
        later_steps = step.hours_left / step.hours
        least = max(battery.initial_soc - later_steps * gain * battery.max_charge_kw, least)
    output = outputs[battery.output_when_cheap if side > 0 else battery.output_when_dear]
    middle += side * max(spread + output, 0.0)
    rest = max(rest + outputs[battery.output_rest] / 2, 0.0)
    change = clip(clip(soc, middle - rest, middle + rest), least, 1.0) - soc
    charge_kw = change / (gain if change > 0 else loss)
    return clip(charge_kw, -battery.max_discharge_kw, battery.max_charge_kw)


@kernel
def wanted_charge_kw(
    batteries: Array, site: Record, step: Step, seen: Array, outputs: Array, side: float
) -> float:
    total_kw = 0.0
    for battery in batteries:
        total_kw += _charge_kw(battery, site, step, seen, outputs, side)
    return total_kw


@kernel
def run_batteries(
    batteries: Array,
    site: Record,
    step: Step,
    seen: Array,
    outputs: Array,
    action: Array,
    excess_kw: float,
) -> tuple[float, float]:
    """They share an import above the band, or below it. Returns what is left, and their reserve."""
    side, reserve_kw = -1.0 if excess_kw > 0 else 1.0, 0.0
    room_kw = wanted_charge_kw(batteries, site, step, seen, outputs, 0.0)
    room_kw -= wanted_charge_kw(batteries, site, step, seen, outputs, side)
    share = min(excess_kw / room_kw, 1.0) if room_kw else 0.0
    for battery in batteries:
        charge_kw = (1 - share) * _charge_kw(battery, site, step, seen, outputs, 0.0)
        charge_kw += share * _charge_kw(battery, site, step, seen, outputs, side)
        least_kw, most_kw = -battery.max_discharge_kw, battery.max_charge_kw
        standing_kw = seen[battery.seen_standing_charge] * most_kw
        action[battery.action] = requesting(charge_kw, least_kw, standing_kw, most_kw)
        left_kwh = (seen[battery.seen_soc] + 1) * battery.half_kwh * battery.discharge_efficiency
        left_kwh += charge_kw * step.hours
        reserve_kw += min(left_kwh / site.response_hours, charge_kw - least_kw)
    return excess_kw - share * room_kw, reserve_kw
