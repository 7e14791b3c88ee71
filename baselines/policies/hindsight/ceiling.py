"""The bound less what its foresight wins by luck (Brown, Smith and Sun 2010).

Each penalty is a decision times news of prices that comes after it. So its mean is zero for every
causal policy, and the least penalised cost is on average below theirs. That holds for any weights:
they only decide how tight the ceiling is.
"""

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from mgym import Clairvoyant, Site, Task

from ...estimates.flexible import unregulated_demand_kw
from ...estimates.publication import periods_known
from ...model import Horizon
from ...model.blocks import Store
from ...model.inputs import Formula
from ...solving.solvers import SolveError, Solver
from ...views import Floats, View
from ..optimiser import Optimiser
from .known_day import KnownDay

_AT_THE_LIMIT_KW = 1.0


class Ceiling(Optimiser, Clairvoyant):
    """It only proves: its actions are `passive`'s."""

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        self._prices = self.units.spread_model(task.site)

    def foresee(self, view: View, future: View) -> float:
        view, future = self.units.view(view), self.units.view(future)
        day = self.once("day", lambda: KnownDay(self.task, luck))
        period = len(future["day_ahead_price"]) // len(self._prices.correlations)
        prices = (future[name][::period] for name in ("day_ahead_price", "real_time_price"))
        beliefs = self._prices.expected_prices(*prices).repeat(period, axis=1)
        future = future | {"beliefs": beliefs, "baseline_kw": view["baseline_kw"]}
        try:
            solution = day.solve(Solver("highs", nodes=1), view, future)
        except SolveError:
            self.fallbacks += 1
            return float("-inf")
        self.fallbacks += solution.timed_out
        return solution.lower_bound / self.units.money

    def plan(self, view: View) -> None:
        return None

    def operate(self, view: View) -> None:
        return None


def luck(task: Task, day: KnownDay) -> cp.Expression:
    """What the decisions win beyond `passive`'s, on news of prices.

    The horizon's `beliefs` are the expected prices, by how many periods are known and by interval.
    """
    won = _on_demand(task, day)
    if task.plans and not task.site.market.real_time.reprices:
        won += _on_the_bid(day)
    if _reacts(task):
        stores = (store for block in day.real.asset_blocks for store in block.stores())
        won += sum(_on_stored_energy(task, day, each) for each in stores if each.emptying_hours)
    return won


def _reacts(task: Task) -> bool:
    """Whether the policy sees any real-time price. If so, it counts as seeing each at once."""
    return task.stages[-1] != "day_ahead"


def _on_the_bid(day: KnownDay) -> cp.Expression:
    """A bid is bought a day ahead, and sold back at the real-time price."""

    def per_kw(now: Horizon) -> Floats:
        return now.hours * (now.view["beliefs"][-1] - now.view["beliefs"][0])

    bid_kw = day.real.from_plan(day.models["day_ahead"].grid_kw)
    return _beyond_passive(day, per_kw, bid_kw, lambda now: now.mean("baseline_kw"))


def _on_demand(task: Task, day: KnownDay) -> cp.Expression:
    """A plan, or a step whose price is published at its end, draws before its price is known."""

    def per_kw(now: Horizon) -> Floats:
        beliefs, intervals = now.view["beliefs"], now.edges[:-1]
        known = _reacts(task) * periods_known(now.site, intervals)
        return now.hours * (beliefs[known, intervals] - beliefs[-1])

    def passive_kw(now: Horizon) -> Floats:
        if not task.plans:
            return day.real.planned_draws_kw(now).sum(axis=1)
        return unregulated_demand_kw(now.site, now.view) - now.net_load_kw

    drawn_kw = sum(block.total_kw for block in day.real.asset_blocks)
    return _beyond_passive(day, per_kw, drawn_kw, passive_kw)


def _on_stored_energy(task: Task, day: KnownDay, store: Store) -> cp.Expression:
    """What is stored at a step's end gains by the news that the next step brings."""

    def per_kwh(now: Horizon) -> Floats:
        beliefs, known = now.view["beliefs"], periods_known(now.site, now.edges)
        news = beliefs[known[1:]] - beliefs[known[:-1]]
        return (news * _uses(now.site, store)) @ _meets_the_price(task, now)

    def passive_kwh(now: Horizon) -> Floats | float:
        return store.resting_kwh if task.plans else store.planned_kwh(now)

    return _beyond_passive(day, per_kwh, store.kwh, passive_kwh)


def _meets_the_price(task: Task, now: Horizon) -> NDArray[np.bool_]:
    """Where the plan stands at the export limit, a kWh only changes what is curtailed."""
    limit_kw, grid_kw = (
        now.site.grid.export_limit_kw,
        now.mean("baseline_kw" if task.plans else "bid_kw"),
    )
    return grid_kw > (-np.inf if limit_kw is None else _AT_THE_LIMIT_KW - limit_kw)


def _uses(site: Site, store: Store) -> Floats:
    """By step, how much of a further kWh can be expected to be used in each later one."""
    intervals, hours = np.arange(site.timing.intervals_per_day), site.timing.interval_hours
    waited = intervals - intervals[:, None] - 1
    unused, kept = (
        np.exp(-hours / store.emptying_hours),
        np.exp(-hours / store.leak_hours),
    )
    return (waited >= 0) * (1 - unused) * kept * (unused * kept) ** waited.clip(0)


def _beyond_passive(
    day: KnownDay, worth: Formula, amount: cp.Expression, passive: Formula
) -> cp.Expression:
    """`passive`'s own luck has mean zero too. Taking it off narrows the interval."""
    inputs = day.real.inputs
    of_passive = inputs.given((), lambda now: np.sum(np.multiply(worth(now), passive(now))))
    return inputs.each_step(worth) @ amount - of_passive
