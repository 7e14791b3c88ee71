from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

import mgym
from mgym.physics import thermal_matrices
from mgym_baselines.model import DayAheadPlan, Horizon
from mgym_baselines.papers.wang.method import Wang, day_ahead_milp
from mgym_baselines.scheduling import ComfortSettings, Formulation, Scheduler, SearchLimits
from mgym_baselines.scheduling.pulses import cheapest_pattern, group_of, own_cost
from mgym_baselines.solving.solvers import Solver
from support import constructed_days, first_day, ledger_of, make

AIRCON = mgym.load_site("aircon")


def last_steps(seed, groups, steps, battery=True):
    """A random end of a day, with imports and exports, and rooms near the edge of their band."""
    random = np.random.default_rng(seed)
    site = AIRCON.replace(
        zones=AIRCON.zones[:groups],
        batteries=[AIRCON.batteries[0].replace(max_charge_kw=300, max_discharge_kw=300)] * battery,
    )
    view = make("AirconDayAhead", site=site, observation="dict").reset(seed=seed)[0]
    view |= {
        "interval": 96 - steps,
        "air_c": view["air_c"] - random.uniform(0, 0.8, groups),
        "outdoor_c": np.full(96, random.uniform(30, 42)),
        "day_ahead_price": random.choice([0.429, 0.831, 1.357], 96),
        "load_kw": np.full(96, 1000.0),
        "pv_kw": random.uniform(600, 1800, 96),
    }
    return Horizon.even(site, view, 96, 15)


def cost_by_hand(now, pattern):
    """Eq. 14-30 for one pattern, with the battery as a plain LP."""
    site, view, steps = now.site, now.view, len(pattern)
    late, cost = slice(96 - steps, 96), 0.0
    demand_kw, prices = (view["load_kw"] - view["pv_kw"])[late], view["day_ahead_price"][late]
    end_price = 1.1 * max(view["day_ahead_price"].max(), view["real_time_price"].max())
    for at, zone in enumerate(site.zones):
        nodes = view["air_c"][at], view["mass_c"][at]
        for on in pattern[:, at]:
            nodes = thermal_matrices(zone, 0.25) @ [
                *nodes,
                view["outdoor_c"][0],
                0,
                1,
                on * zone.max_kw,
            ]
            cost += 0.69 * zone.rooms * 0.25 * max(nodes[0] - zone.max_c, zone.min_c - nodes[0], 0)
        missing_k = (nodes - [view["end_air_c"][at], view["end_mass_c"][at]]).clip(0)
        cost += end_price * zone.rooms * missing_k @ [zone.air_kwh_per_k, zone.mass_kwh_per_k]
        demand_kw = demand_kw + pattern[:, at] * zone.rooms * zone.max_kw
    if not site.batteries:
        return cost + 0.25 * np.where(demand_kw > 0, prices, 0.381) @ demand_kw
    eye, none, held = np.eye(steps), np.zeros((steps, steps)), 0.25 * np.tri(steps)
    gained = np.hstack([none, none, 0.95 * held, -held / 0.97, np.zeros((steps, 1))])
    money = np.r_[prices, np.full(steps, -0.381), np.full(2 * steps, 0.04), 0] / 4
    money += 0.01 * gained.sum(axis=0) + np.eye(4 * steps + 1)[-1] * (end_price + 0.04) / 0.95
    best = linprog(  # buy, sell, charge, discharge, and the energy missing at midnight
        money,
        A_ub=np.vstack([-gained, -gained[-1] - np.eye(4 * steps + 1)[-1]]),
        b_ub=np.r_[np.full(steps, 300), 0],
        A_eq=np.hstack([eye, -eye, -eye, eye, np.zeros((steps, 1))]),
        b_eq=demand_kw,
        bounds=[(0, None)] * 2 * steps + [(0, 300)] * 2 * steps + [(0, None)],
    )
    return cost + best.fun + 0.01 * 600 * steps


