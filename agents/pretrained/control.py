"""From what is known to the network's inputs, and from its outputs to the battery's power."""

import numpy as np

from mgym.toolkit import allocating_kernel, kernel

from ..arrays import Array
from ..thresholds.step import clip
from .habits import BASE, UNIT, Habits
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

OUTPUTS = ("from_grid", "from_surplus", "for_load", "for_export", "cap")
"""Each of the first four moves a threshold. At zero, they are those of the likely scenario."""
_CAP = THRESHOLDS
_AIM, _LEAST, _MOST = range(3)
_BASE, _UNIT, _COUNTS = range(3)


@allocating_kernel
def look(store: Store, known: Known, habits: Habits, inputs: Array, aims: Array) -> None:
    """Fills the `inputs`, and the `aims` that the outputs will correct.

    Those have a row for each threshold: its likely level, its least and its most. A row for each
    demand charge follows: its base, its unit, and 1 if this step counts for it.
    """
    forecast = forecast_of(store, known, habits)
    targets = targets_of(store, known, habits, forecast)
    fill_inputs(inputs, store, known, habits, forecast, targets)
    for index in range(THRESHOLDS):
        aims[index, _AIM] = max(targets[index, LIKELY], targets[-1, VERY_HIGH])
        aims[index, _LEAST], aims[index, _MOST] = extremes(targets[index])
    for charge in range(len(known.peaks_kw)):
        row, levels = aims[THRESHOLDS + charge], habits.levels[charge]
        row[_BASE], row[_UNIT] = levels[BASE], levels[UNIT]
        row[_COUNTS] = known.windows[0, charge] * known.peak_prices[charge] > 0


@kernel
def cap_kw(aims: Array, outputs: Array, peaks_kw: Array) -> float:
    """The most that this step should import. Up to a peak so far, that is free."""
    lowest_kw, units = np.inf, outputs[_CAP] * (1 + abs(outputs[_CAP]) / 2)
    for charge in range(len(peaks_kw)):
        row = aims[THRESHOLDS + charge]
        if row[_COUNTS]:
            lowest_kw = min(lowest_kw, max(row[_BASE] + row[_UNIT] * units, peaks_kw[charge]))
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
