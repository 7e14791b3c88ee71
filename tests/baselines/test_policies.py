import numpy as np
import pytest

import mgym
from mgym.envs.observations.day_dict import DayDict
from mgym_baselines.model import Horizon
from mgym_baselines.model.assets.battery import Batteries
from mgym_baselines.model.assets.zone import Thermostats
from mgym_baselines.papers.sun.method import PRINTED, Sun, rolling_qp
from mgym_baselines.policies.hindsight.day import Hindsight
from mgym_baselines.policies.mpc.day import Mpc, _edges
from mgym_baselines.policies.rule.day import Rule
from mgym_baselines.solving.solvers import Solver
from support import (
    changed_site,
    constructed_days,
    idle,
    ledger_of,
    make,
    simulator_of,
    steps,
)

NO_SERVICE = {"peak_regulation": None}


def played(policy, env):
    policy.reset(env.task, 0)
    view, _ = env.reset(seed=0)
    bound = None
    if isinstance(policy, Hindsight):
        bound = policy.foresee(view, DayDict(simulator_of(env)).future())
    return ledger_of(env, policy.act), bound


def battery_env(task, price, real_time_price=None, **changes):
    site = changed_site(zones=[], **changes)
    days = constructed_days(site, price, real_time_price, pv_kw=0, load_kw=400)
    return make(task, days, site=site, observation="dict")


@pytest.mark.parametrize("policy", [Sun, Mpc, Hindsight])
def test_arbitrage_solved_by_hand(policy):
    """Fill up in the cheap hour, empty in the two dear ones, and return to half by midnight."""
    price = np.repeat([0.02, 0.05, 0.2, 0.05], [4, 68, 8, 16])
    ledger, bound = played(policy(), battery_env("UrbanDayAhead", price, market=NO_SERVICE))
    idle_cost = 400 * (price + 0.01).sum() / 4
    optimum = idle_cost + 240 / 0.9 * 0.03 - 480 * 0.9 * 0.21 + 240 / 0.9 * 0.06
    assert ledger.total() == pytest.approx(optimum, abs=1e-3)
    assert bound is None or optimum - 0.1 < bound <= optimum + 1e-6


def test_the_offer_solved_by_hand():
    """At one price, the whole range is charged in the window: 480 kWh / 0.9 over three hours."""
    ledger, _ = played(Sun(), battery_env("UrbanDayAhead", 0.05))
    assert ledger["peak_regulation"] == pytest.approx(-0.02 * 480 / 0.9, abs=1e-3)


def test_the_first_pass_of_a_declared_baseline_ignores_the_service():
    declared = {"peak_regulation": {"baseline": "declared"}}
    price = np.repeat([0.05, 0.01, 0.05], [44, 12, 40])
    own, _ = played(Sun(), battery_env("UrbanDayAhead", price, market=declared))
    passive, _ = played(Sun(), battery_env("UrbanDayAhead", price))
    # It charges in the cheap window anyway, and that earns nothing against its own baseline.
    assert own["peak_regulation"] == 0 > passive["peak_regulation"]


def test_hindsight_speculates_with_the_bid_where_one_trajectory_could_not():
    real_time_price = np.repeat([0.05, 0.15, 0.05], [40, 4, 52])
    env = battery_env("UrbanFullDay", 0.05, real_time_price, market=NO_SERVICE)
    ledger, _ = played(Hindsight(gap=0), env)
    # It bids to charge in that hour, then discharges: 600 kWh are sold at 0.15.
    bid, real = (
        each.flows["charge_kw"][40, 0]
        for each in (simulator_of(env).plan, simulator_of(env).record)
    )
    assert (bid, real) == pytest.approx((300, -300))
    assert ledger.total() < 400 * 24 * 0.06 - 50


def test_the_rolling_qps_objective_is_eq_32():
    env = make("UrbanIntraday", observation="dict")
    view = list(steps(env, idle(env), "2021-06-01"))[35][0]
    model, program = rolling_qp(env.task.site, PRINTED)
    value = program.solve(Solver("piqp"), Horizon.even(env.task.site, view, 16, 15)).value
    ahead, rooms = slice(36, 52), np.array([600, 400])
    plan = {name[5:]: view[name][ahead] for name in view if name.startswith("plan_")}
    grid, batteries, zones = model.grid_kw.value, model.find(Batteries), model.find(Thermostats)
    g = (
        view["real_time_price"][ahead] @ (grid - plan["grid_kw"])
        + 0.01 * np.sum(grid.clip(0) - plan["grid_kw"].clip(0))
        + 2e-5 * np.sum((batteries.charge_kw.value - plan["charge_kw"].clip(0)) ** 2)
        + 2e-5 * np.sum((batteries.discharge_kw.value - (-plan["charge_kw"]).clip(0)) ** 2)
        + 4e-3 * np.sum(rooms * (zones.power_kw.value - plan["power_kw"]) ** 2)
        + 4e-6 * np.sum((batteries.stored_kwh.value - plan["stored_kwh"]) ** 2)
        + 1e-3 * np.sum(rooms * (zones.air_c.value - plan["air_c"]) ** 2)
    )
    fixed = sum(model.costs[line].value for line in ("day_ahead_energy", "peak_regulation"))
    fixed += 0.25 * 0.01 * plan["grid_kw"].clip(0).sum()
    assert value - fixed == pytest.approx(0.25 * g, abs=1e-5)


@pytest.mark.parametrize("minutes", [5, 15, 60])
def test_mpcs_horizon_always_runs_from_now_to_midnight(minutes):
    market = {"real_time": {"settlement_minutes": 60}}
    site = changed_site(timing={"intraday_minutes": minutes}, market=market)
    for now in range(site.timing.intervals_per_day):
        edges = _edges(site, "intraday", now)
        assert (edges[0], edges[1], edges[-1]) == (now, now + 1, site.timing.intervals_per_day)
        assert len(edges) == len(_edges(site, "intraday", 0))
        assert 0 <= np.diff(edges).min() <= np.diff(edges).max() <= 60 // minutes


def test_the_rule_leaves_a_flat_day_alone_and_refills_after_a_peak():
    flat, _ = played(Rule(), battery_env("UrbanFullDay", 0.05))
    assert flat.total() == pytest.approx(400 * 24 * 0.06)
    price = np.repeat([0.02, 0.05, 0.2, 0.05], [16, 56, 12, 12])
    peaked, _ = played(Rule(), battery_env("UrbanFullDay", price))
    assert peaked["battery_deficit"] == pytest.approx(0, abs=1e-4)
    assert peaked.total() < 400 * (price + 0.01).sum() / 4 - 50


@pytest.mark.parametrize(
    "task", ["UrbanDayAhead", "UrbanIntraday", "AirconDayAhead", "FeederHourAhead"]
)
def test_paper_beats_passive_and_mpc_keeps_up_with_paper(task):
    paper, mpc = (
        mgym.evaluate(task, name, split="validation", days=3) for name in ("paper", "mpc")
    )
    assert paper.fallbacks == mpc.fallbacks == 0
    assert 0 < paper.score < mpc.score + 0.02
