"""Which generators run (Fan et al., eq. 9-11), as each stage decides or is told it."""

import math
from functools import partial
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from mgym.site import Generator

from ..views import Floats, column
from .inputs import Horizon, Inputs
from .variables import binary

_ROUNDING_HOURS = 1e-3


class Commitments(NamedTuple):
    """Which generators run, and what that leaves of their power."""

    running: cp.Expression
    most_kw: cp.Expression
    rise_kw: cp.Expression
    fall_kw: cp.Expression
    cost: cp.Expression
    constraints: list[cp.Constraint]
    starts: cp.Expression | None = None
    stops: cp.Expression | None = None


def planned_for_a_day(generators: tuple[Generator, ...], steps: int, exact: bool) -> Commitments:
    """For a whole day, which starts with all of them off (eq. 9-11)."""
    shape = (steps, len(generators))
    running = binary(shape, exact)
    starts, stops = (cp.Variable(shape, bounds=[0, 1]) for _ in range(2))
    constraints = [starts - stops == running - _before(running)]
    for index, generator in enumerate(generators):
        up, down = (
            _window(steps, hours) for hours in (generator.min_up_hours, generator.min_down_hours)
        )
        constraints.append(up @ starts[:, index] <= running[:, index])
        constraints.append(down @ stops[:, index] <= 1 - running[:, index])
    cost = starts @ column(generators, "start_cost") + stops @ column(generators, "stop_cost")
    return _ramped(generators, running, starts, stops, cp.sum(cost), constraints)


def held(generators: tuple[Generator, ...], plan: Commitments, steps: int) -> Commitments:
    """Those of a plan in the same problem, over shorter steps."""
    assert plan.starts is not None
    assert plan.stops is not None
    parts = steps // plan.running.shape[0]
    rows, first = np.arange(steps) // parts, (np.arange(steps) % parts == 0)[:, None]
    mask = np.broadcast_to(first, (steps, len(generators))).astype(float)
    starts, stops = (cp.multiply(mask, each[rows]) for each in (plan.starts, plan.stops))
    return _ramped(generators, plan.running[rows], starts, stops, plan.cost, [])


def observed(generators: tuple[Generator, ...], inputs: Inputs) -> Commitments:
    """Those of the plan in the observation."""
    max_kw, min_kw, ramp = (column(generators, n) for n in ("max_kw", "min_kw", "ramp_kw_per_hour"))

    def running(now: Horizon) -> Floats:
        return (now.at_ends("plan_output_kw") > 0).astype(float)

    def was_running(now: Horizon) -> Floats:
        return np.vstack([now.view["output_kw"] > 0, running(now)[:-1]])

    def ramp_kw(now: Horizon) -> Floats:
        return now.hours[:, None] * ramp

    def most_kw(now: Horizon) -> Floats:
        """Eq. 33, for a stop that may lie beyond the horizon."""
        off = now.view["plan_output_kw"] == 0
        stops = np.where(off, np.arange(len(off))[:, None], np.inf)
        next_stop = np.minimum.accumulate(stops[::-1])[::-1][now.edges[1:] - 1]
        hours_left = (next_stop - now.edges[1:, None]).clip(0) * now.site.timing.interval_hours
        return running(now) * np.minimum(max_kw, ramp_kw(now).clip(min_kw) + ramp * hours_left)

    def cost(now: Horizon) -> float:
        change = running(now) - was_running(now)
        starting = change.clip(0) @ column(generators, "start_cost")
        return float(np.sum(starting + (-change).clip(0) @ column(generators, "stop_cost")))

    def rise_kw(now: Horizon) -> Floats:
        return np.where(was_running(now), ramp_kw(now), ramp_kw(now).clip(min_kw))

    def fall_kw(now: Horizon) -> Floats:
        return np.where(running(now), ramp_kw(now), max_kw)

    limits = (
        inputs.each_step(each, len(generators)) for each in (running, most_kw, rise_kw, fall_kw)
    )
    on, most, rise, fall = limits
    return Commitments(on, most, rise, fall, inputs.given((), cost), [])


