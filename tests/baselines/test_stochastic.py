"""`stochastic` on the tasks of one day. test_ceiling.py holds it to a true optimum."""

import numpy as np
import pytest

import mgym
from mgym.envs.observations.day_dict import DayDict
from mgym_baselines.model import Horizon
from mgym_baselines.policies.stochastic.day.stores import BatteryStore, RoomStore
from mgym_baselines.policies.stochastic.day.values import exchange_costs, exchange_of
from mgym_baselines.solving.solvers import SolveError, Solver
from support import changed_site, make, random_actions, simulator_of

ON_THE_DEMAND = (
    "real_time_energy",
    "imbalance",
    "transmission",
    "deviation",
    "unserved",
    "undelivered",
)
PENALISED = {"grid": {"import_limit_kw": 900}, "penalties": {"deviation": 0.5}}


def real_steps(env, act):
    """Each step of the real day: what is known with the truth in it, the next view, the ledger."""
    view, ended = env.reset(seed=3, options={"day": "2021-07-10"})[0], False
    while not ended:
        truth, real = DayDict(simulator_of(env)).future(), view["stage"] == 2
        now = Horizon(env.task.site, truth, view["interval"] + np.arange(2))
        view, _, ended, _, info = env.step(np.asarray(act(view), np.float32))
        if real:
            yield now, view, info["ledger"]


@pytest.mark.parametrize(
    ("task", "changes"),
    [
        ("UrbanIntraday", {}),
        ("ZeroExportIntraday", {}),
        ("AirconIntraday", {}),
        ("UrbanIntraday", PENALISED),
    ],
)
def test_it_prices_a_steps_demand_as_the_simulator_does(task, changes):
    env = make(task, site=mgym.load_task(task).site.replace(**changes), observation="dict")
    for now, _, ledger in real_steps(env, random_actions(env)):
        flows = simulator_of(env).flows[0]
        demand_kw = flows["grid_kw"] + flows["unserved_kw"] - flows["curtailed_kw"]
        price = now.mean("real_time_price")[0]
        (ours,) = exchange_costs(exchange_of(now), 0, price, np.array([demand_kw]))
        assert ours == pytest.approx(sum(ledger.get(line, 0) for line in ON_THE_DEMAND), abs=1e-6)


def test_a_stores_move_leads_where_it_says():
    env, chance = make("UrbanIntraday", observation="dict"), np.random.default_rng(0)
    site = env.task.site
    battery, rooms = BatteryStore(0, site.batteries[0]), RoomStore(1, site.zones[1])
    expected = {}

    def act(view):
        truth = DayDict(simulator_of(env)).future()
        now = Horizon(site, truth, view["interval"] + np.arange(2))
        for store in (battery, rooms):
            moves = store.moves(now, np.array([store.state(now)[0]]), 8)
            choice = chance.integers(moves.draw_kw.shape[2])
            expected[store] = moves.draw_kw[0, 0, choice], moves.levels[0, 0, choice]
        setpoint_c = [24, rooms.setpoint_c(*expected[rooms])]
        return env.task.action_for(view, charge_kw=expected[battery][0], setpoint_c=setpoint_c)

    for _, view, _ in real_steps(env, act):
        assert view["stored_kwh"][0] == pytest.approx(expected[battery][1], abs=1e-3)
        assert -view["air_c"][1] == pytest.approx(expected[rooms][1], abs=1e-3)


def test_a_failed_solve_is_a_fallback_and_the_next_step_plans_again(monkeypatch):
    solve, calls = Solver.solve, []

    def first_fails(solver, problem):
        calls.append(problem)
        if len(calls) == 1:
            raise SolveError("as if it were infeasible")
        return solve(solver, problem)

    monkeypatch.setattr(Solver, "solve", first_fails)
    result = mgym.evaluate("UrbanIntraday", "stochastic", split="validation", days=1)
    assert (result.fallbacks, result.failures) == (1, 0)
    assert result.episodes[0].actions[0] == [0, 0, 0]


def test_it_does_not_play_a_site_whose_costs_it_leaves_out():
    reserved = changed_site(reserve={"kw": 50, "shortfall_price": 0.2})
    with pytest.raises(mgym.InputError, match="'stochastic' does not play"):
        mgym.evaluate("UrbanFullDay", "stochastic", site=reserved, days=1)
