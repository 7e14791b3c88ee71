"""What the last whole days say of a site. It is worked out once a day."""

from typing import NamedTuple

import numpy as np

from mgym.toolkit import allocating_kernel, kernel

from ..arrays import Array
from .known import PAST_DAYS, Known, Store

_DAYS = PAST_DAYS - 1
_KEPT_A_DAY = 0.9
"""Of a day's weight in the usual one."""
_DOUBT = 3.0
"""On the variance of a mean over days, as the days of a week are not independent."""
_HALVINGS = 8
_FILLING_HOURS = 12.0
TINY = 1e-12

WORKING, WHEN_OFF, SUPPLY, BEST_SUPPLY, LOAD_SPREAD, SUPPLY_SPREAD, LOWEST_NET = range(7)
BASE, UNIT, LASTING_LEVEL, HIGHEST_LEVEL, MIDDLE_LEVEL, LAST_LEVEL = range(6)
HIGHEST_PEAK, USUAL_PEAK, MEAN = range(6, 9)
PROFILES, LEVELS = 7, 9


class Habits(NamedTuple):
    profiles: Array
    """In kW, by time of day: from `WORKING` to `LOWEST_NET`."""
    lasting: Array
    """How much of the load's departure from its usual day is left after an hour, and a day."""
    levels: Array
    """In kW, by demand charge: from `BASE` to `MEAN`.

    A day's *level* is the lowest peak to which a full battery could have held it. The lasting one
    is that of all days in a row. Caps are reckoned from the `BASE`, which is a high level, in steps
    of the `UNIT`.
    """


