"""Episodes as the controller sees them, and the slopes of their cost by the network's outputs.

Each episode has its own battery and tariff. A batch of the simulator, or of its copy in PyTorch,
shares them, and so would teach one site at a time.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mgym.toolkit import allocating_kernel, kernel

from ..arrays import Array
from .control import AIMS, OUTPUTS, cap_kw, charge_kw, look
from .habits import LEVELS, PROFILES, UNIT, Habits, habits_of
from .inputs import WIDTH
from .known import PAST_DAYS, Known, Store
from .lookahead import THRESHOLDS, price_unit

_NUDGE = 1e-6


class Months(NamedTuple):
    """Billing periods of one length. All go by episode, and series then by step."""

    stores: Array
    load_kw: Array
    """Of `PAST_DAYS`, and then of the episode."""
    supply_kw: Array
    days_off: Array
    """Likewise, and for a day beyond."""
    buy: Array
    """Of the episode, and for a day beyond."""
    sell: Array
    published_hour: Array
    """When a day's prices become known, on the day before. They are all known where it is 0."""
    windows: Array
    """Of the episode, and for a week beyond. The last axis is the demand charge."""
    peak_prices: Array
    peaks_kw: Array
    """At the start."""
    refill_price: Array
    """Of a kWh that the battery lacks at the end."""

    @property
    def steps(self) -> int:
        return int(self.load_kw.shape[1] - PAST_DAYS * round(24 / self.stores["hours"][0]))


class Played(NamedTuple):
    """By step and episode. States are those before a step, and have one more at the end."""

    inputs: Array
    aims: Array
    outputs: Array
    stored_kwh: Array
    peaks_kw: Array
    stakes: Array
    """By episode: about what a battery could save."""


def played(months: Months, actor: Callable[[Array], Array]) -> Played:
    """`actor` gives outputs for inputs, both by episode."""
    (envs, charges), steps = months.peak_prices.shape, months.steps
    per_day = round(24 / months.stores["hours"][0])
    run = Played(
        inputs=np.empty((steps, envs, WIDTH), np.float32),
        aims=np.empty((steps, envs, THRESHOLDS + charges, AIMS)),
        outputs=np.empty((steps, envs, len(OUTPUTS))),
        stored_kwh=np.tile(months.stores["initial_kwh"], (steps + 1, 1)),
        peaks_kw=np.tile(months.peaks_kw, (steps + 1, 1, 1)),
        stakes=np.zeros(envs),
    )
    shapes = (envs, PROFILES, per_day), (envs, 2), (envs, charges, LEVELS)
    habits = Habits(*map(np.empty, shapes))
    for step in range(steps):
        _look(months, run, habits, step)
        run.outputs[step] = actor(run.inputs[step])
        _move(months, run, step)
    return run


@allocating_kernel
def _look(months: Months, run: Played, kept: Habits, step: int) -> None:
    """`kept` has each episode's habits."""
    per_day = kept.profiles.shape[2]
    time, now, left = step % per_day, PAST_DAYS * per_day + step, len(run.outputs) - step
    buy, sell, no_other_kw = np.empty(per_day), np.empty(per_day), np.zeros(per_day)
    for env, store in enumerate(months.stores):
        unknown = per_day - time if time * store.hours < months.published_hour[env] else per_day
        for lead in range(per_day):  # what is not published yet repeats the day before
            shown = step + lead - per_day * (lead >= unknown)
            buy[lead], sell[lead] = months.buy[env, shown], months.sell[env, shown]
        known = Known(
            months.load_kw[env, step : now + 1],
            months.supply_kw[env, step : now + 1],
            months.days_off[env, step : now + per_day],
            no_other_kw,
            buy,
            sell,
            months.windows[env, step : step + 7 * per_day],
            months.peak_prices[env],
            run.peaks_kw[step, env],
            run.stored_kwh[step, env],
            time,
            left,
            left,
        )
        if time == 0:
            kept.profiles[env], kept.lasting[env], kept.levels[env] = habits_of(store, known)
            of_peaks = (known.peak_prices * kept.levels[env, :, UNIT]).sum()
            run.stakes[env] += price_unit(store, known) * store.usable_kwh / 2
            run.stakes[env] += of_peaks * per_day / len(run.outputs)
        habits = Habits(kept.profiles[env], kept.lasting[env], kept.levels[env])
        look(store, known, habits, run.inputs[step, env], run.aims[step, env])


