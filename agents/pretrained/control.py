"""From what is known to the network's inputs, and from its outputs to the battery's power."""

import numpy as np

from mgym.toolkit import allocating_kernel, kernel

from ..arrays import Array
from ..thresholds.step import clip
from .habits import BASE, UNIT, Habits, level_and_slope
from .inputs import fill_inputs
from .known import Known, Store
from .lookahead import (
    FOR_EXPORT,
    FOR_LOAD,
    FROM_GRID,
    FROM_SURPLUS,
    LIKELY,
    THRESHOLDS,
    VERY_HIGH,
    forecast_of,
    targets_of,
)
from .sums import extremes

OUTPUTS = ("from_grid", "from_surplus", "for_load", "for_export", "cap", "caution")
"""Each of the first four moves a threshold. At zero, they are those of the likely scenario."""
_CAP, _CAUTION = THRESHOLDS, THRESHOLDS + 1
_AIM, _LEAST, _MOST = range(3)
_BASE, _UNIT, _LOW_FLOOR, _LOW_SLOPE, _HIGH_FLOOR, _HIGH_SLOPE = range(6)
AIMS = 6
_LOW, _HIGH = -0.5, 1.0
"""In spreads from the forecast: the net loads between which `caution` chooses."""


@allocating_kernel
def look(store: Store, known: Known, habits: Habits, inputs: Array, aims: Array) -> None:
    """Fills the `inputs`, and the `aims` that the outputs will correct.

    Those have a row for each threshold: its likely level, its least and its most. A row for each
    demand charge follows. It has the base and the unit of its cap, and the floors under that cap:
    what the battery could hold for a low and for a high net load, each with its slope by the stored
    energy. The base is infinite where this step does not count for the charge.
    """
    forecast = forecast_of(store, known, habits)
    targets = targets_of(store, known, habits, forecast)
    fill_inputs(inputs, store, known, habits, forecast, targets)
    for index in range(THRESHOLDS):
        aims[index, _AIM] = max(targets[index, LIKELY], targets[-1, VERY_HIGH])
        aims[index, _LEAST], aims[index, _MOST] = extremes(targets[index])
    low_kw = (forecast.net_kw + _LOW * forecast.spread_kw)[: known.period_left]
    high_kw = (forecast.net_kw + _HIGH * forecast.spread_kw)[: known.period_left]
    for charge in range(len(known.peaks_kw)):
        row, levels, kwh = aims[THRESHOLDS + charge], habits.levels[charge], known.stored_kwh
        row[_BASE], row[_UNIT:] = np.inf, 0.0
        if known.windows[0, charge] * known.peak_prices[charge] > 0:
            window = known.windows[: len(low_kw), charge].copy()
            row[_BASE], row[_UNIT] = levels[BASE], levels[UNIT]
            row[_LOW_FLOOR], row[_LOW_SLOPE] = level_and_slope(store, low_kw, window, kwh)
            row[_HIGH_FLOOR], row[_HIGH_SLOPE] = level_and_slope(store, high_kw, window, kwh)


@kernel
def cap_kw(aims: Array, outputs: Array, peaks_kw: Array, more_kwh: float) -> float:
    """The most that this step should import, with `more_kwh` stored than `look` saw.

    Up to a peak so far, that is free. A cap that the battery cannot hold ends in the whole peak,
    and so does a slightly higher one. No slope would show the network that mistake, so a floor
    keeps it out.
    """
    lowest_kw, units = np.inf, outputs[_CAP] * (1 + abs(outputs[_CAP]) / 2)
    caution = 1 / (1 - _HIGH / _LOW * np.exp(-2 * outputs[_CAUTION]))  # at zero, the forecast
    for charge in range(len(peaks_kw)):
        row = aims[THRESHOLDS + charge]
        floor_kw = (1 - caution) * (row[_LOW_FLOOR] + row[_LOW_SLOPE] * more_kwh)
        floor_kw += caution * (row[_HIGH_FLOOR] + row[_HIGH_SLOPE] * more_kwh)
        lowest_kw = min(lowest_kw, max(row[_BASE] + row[_UNIT] * units, floor_kw, peaks_kw[charge]))
    return lowest_kw


@kernel
def charge_kw(
    store: Store,
    aims: Array,
    outputs: Array,
    stored_kwh: float,
    net_kw: float,
    most_import_kw: float,
) -> float:
    """It charges up to a threshold and discharges down to one, by what the power would replace."""

    def towards(index: int) -> float:
        # No scenario could justify a level beyond these, so no output leads to a sure loss.
        share = clip(aims[index, _AIM] + outputs[index], aims[index, _LEAST], aims[index, _MOST])
        return _reaching_kw(store, share * store.usable_kwh - stored_kwh)

    wanted_kw = max(towards(FROM_GRID), min(towards(FROM_SURPLUS), -net_kw))
    if wanted_kw <= 0:
        wanted_kw = min(towards(FOR_EXPORT), max(towards(FOR_LOAD), -net_kw), 0.0)
    wanted_kw = min(max(wanted_kw, -store.export_limit_kw - net_kw), most_import_kw - net_kw)
    least_kw = max(_reaching_kw(store, -stored_kwh), -store.max_discharge_kw)
    most_kw = min(_reaching_kw(store, store.usable_kwh - stored_kwh), store.max_charge_kw)
    return min(max(wanted_kw, least_kw), most_kw)


@kernel
def _reaching_kw(store: Store, change_kwh: float) -> float:
    gain = 1 / store.charge_efficiency if change_kwh > 0 else store.discharge_efficiency
    return change_kwh * gain / store.hours