@allocating_kernel
def habits_of(store: Store, known: Known) -> Habits:
    per_day = len(known.buy)
    end = PAST_DAYS * per_day - known.time
    days = slice(end - _DAYS * per_day, end)
    load_kw, supply_kw = known.load_kw[days], known.supply_kw[days]
    profiles, errors_kw = _profiles(load_kw, supply_kw, known.days_off[days])
    lasting = np.array([_lasting(errors_kw, per_day // 24), _lasting(errors_kw, per_day)])
    levels, net_kw = np.empty((len(known.peak_prices), LEVELS)), load_kw - supply_kw
    counted = np.empty(len(net_kw))
    for charge in range(len(levels)):
        for step in range(len(net_kw)):  # windows repeat by the week
            counted[step] = known.windows[(days.start + step) % len(known.windows), charge]
            net_kw[step] = load_kw[step] - supply_kw[step]
            net_kw[step] += known.other_kw[(days.start + step) % per_day]
        _fill_levels(levels[charge], store, net_kw, counted)
    return Habits(profiles, lasting, levels)


@allocating_kernel
def _profiles(load_kw: Array, supply_kw: Array, off: Array) -> tuple[Array, Array]:
    """And the load's departures from them. Days off differ only as far as that beats the noise."""
    per_day = len(load_kw) // _DAYS
    profiles, errors_kw = np.zeros((PROFILES, per_day)), np.empty(len(load_kw))
    weights = _KEPT_A_DAY ** np.arange(_DAYS - 1, -1, -1)
    weights /= weights.sum()
    shares_off, noise, signal = np.zeros(per_day), 0.0, TINY
    for time in range(per_day):
        loads_kw, flags = load_kw[time::per_day], off[time::per_day]
        mean_kw, share = _mean(weights, loads_kw), _mean(weights, flags)
        contrast = max(share * (1 - share), 0.04)
        gap_kw = _covariance(weights, loads_kw, flags) / contrast
        left = _covariance(weights, loads_kw, loads_kw) - gap_kw**2 * contrast
        noise, signal = noise + left / (_DAYS * contrast), signal + gap_kw**2
        profiles[WORKING, time], profiles[WHEN_OFF, time], shares_off[time] = mean_kw, gap_kw, share
        supplies_kw = supply_kw[time::per_day]
        profiles[SUPPLY, time] = _mean(weights, supplies_kw)
        profiles[BEST_SUPPLY, time] = supplies_kw.max()
        profiles[LOWEST_NET, time] = loads_kw.min() - supplies_kw.max()
        profiles[SUPPLY_SPREAD, time] = np.sqrt(abs(_covariance(weights, supplies_kw, supplies_kw)))
    for time in range(per_day):
        profiles[WHEN_OFF, time] *= max(1 - _DOUBT * noise / signal, 0.0)
        profiles[WORKING, time] -= profiles[WHEN_OFF, time] * shares_off[time]
        for step in range(time, len(load_kw), per_day):
            usual_kw = profiles[WORKING, time] + profiles[WHEN_OFF, time] * off[step]
            errors_kw[step] = load_kw[step] - usual_kw
        own_kw = errors_kw[time::per_day]
        profiles[LOAD_SPREAD, time] = np.sqrt(abs(_covariance(weights, own_kw, own_kw)))
    return profiles, errors_kw


@kernel
def _mean(weights: Array, values: Array) -> float:
    total = 0.0
    for index in range(len(weights)):
        total += weights[index] * values[index]
    return total


@kernel
def _covariance(weights: Array, values: Array, others: Array) -> float:
    total = 0.0
    for index in range(len(weights)):
        total += weights[index] * values[index] * others[index]
    return total - _mean(weights, values) * _mean(weights, others)


@kernel
def _lasting(errors: Array, lag: int) -> float:
    """Their autocorrelation, from 0 to 1."""
    shared, total = 0.0, TINY
    for step in range(lag, len(errors)):
        shared += errors[step] * errors[step - lag]
        total += (errors[step] ** 2 + errors[step - lag] ** 2) / 2
    return max(shared / total, 0.0)


@allocating_kernel
def _fill_levels(row: Array, store: Store, net_kw: Array, counted: Array) -> None:
    per_day, levels_kw, peaks_kw = len(net_kw) // _DAYS, np.zeros(_DAYS), np.zeros(_DAYS)
    count = 0
    for first in range(0, len(net_kw), per_day):
        own_kw, window = net_kw[first : first + per_day], counted[first : first + per_day]
        if window.max() > 0:
            levels_kw[count] = level_kw(store, own_kw, window, store.usable_kwh)
            peaks_kw[count], count = highest_kw(own_kw, window), count + 1
    levels_kw, peaks_kw = levels_kw[: max(count, 1)], peaks_kw[: max(count, 1)]
    row[HIGHEST_LEVEL], row[MIDDLE_LEVEL] = levels_kw.max(), levels_kw.mean()
    row[HIGHEST_PEAK], row[USUAL_PEAK] = peaks_kw.max(), peaks_kw.mean()
    row[LAST_LEVEL] = levels_kw[-7:].max()
    row[MEAN] = _mean(counted, net_kw) / max(counted.sum(), 1.0)
    row[LASTING_LEVEL] = level_kw(store, net_kw, counted, store.usable_kwh)
    row[BASE] = np.sort(levels_kw)[-3:].mean() + row[LASTING_LEVEL] - row[HIGHEST_LEVEL]
    row[UNIT] = (row[USUAL_PEAK] - row[MIDDLE_LEVEL]) / 2 + levels_kw.std()
    row[UNIT] += store.usable_kwh / _FILLING_HOURS


@kernel
def highest_kw(net_kw: Array, window: Array) -> float:
    found_kw = 0.0
    for step in range(len(net_kw)):
        found_kw = max(found_kw, net_kw[step] * window[step])
    return found_kw


@kernel
def level_kw(store: Store, net_kw: Array, window: Array, stored_kwh: float) -> float:
    """The lowest peak within the window to which the battery can hold a net load."""
    return level_and_slope(store, net_kw, window, stored_kwh)[0]


@kernel
def level_and_slope(
    store: Store, net_kw: Array, window: Array, stored_kwh: float
) -> tuple[float, float]:
    """`level_kw`, and by how many kW it changes with one more stored kWh."""
    high_kw, slope = highest_kw(net_kw, window), 0.0
    low_kw = max(high_kw - store.max_discharge_kw, 0.0)
    gain, loss = store.hours * store.charge_efficiency, store.hours / store.discharge_efficiency
    for _ in range(_HALVINGS):
        middle_kw, left_kwh, least_kwh = (low_kw + high_kw) / 2, stored_kwh, 0.0
        steps_at_level = 0.0  # infinite once the battery is full, as the start then has no effect
        for step in range(len(net_kw)):
            room_kw = middle_kw - net_kw[step] if window[step] > 0 else store.max_charge_kw
            left_kwh += min(min(room_kw, store.max_charge_kw) * gain, room_kw * loss)
            steps_at_level += room_kw < store.max_charge_kw
            if left_kwh > store.usable_kwh:
                left_kwh, steps_at_level = store.usable_kwh, np.inf
            elif left_kwh < least_kwh:
                least_kwh, slope = left_kwh, -1 / (loss * max(steps_at_level, 1.0))
        low_kw, high_kw = (middle_kw, high_kw) if least_kwh < 0 else (low_kw, middle_kw)
    return high_kw, slope