def scheduler_for(site, effort):
    return Scheduler(
        site, lambda *form: Formulation.of(DayAheadPlan(site, False, *form)), "relaxed", effort
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("groups", "steps", "battery"), [(1, 7, True), (2, 4, True), (3, 3, False)]
)
def test_the_scheduler_finds_the_enumerated_optimum(seed, groups, steps, battery):
    now = last_steps(seed, groups, steps, battery)
    patterns = np.array(list(product([False, True], repeat=groups * steps))).reshape(
        -1, steps, groups
    )
    optimum = min(cost_by_hand(now, pattern) for pattern in patterns)
    scheduler = scheduler_for(now.site, SearchLimits())
    found = scheduler.solve(Solver("highs"), now)["running"][:steps]
    assert cost_by_hand(now, found) == pytest.approx(optimum, abs=1e-6)
    assert scheduler.value == pytest.approx(optimum, abs=0.01)
    assert scheduler.relaxed_value(Solver("highs"), now) <= scheduler.value + 1e-6
    searched = scheduler_for(now.site, SearchLimits(provable=0)).solve(Solver("highs"), now)[
        "running"
    ]
    one_pulse = 150 * 0.429
    assert optimum - 1e-6 <= cost_by_hand(now, searched[:steps]) < optimum + one_pulse / 4


@pytest.mark.parametrize("seed", range(4))
def test_the_programme_finds_the_optimum_though_it_merges_most_paths(seed):
    now, patterns = last_steps(seed, 1, 14), np.array(list(product([False, True], repeat=14)))
    group, costs = group_of(0, now, ComfortSettings()), 150 * now.mean("day_ahead_price")[:14]
    optimum = min(own_cost(group, pattern) + costs @ pattern for pattern in patterns)
    found = cheapest_pattern(group, costs, costs, 256)
    assert own_cost(group, found) + costs @ found == pytest.approx(optimum, abs=1e-9)


@pytest.mark.parametrize("name", ["highs", "scip"])
def test_the_plain_milp_agrees_on_a_small_case(name):
    now = last_steps(0, 2, 6)
    plain, decomposed = (scheduler_for(now.site, each) for each in (None, SearchLimits(provable=0)))
    for scheduler in (plain, decomposed):
        scheduler.solve(Solver(name if scheduler is plain else "highs"), now)
    assert plain.value == pytest.approx(decomposed.value, abs=0.01)


def test_a_whole_day_lies_near_the_relaxation_and_costs_in_the_simulator_what_it_said():
    env = make("UrbanFullDay", site=AIRCON, observation="dict")
    view = env.reset(seed=0, options={"day": first_day(AIRCON)})[0]
    scheduler = Scheduler(AIRCON, partial(day_ahead_milp, AIRCON, True), "exact", SearchLimits())
    now = scheduler.model.horizon(view)
    schedule, planned = scheduler.solve(Solver("highs"), now), 0.0
    for charge_kw, running in zip(schedule["charge_kw"], schedule["running"], strict=True):
        view, *_, info = env.step(env.task.action_for(view, charge_kw=charge_kw, running=running))
        planned += sum(info["ledger"].values())
    assert planned == pytest.approx(scheduler.value, rel=1e-5)
    assert 1 < scheduler.value / scheduler.relaxed_value(Solver("highs"), now) < 1.05


def test_the_rolling_milp_cancels_an_error_that_the_battery_can_take():
    """Prices are as planned, and the load is 100 kW above its forecast for one quarter hour."""
    site = AIRCON.replace(zones=[], pv=[], market={"real_time": {"price_error": None}})
    days = constructed_days(site, load_kw=1500)
    actual = days.actual.copy()
    actual["load_kw"][45] += 100
    actual["load_kw"][46] -= 100 / (0.95 * 0.97)
    exact = {"first_step": 0, "per_step": 0}
    site = site.replace(forecast_errors={"load": exact, "pv": exact})
    days = replace(days, actual=actual, intraday_forecast=actual)
    env, policy = make("UrbanFullDay", days, site=site, observation="dict"), Wang()
    policy.reset(env.task, 0)

    def act(view):
        return policy.act(view) if env.task.stage_of(view) == "intraday" else [0]

    assert ledger_of(env, lambda _: [0])["imbalance"] > 60
    assert ledger_of(env, act)["imbalance"] == pytest.approx(0, abs=1e-3)
