"""What the network is given. No entry depends on a site's size or currency, or on the clock."""

from typing import Any

import numpy as np

from mgym.toolkit import allocating_kernel, kernel

from ..arrays import Array
from .habits import BASE, LASTING_LEVEL, MEAN, UNIT, Habits, highest_kw, level_kw
from .known import Known, Store
from .lookahead import SCENARIOS, WORTHS, Forecast, cycle_loss, price_unit
from .sums import extremes, mean, total

_EDGES_HOURS = (0, 1, 2, 4, 7, 11, 16, 23)
"""Of the times ahead over which a series is averaged."""
_SPANS = len(_EDGES_HOURS) - 1
_OF_PEAKS = 6 + (MEAN + 1 - LASTING_LEVEL) + 9 + _SPANS
WIDTH = WORTHS * SCENARIOS + 7 + (6 + _SPANS) + (13 + _SPANS) + _OF_PEAKS


@allocating_kernel
def fill_inputs(
    row: Array, store: Store, known: Known, habits: Habits, forecast: Forecast, targets: Array
) -> None:
    at = 0
    for of_a_worth in targets:
        at = _put(row, at, of_a_worth)
    at = _of_the_battery(row, at, store, known)
    at = _of_the_prices(row, at, store, known)
    at = _of_the_load(row, at, store, known, habits, forecast)
    row[at:] = 0.0
    charge, lead = _next_charge(known, habits)
    if charge >= 0:
        _of_the_peak(row, at, store, known, habits.levels[charge], forecast, charge, lead)


@kernel
def _put(row: Array, at: int, values: Any) -> int:
    """Large values are drawn in, so that an odd site stays near those that were practised on."""
    for index, value in enumerate(values):
        row[at + index] = value / (1 + abs(value) / 4)
    return at + len(values)


@kernel
def _put_spans(row: Array, at: int, series: Array, centre: float, unit: float) -> int:
    per_hour = len(series) // 24
    for span in range(_SPANS):
        later = series[_EDGES_HOURS[span] * per_hour + 1 : _EDGES_HOURS[span + 1] * per_hour + 1]
        at = _put(row, at, ((mean(later) - centre) / unit,))
    return at


@kernel
def _of_the_battery(row: Array, at: int, store: Store, known: Known) -> int:
    ending = max(1 - known.episode_left / len(known.buy), 0.0)
    values = (
        known.stored_kwh / store.usable_kwh,
        np.log(store.usable_kwh / store.max_discharge_kw / 2),
        np.log(store.max_charge_kw / store.max_discharge_kw),
        max(store.hours, 0.25),
        ending,
        store.initial_kwh / store.usable_kwh,
        max(1 - store.export_limit_kw / store.max_discharge_kw, 0.0),
    )
    return _put(row, at, values)


@kernel
def _of_the_prices(row: Array, at: int, store: Store, known: Known) -> int:
    unit, buy, sell = price_unit(store, known), known.buy[0], known.sell[0]
    lowest, highest = extremes(known.buy)
    values = (
        (buy - sell) / unit,
        (highest - buy) / unit,
        (buy - lowest) / unit,
        (highest - lowest) / unit,
        (extremes(known.sell)[1] - sell) / unit,
        cycle_loss(store, buy) / unit,
    )
    return _put_spans(row, _put(row, at, values), known.buy, buy, unit)


@kernel
def _of_the_load(
    row: Array, at: int, store: Store, known: Known, habits: Habits, forecast: Forecast
) -> int:
    unit_kw, now, per_hour = store.usable_kwh / 4, len(known.load_kw) - 1, len(known.buy) // 24
    values = (
        forecast.net_kw[0] / unit_kw,
        mean(forecast.spread_kw[: 3 * per_hour]) / unit_kw,
        mean(forecast.spread_kw) / unit_kw,
        habits.lasting[0],
        habits.lasting[1],
        known.days_off[now],
        known.days_off[now + 12 * per_hour],
        known.days_off[now + 23 * per_hour],
    )
    at = _put(row, _put(row, at, values), forecast.surprises)
    return _put_spans(row, at, forecast.net_kw, 0.0, unit_kw)


@kernel
def _next_charge(known: Known, habits: Habits) -> tuple[int, int]:
    """Of the charges that hold soonest, the one with the lowest cap; and in how many steps."""
    for lead in range(min(len(known.buy), known.period_left)):
        found, least_kw = -1, np.inf
        for charge in range(len(known.peaks_kw)):
            cap_kw = max(known.peaks_kw[charge], habits.levels[charge, BASE])
            if known.windows[lead, charge] * known.peak_prices[charge] > 0 and cap_kw < least_kw:
                found, least_kw = charge, cap_kw
        if found >= 0:
            return found, lead
    return -1, 0


@allocating_kernel
def _of_the_peak(
    row: Array,
    at: int,
    store: Store,
    known: Known,
    levels: Array,
    forecast: Forecast,
    charge: int,
    lead: int,
) -> None:
    per_day, base_kw, unit_kw = len(known.buy), levels[BASE], levels[UNIT]
    window, steps = known.windows[:per_day, charge].copy(), min(per_day, known.period_left)
    likely_kw = forecast.net_kw[:steps]
    high_kw = likely_kw + 1.5 * forecast.spread_kw[:steps]
    powers_kw = (
        known.peaks_kw[charge],
        likely_kw[0],
        highest_kw(likely_kw, window),
        highest_kw(high_kw, window),
        level_kw(store, likely_kw, window, known.stored_kwh),
        level_kw(store, high_kw, window, known.stored_kwh),
    )
    for kw in powers_kw:
        at = _put(row, at, ((kw - base_kw) / unit_kw,))
    for kw in levels[LASTING_LEVEL : MEAN + 1]:
        at = _put(row, at, ((kw - base_kw) / unit_kw,))
    daily_gain = price_unit(store, known) * store.usable_kwh
    values = (
        1.0,
        1 / (1 + lead * store.hours),
        mean(window),
        np.log(known.peak_prices[charge] * unit_kw / daily_gain / 10),
        known.peak_prices[charge] / total(known.peak_prices),
        np.log(min(known.period_left / per_day, 31.0) / 10 + 0.05),
        unit_kw / store.max_discharge_kw,
        4 * unit_kw / store.usable_kwh,
        base_kw / unit_kw / 4,
    )
    _put_spans(row, _put(row, at, values), forecast.net_kw, base_kw, unit_kw)
