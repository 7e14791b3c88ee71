"""The days that Lee and Jo's method is run on, and what a size achieves on one."""

from typing import NamedTuple

import gymnasium as gym
import numpy as np

import mgym
from mgym import Site
from mgym.sizing import StoreCase

from ...estimates.flexible import unregulated_demand_kw
from ...sizing.optimum import Size
from ...views import Floats
from .benders import Iteration, SecondStage, benders, papers_orders
from .method import Lee

_DISPATCH = "mgym/VirtualStorageDispatch-v0"
_METER_KW = 1.0
"""An order counts as met within its tolerance and this."""


class Outcome(NamedTuple):
    """Of the paper's second stage, which knows the day's orders and keeps its hard limits."""

    saving: float
    """Over staying out of the market. Minus infinity if the limits cannot be kept."""
    hours_met: Floats
    """By scenario. Zero if the limits cannot be kept."""


def days_to_play(count: int) -> list[str]:
    """Spread over the test split."""
    dates = mgym.load_task(_DISPATCH).days("test")
    if not 1 <= count <= len(dates):
        raise mgym.InputError(f"days must be from 1 to {len(dates)}, not {count}.")
    return list(dates[:: len(dates) // count][:count])


def forecast_cases(site: Site, dates: list[str]) -> list[StoreCase]:
    """With PV and load as they are forecast the day before."""
    envs = gym.make_vec("mgym/UrbanDayAhead-v0", len(dates), site=site, observation="dict")
    batch = envs.reset(seed=0, options={"day": dates})[0]
    series = batch["day_ahead_price"], batch["store_baseline_kw"], batch["order_price"]
    return [
        StoreCase(site, *day)
        for day in zip(unregulated_demand_kw(site, batch), *series, strict=True)
    ]


def actual_cases(site: Site, dates: list[str]) -> list[StoreCase]:
    exact = {"day_ahead": 0, "first_step": 0, "per_step": 0}
    return forecast_cases(site.replace(forecast_errors={"pv": exact, "load": exact}), dates)


def largest_size(case: StoreCase) -> Floats:
    store = case.site.virtual_store
    assert store
    return np.array([store.max_kw, store.max_kwh])


def benders_size(case: StoreCase) -> tuple[Size | None, list[Iteration]]:
    """As in the paper, the site takes part even where staying out is cheaper."""
    return benders(case, papers_orders(case), largest_size(case))


def searched_size(case: StoreCase, points: int) -> Size:
    """The cheapest on a grid of so many points a side, with the limits priced as in the tasks."""
    axes = np.linspace(0, largest_size(case), points + 1)[1:].T
    sizes = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    costs = case.cost(*sizes.T)
    return Size.of(sizes[costs.argmin()], float(costs.min()))


def outcome(case: StoreCase, size: tuple[float, float] | None) -> Outcome:
    """`size` is a power and an energy, or `None` where no feasible one was found."""
    if size is not None:
        offered = np.array(size, float)
        stage = SecondStage(case, papers_orders(case)(offered))
        kind, cost, _ = stage.cut(offered)
        if kind == "optimality":
            met = stage.fined_kw.value <= _METER_KW
            return Outcome(float(case.cost(0, 0)) - cost, 24 / len(case.price) * met.sum(axis=1))
    return Outcome(-np.inf, np.zeros(len(case.orders_kw(0, 0))))


def hours_met_without_foresight(dates: list[str]) -> Floats:
    """By day, on the dispatch task, which has the paper's size and tells orders hour by hour."""
    env, policy = gym.make(_DISPATCH, observation="dict"), Lee()
    task, met = env.get_wrapper_attr("task"), np.zeros(len(dates))
    store = task.site.virtual_store
    for index, day in enumerate(dates):
        policy.reset(task, 0)
        view = env.reset(seed=0, options={"day": day})[0]
        for hour in range(store.end_hour):
            view, *_, info = env.step(policy.act(view))
            beyond_kw = info["ledger"]["order_fines"] / view["order_price"][hour]
            met[index] += hour >= store.start_hour and beyond_kw <= _METER_KW
    return met
