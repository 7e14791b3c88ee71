"""Bellman's recursion for one battery under demand charges, compiled."""

from typing import NamedTuple

import numpy as np

from mgym.toolkit import allocating_kernel, kernel

from ....estimates.fleet import Fleet
from ....views import Floats

_PARTS = 80
"""Into so many a decision divides the range of power."""


class Axes(NamedTuple):
    """Values are known at these points, and linear between them."""

    stored_kwh: Floats
    peaks_kw: Floats


class Steps(NamedTuple):
    """What the exchange with the grid costs, by step."""

    hours: float
    buy: Floats
    sell: Floats
    level_kw: Floats
    """The peak counts from it. It is infinite where no demand charge holds."""
    import_limit_kw: float
    export_limit_kw: float
    unserved_price: float


class Grids(NamedTuple):
    """The grid's states: there, and on a site with outages, gone."""

    steps: tuple[Steps, ...]
    switching: Floats
    """The chance of each state, after each."""

    def expected(self, state: int, values: Floats) -> Floats:
        """Over the next state, which is the first axis of `values`."""
        return values[0] if len(values) == 1 else np.tensordot(self.switching[state], values, 1)


@kernel
def _place(points: Floats, value: float) -> tuple[int, float]:
    """The point below a value, and how far it lies towards the next, or beyond the last."""
    index = 0
    while index < len(points) - 2 and points[index + 1] < value:
        index += 1
    return index, max((value - points[index]) / (points[index + 1] - points[index]), 0.0)


@kernel
def _value_at(values: Floats, axes: Axes, stored_kwh: float, peak_kw: float) -> float:
    (row, down), (at, across) = _row_of(axes, stored_kwh), _place(axes.peaks_kw, peak_kw)
    upper = values[row, at] + across * (values[row, at + 1] - values[row, at])
    lower = values[row + 1, at] + across * (values[row + 1, at + 1] - values[row + 1, at])
    return upper + down * (lower - upper)


@kernel
def _row_of(axes: Axes, stored_kwh: float) -> tuple[int, float]:
    """As `_place`, on the one axis that is even."""
    place = stored_kwh / axes.stored_kwh[1]
    row = min(max(int(place), 0), len(axes.stored_kwh) - 2)
    return row, place - row


@kernel
def _reach_kw(fleet: Fleet, steps: Steps, stored_kwh: float, net_kw: float) -> tuple[float, float]:
    """The least and the most charging power, within the battery's limits and the grid's."""
    usable_kw = stored_kwh * fleet.discharge_efficiency / steps.hours
    room_kw = (fleet.usable_kwh - stored_kwh) / (fleet.charge_efficiency * steps.hours)
    least_kw = min(fleet.max_discharge_kw, usable_kw, max(net_kw + steps.export_limit_kw, 0.0))
    return -least_kw, min(fleet.max_charge_kw, room_kw, max(steps.import_limit_kw - net_kw, 0.0))


@kernel
def _outcome(
    fleet: Fleet, steps: Steps, step: int, stored_kwh: float, net_kw: float, charge_kw: float
) -> tuple[float, float, float]:
    """A step's cost, the energy that it leaves, and the peak that it sets."""
    wanted_kw = net_kw + charge_kw
    grid_kw = min(max(wanted_kw, -steps.export_limit_kw), steps.import_limit_kw)
    gain = fleet.charge_efficiency if charge_kw > 0 else 1 / fleet.discharge_efficiency
    after_kwh = stored_kwh + gain * charge_kw * steps.hours
    per_hour = grid_kw * (steps.buy[step] if grid_kw > 0 else steps.sell[step])
    per_hour += steps.unserved_price * max(wanted_kw - grid_kw, 0.0)
    per_hour += fleet.wear_cost * abs(charge_kw) + fleet.holding_cost * after_kwh
    return per_hour * steps.hours, after_kwh, max(grid_kw - steps.level_kw[step], 0.0)


@kernel
def _try_power(
    least: Floats, after: Floats, axes: Axes, row: int, outcome: tuple[float, float, float]
) -> None:
    """Lowers `least` in that row, for every running peak, to what the outcome costs in all."""
    cost, after_kwh, peak_kw = outcome
    (index, share), (above, across) = _row_of(axes, after_kwh), _place(axes.peaks_kw, peak_kw)
    for state in range(len(least)):
        lower, upper, own = after[state, index], after[state, index + 1], least[state, row]
        raised = (1 - across) * (lower[above] + share * (upper[above] - lower[above]))
        raised += across * (lower[above + 1] + share * (upper[above + 1] - lower[above + 1]))
        for at in range(len(own)):  # values rise with the peak, so the higher one counts
            later = lower[at] + share * (upper[at] - lower[at])
            total = cost + (later if later > raised else raised)
            own[at] = total if total < own[at] else own[at]


