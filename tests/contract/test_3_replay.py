"""An optimal, unrelaxed plan costs in the simulator what the optimiser said."""

from collections import Counter

import pytest

import mgym
from mgym.envs.dict_observation import DictObserver
from mgym.evaluation.evaluate import dates_of
from mgym_baselines.hindsight import Hindsight
from mgym_baselines.sun import Sun
from support import crowded_site, ledger_of, make, simulator_of


def assert_same_lines(ledger, model):
    said = {line: float(cost.value) for line, cost in model.costs.items()}
    assert sum(ledger.values()) == pytest.approx(sum(said.values()), rel=1e-5)
    scale = sum(map(abs, said.values()))
    for line, money in ledger.items():
        assert money == pytest.approx(said.get(line, 0.0), abs=1e-5 * scale), line


def assert_plans_replay(site, days):
    env, policy = make("UrbanFullDay", site=site, observation="dict"), Sun()
    for day in days:
        policy.reset(env.task, 0)
        view, planned = env.reset(seed=0, options={"day": day})[0], Counter()
        while env.task.stage_of(view) != "intraday":
            view, *_, info = env.step(policy.act(view))
            planned.update(info["ledger"])
        assert_same_lines(planned, policy._built["day_ahead"][0])


def test_the_day_ahead_milp_replays_on_the_forecast(task):
    assert_plans_replay(task.site, dates_of(task, "validation", 4) + dates_of(task, "stress", 1))


def test_it_replays_with_two_nodes_grid_limits_and_a_declared_baseline():
    site = crowded_site()
    assert_plans_replay(site, dates_of(mgym.load_task("UrbanFullDay", site), "train", 2))


def test_hindsights_schedule_replays_on_the_real_day(task):
    # Where the real day only follows a plan, hindsight is a relaxation: play that day freely.
    played = task.id if "intraday" in task.stages else "UrbanFullDay"
    env, policy = make(played, site=task.site, observation="dict"), Hindsight()
    for day in dates_of(task, "validation", 2):
        policy.reset(env.task, 0)
        view, _ = env.reset(seed=0, options={"day": day})
        policy.foresee(view, DictObserver(simulator_of(env)).future())
        assert_same_lines(ledger_of(env, policy.act, day), policy._built["day"].real)