def going_on(generators: tuple[Generator, ...], inputs: Inputs, whole_steps: int) -> Commitments:
    """In a long episode, from the observed state. After `whole_steps`, they may be partly on."""
    shape, each = (inputs.steps, len(generators)), partial(column, generators)
    lengths = {True: min(whole_steps, shape[0]), False: shape[0] - whole_steps}
    running = cp.vstack([binary((n, shape[1]), exact) for exact, n in lengths.items() if n > 0])
    starts, stops = (cp.Variable(shape, bounds=[0, 1]) for _ in range(2))

    def was_running(now: Horizon) -> NDArray[np.bool_]:
        return now.view["output_kw"] > 0

    def locked(now: Horizon, key: str) -> NDArray[np.bool_]:
        lasted = _start_hours(now)[:, None] + now.view["hours_in_state"] + _ROUNDING_HOURS
        return lasted < each(key)

    def given(formula: Any) -> cp.Parameter:
        return inputs.given(shape, formula)

    before = cp.vstack([inputs.given((1, shape[1]), was_running), running])[:-1]
    constraints = [
        starts - stops == running - before,
        running >= given(lambda now: was_running(now) & locked(now, "min_up_hours")),
        running <= given(lambda now: was_running(now) | ~locked(now, "min_down_hours")),
    ]
    for index, generator in enumerate(generators):
        up, down = (_lately(inputs, h) for h in (generator.min_up_hours, generator.min_down_hours))
        constraints.append(up @ starts[:, index] <= running[:, index])
        constraints.append(down @ stops[:, index] <= 1 - running[:, index])

    def ramp_kw(now: Horizon) -> Floats:
        return np.minimum(now.hours[:, None] * each("ramp_kw_per_hour"), each("max_kw"))

    steady_kw = cp.multiply(given(ramp_kw), running)
    jump_kw = given(lambda now: (each("min_kw") - ramp_kw(now)).clip(0))
    last_kw = given(lambda now: np.maximum(each("min_kw"), ramp_kw(now)))
    return Commitments(
        running=running,
        most_kw=cp.multiply(np.broadcast_to(each("max_kw"), shape), running),
        rise_kw=steady_kw + cp.multiply(jump_kw, starts),
        fall_kw=steady_kw + cp.multiply(last_kw, stops),
        cost=cp.sum(starts @ each("start_cost") + stops @ each("stop_cost")),
        constraints=constraints,
    )


def _start_hours(now: Horizon) -> Floats:
    return now.hours.cumsum() - now.hours


def _lately(inputs: Inputs, hours: float) -> Any:
    """As `_window`, over steps of any lengths."""

    steps = np.arange(inputs.steps)

    def firsts(now: Horizon) -> NDArray[np.int64]:
        starts = _start_hours(now)
        return np.searchsorted(starts, starts - hours + _ROUNDING_HOURS).clip(max=steps)

    if not inputs.fixed:
        return inputs.each_step(
            lambda now: (firsts(now)[:, None] <= steps) & (steps <= steps[:, None]), inputs.steps
        )
    first = firsts(inputs.now)
    bands = range(int((steps - first).max()) + 1)
    diagonals = [(steps - band >= first)[band:] for band in bands]
    return sparse.diags_array(diagonals, offsets=[-band for band in bands], dtype=float)


def _ramped(
    generators: tuple[Generator, ...],
    running: cp.Expression,
    starts: cp.Expression,
    stops: cp.Expression,
    cost: cp.Expression,
    constraints: list[cp.Constraint],
) -> Commitments:
    def each(parameter: str) -> Floats:
        return np.broadcast_to(column(generators, parameter), running.shape)

    ramp_kw = np.minimum(each("ramp_kw_per_hour") * 24 / running.shape[0], each("max_kw"))
    jump_kw = (each("min_kw") - ramp_kw).clip(0)
    return Commitments(
        running=running,
        most_kw=cp.multiply(each("max_kw"), running),
        rise_kw=cp.multiply(ramp_kw, running) + cp.multiply(jump_kw, starts),
        fall_kw=cp.multiply(ramp_kw, _before(running)) + cp.multiply(jump_kw, stops),
        cost=cost,
        constraints=constraints,
        starts=starts,
        stops=stops,
    )


def _before(running: cp.Expression) -> cp.Expression:
    return cp.vstack([np.zeros((1, running.shape[1])), running])[:-1]


def _window(steps: int, hours: float) -> Floats:
    """Sums each step with those before it, over `hours`."""
    length = max(math.ceil(round(hours * steps / 24, 2)), 1)
    return np.tri(steps) - np.tri(steps, k=-length)