@kernel
def _fill_least_costs(
    least: Floats, after: Floats, fleet: Fleet, steps: Steps, axes: Axes, step: int, net_kw: float
) -> None:
    """The cost of this step and all later ones, for states of the chain that share a net load.

    The best power ends on a point of the axis, follows the load, or draws just the peak.
    """
    points, peaks_kw = axes.stored_kwh, axes.peaks_kw
    for row, stored_kwh in enumerate(points):
        low_kw, high_kw = _reach_kw(fleet, steps, stored_kwh, net_kw)
        tried_kw = np.nan
        for target in range(len(points) + 1):
            charge_kw = -net_kw
            if target < len(points):
                gain = fleet.charge_efficiency if target > row else 1 / fleet.discharge_efficiency
                charge_kw = (points[target] - stored_kwh) / (gain * steps.hours)
            charge_kw = min(max(charge_kw, low_kw), high_kw)
            if charge_kw != tried_kw:
                tried_kw, outcome = (
                    charge_kw,
                    _outcome(fleet, steps, step, stored_kwh, net_kw, charge_kw),
                )
                _try_power(least, after, axes, row, outcome)
        for at in range(len(peaks_kw)):
            charge_kw = steps.level_kw[step] + peaks_kw[at] - net_kw
            if low_kw < charge_kw < high_kw:
                cost, after_kwh, _ = _outcome(fleet, steps, step, stored_kwh, net_kw, charge_kw)
                index, share = _row_of(axes, after_kwh)
                for state in range(len(least)):
                    later = (1 - share) * after[state, index, at] + share * after[
                        state, index + 1, at
                    ]
                    least[state, row, at] = min(least[state, row, at], cost + later)


@kernel
def _fill_values(
    values: Floats, after: Floats, fleet: Fleet, steps: Steps, axes: Axes, step: int, net_kw: Floats
) -> None:
    first = 0
    for end in range(1, len(values) + 1):
        if end == len(values) or net_kw[end] != net_kw[first]:
            alike = slice(first, end)
            _fill_least_costs(values[alike], after[alike], fleet, steps, axes, step, net_kw[first])
            first = end


def values_to_go(
    fleet: Fleet, grids: Grids, axes: Axes, net_kw: Floats, transitions: Floats, end_costs: Floats
) -> Floats:
    """The expected cost from each step on, by the grid's state, the load's, stored energy and peak.

    `net_kw` goes by step and state. The last values are `end_costs`.
    """
    count = len(grids.steps[0].buy)
    values = np.full((count + 1, len(grids.steps), len(transitions), *end_costs.shape[-2:]), np.inf)
    values[-1] = end_costs
    for step in reversed(range(count)):
        for state, steps in enumerate(grids.steps):
            later = grids.expected(state, values[step + 1])
            after = (transitions @ later.reshape(len(later), -1)).reshape(later.shape)
            _fill_values(values[step, state], after, fleet, steps, axes, step, net_kw[step])
    return values


@allocating_kernel
def best_charge_kw(
    fleet: Fleet,
    steps: Steps,
    axes: Axes,
    after: Floats,
    step: int,
    net_kw: float,
    stored_kwh: float,
    running_kw: float,
    peak_price: float,
) -> float:
    """`after` is the expected cost after this step. Resting wins a tie.

    Nothing is known of a peak beyond the axis, so each kW of it costs the whole `peak_price`.
    """
    low_kw, high_kw = _reach_kw(fleet, steps, stored_kwh, net_kw)
    candidates_kw = [0.0, -net_kw]
    for peak_kw in (running_kw, max(running_kw, axes.peaks_kw[0])):
        candidates_kw.append(steps.level_kw[step] + peak_kw - net_kw)
    for part in range(_PARTS + 1):
        candidates_kw.append(low_kw + (high_kw - low_kw) * part / _PARTS)
    best_kw, least = 0.0, np.inf
    for wanted_kw in candidates_kw:
        charge_kw = min(max(wanted_kw, low_kw), high_kw)
        cost, after_kwh, peak_kw = _outcome(fleet, steps, step, stored_kwh, net_kw, charge_kw)
        peak_kw, top_kw = max(peak_kw, running_kw), axes.peaks_kw[-1]
        cost += _value_at(after, axes, after_kwh, min(peak_kw, top_kw))
        cost += peak_price * max(peak_kw - top_kw, 0.0)
        if cost < least - 1e-12 * abs(cost):
            best_kw, least = charge_kw, cost
    return best_kw