@kernel
def _outcome(
    months: Months, run: Played, step: int, env: int, stored_kwh: float
) -> tuple[float, float, float]:
    """A step's cost without its peaks, the energy that it leaves, and its import."""
    store: Store = months.stores[env]
    now = months.load_kw.shape[1] - len(run.outputs) + step
    net_kw = months.load_kw[env, now] - months.supply_kw[env, now]
    aims, outputs = run.aims[step, env], run.outputs[step, env]
    most_kw = cap_kw(aims, outputs, run.peaks_kw[step, env], stored_kwh - run.stored_kwh[step, env])
    power_kw = charge_kw(store, aims, outputs, stored_kwh, net_kw, most_kw)
    grid_kw = max(net_kw + power_kw, -store.export_limit_kw)
    price = months.buy[env, step] if grid_kw > 0 else months.sell[env, step]
    gain = store.charge_efficiency if power_kw > 0 else 1 / store.discharge_efficiency
    cost = store.hours * (price * grid_kw + store.wear_cost * abs(power_kw))
    return cost, stored_kwh + store.hours * gain * power_kw, grid_kw


@kernel
def _move(months: Months, run: Played, step: int) -> None:
    for env in range(len(months.stores)):
        _, after_kwh, grid_kw = _outcome(months, run, step, env, run.stored_kwh[step, env])
        run.stored_kwh[step + 1, env] = after_kwh
        for charge, peak_kw in enumerate(run.peaks_kw[step, env]):
            counted_kw = grid_kw * months.windows[env, step, charge]
            run.peaks_kw[step + 1, env, charge] = max(peak_kw, counted_kw)


@kernel
def _with_later(
    months: Months, run: Played, step: int, env: int, stored_kwh: float, worths: Array
) -> float:
    """A step's cost, plus what it leaves at its `worths`: the peaks', and last the energy's."""
    cost, after_kwh, grid_kw = _outcome(months, run, step, env, stored_kwh)
    for charge, peak_kw in enumerate(run.peaks_kw[step, env]):
        cost += worths[charge] * max(peak_kw, grid_kw * months.windows[env, step, charge])
    return float(cost + worths[-1] * after_kwh)


@kernel
def _nudged(
    months: Months,
    run: Played,
    step: int,
    env: int,
    worths: Array,
    values: Array,
    index: int,
    size: float,
) -> float:
    """`_with_later`, while one of the run's `values` is larger by `size`."""
    kept = values[index]
    values[index] = kept + size
    cost = _with_later(months, run, step, env, run.stored_kwh[step, env], worths)
    values[index] = kept
    return cost


@allocating_kernel
def cost_and_slopes(months: Months, run: Played) -> tuple[Array, Array]:
    """Each episode's cost, and its slopes by step, episode and output, by the adjoint method.

    A step is linear in pieces, so a small difference gives its slope.
    """
    steps, envs, _ = run.outputs.shape
    slopes, costs = np.empty(run.outputs.shape, np.float32), np.empty(envs)
    worths = np.empty((envs, months.peak_prices.shape[1] + 1))
    for env, store in enumerate(months.stores):
        missing_kwh = store.initial_kwh - run.stored_kwh[-1, env]
        refill = (months.refill_price[env] + store.wear_cost) / store.charge_efficiency
        refill *= missing_kwh > _NUDGE * store.usable_kwh
        worths[env, :-1], worths[env, -1] = months.peak_prices[env], -refill
        costs[env] = refill * missing_kwh + (months.peak_prices[env] * run.peaks_kw[-1, env]).sum()
    earlier = np.empty(worths.shape[1])
    for step in range(steps - 1, -1, -1):
        for env, store in enumerate(months.stores):
            kwh, later, nudge = run.stored_kwh[step, env], worths[env], _NUDGE * store.usable_kwh
            costs[env] += _outcome(months, run, step, env, kwh)[0]
            plain = _with_later(months, run, step, env, kwh, later)
            outputs, peaks_kw = run.outputs[step, env], run.peaks_kw[step, env]
            for index in range(len(outputs)):
                moved = _nudged(months, run, step, env, later, outputs, index, _NUDGE)
                slopes[step, env, index] = (moved - plain) / _NUDGE
            # Both ways: two peaks that one step has set move together, and each counts half.
            for index in range(len(peaks_kw)):
                above = _nudged(months, run, step, env, later, peaks_kw, index, nudge)
                below = _nudged(months, run, step, env, later, peaks_kw, index, -nudge)
                earlier[index] = (above - below) / (2 * nudge)
            nudge = -nudge if kwh > store.usable_kwh / 2 else nudge  # so that it stays in range
            earlier[-1] = (_with_later(months, run, step, env, kwh + nudge, later) - plain) / nudge
            later[:] = earlier
    return costs, slopes
