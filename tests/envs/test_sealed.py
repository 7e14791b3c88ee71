"""The test days, with what really happens drawn afresh."""

import json
from dataclasses import replace

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from holes.lookup import Lookup

import mgym
from mgym.data.series import held
from mgym.data.site_days import days_of
from mgym.envs.observations.day_dict import DayDict
from mgym.evaluation.replay import batch_for
from mgym.evaluation.scores import gains_of
from mgym.wrappers import comfort_shield
from support import DAY_TASKS, TASKS, first_day, idle, make, objective_of, run_command, simulator_of

GIVEN = ("day_ahead_price", "bid_kw", "baseline_kw", "plan_charge_kw", "plan_output_kw")


def first_and_future(task, split, seed):
    env = make(task, split=split, observation="dict")
    view, _ = env.reset(seed=seed, options={"day": first_day(env.task.site, "test")})
    return view, DayDict(simulator_of(env)).future()


@pytest.mark.parametrize("task", DAY_TASKS)
def test_forecasts_and_plans_stay_and_the_real_day_follows_the_seed(task):
    (public, real), (view, drawn), (_, again), (_, other) = (
        first_and_future(task, *each)
        for each in (("test", 0), ("sealed", 0), ("sealed", 0), ("sealed", 1))
    )
    for name in GIVEN:
        assert (view[name] == public[name]).all(), name
    evening = slice(len(view["load_kw"]) // 2, None)  # beyond the intraday forecast
    for name in ("load_kw", "pv_kw", "wind_kw", "outdoor_c"):
        assert (view[name][evening] == public[name][evening]).all(), name
    site = mgym.load_task(task).site
    fresh = ["load_kw", *["real_time_price"] * (not site.market.tariff_is_final)]
    for name in fresh + ["pv_kw"] * bool(site.pv) + ["wind_kw"] * bool(site.wind):
        assert (drawn[name] == again[name]).all(), name
        assert (drawn[name] != real[name]).any(), name
        assert (drawn[name] != other[name]).any(), name


@pytest.mark.parametrize(
    "task", ["UrbanFullDay", "NordicIntraday", "FeederHourAhead", "FeederRealTime"]
)
def test_a_batch_plays_what_single_envs_do_also_on_one_date(task):
    envs, env = gym.make_vec(f"mgym/{task}-v0", 3, split="sealed"), make(task, split="sealed")
    day, action = first_day(env.task.site, "test"), np.full(env.action_space.shape, 0.2, np.float32)
    envs.reset(seed=1)  # what came before leaves no trace
    (seen, _), returns, ended = envs.reset(seed=5, options={"day": day}), 0.0, [False]
    while not ended[0]:
        _, rewards, ended, *_ = envs.step(np.tile(action, (3, 1)))
        returns += rewards
    singly = [objective_of(env, lambda _: action, day, seed) for seed in (5, 6, 7)]
    assert -returns / env.task.reward_scale == pytest.approx(singly, rel=1e-9)
    assert len(set(singly)) == 3
    assert env.reset(seed=7, options={"day": day})[0] == pytest.approx(seen[2], abs=1e-12)


@pytest.mark.parametrize(("task", "size"), [("UrbanIntraday", 0.04), ("FeederFullDay", 0.02)])
def test_the_load_misses_its_forecast_as_stated_and_ripples_as_the_real_one(task, size):
    envs = gym.make_vec(f"mgym/{task}-v0", 200, split="sealed")
    envs.reset(seed=0)
    drawn, real = simulator_of(envs).days, days_of(envs.task.site)
    errors = held(drawn.actual["load_kw"], 60) / drawn.day_ahead_forecast["load_kw"] - 1
    assert abs(errors.mean()) < size / 10
    assert errors.std() == pytest.approx(size, rel=0.1)
    ours, theirs = (
        np.std(each.actual["load_kw"] / held(each.actual["load_kw"], 60)) for each in (drawn, real)
    )
    assert ours == pytest.approx(theirs, rel=0.15)
    assert (
        0
        <= drawn.actual["pv_kw"].min()
        <= drawn.actual["pv_kw"].max()
        <= real.actual["pv_kw"].max()
    )


def test_an_hour_ahead_forecast_follows_the_drawn_day_unless_given_revisions_rest_on_it():
    for task, stays in (("FeederHourAhead", False), ("FeederRealTime", True)):
        env = make(task, split="sealed")
        day = env.reset(seed=0)[1]["day"]
        drawn, real = simulator_of(env).days, days_of(env.task.site)
        forecast_kw = drawn.hour_ahead_forecast["load_kw"]
        public_kw = real.hour_ahead_forecast["load_kw"][:, real.row_of(day)]
        assert (forecast_kw[:, 0] == public_kw).all() == stays
        errors = forecast_kw / held(drawn.actual["load_kw"], 15) - 1
        assert errors.std() == pytest.approx(0.01, rel=0.3)


def test_the_cost_without_regulation_is_of_the_very_day_that_is_played():
    task = mgym.load_task("FeederRealTime")
    played, unregulated = (
        batch_for(each, "vector", 1, sealed=task)[0]
        for each in (task, replace(task, stages=("day_ahead",)))
    )
    for each in (played, unregulated):
        each.reset([5], task.days("test")[:1])
    assert (played.simulator.days.actual == unregulated.simulator.days.actual).all()


def test_it_passes_gymnasiums_checker_and_takes_the_shield():
    check_env(make("UrbanIntraday", split="sealed"), skip_render_check=True)
    env = gym.make("mgym/UrbanIntraday-v0", split="sealed")
    shielded = objective_of(comfort_shield(env), lambda _: [0, -1, -1])
    assert shielded < objective_of(env, lambda _: [0, -1, -1])
    assert objective_of(env, idle(env)) != objective_of(
        make("UrbanIntraday", split="test"), idle(env)
    )


def test_looking_the_day_up_pays_on_test_and_not_on_sealed():
    def lead(split):
        results = [
            mgym.evaluate("UrbanIntraday", each, split=split, days=3) for each in (Lookup(), "mpc")
        ]
        lookup, mpc = (gains_of([each.episodes], each.references) for each in results)
        return lookup.over(mpc).score().score

    assert lead("test") > 0.3
    assert lead("sealed") < 0


@pytest.mark.parametrize("task", ["NordicIntraday", "FeederHourAhead", "VirtualStorageDispatch-v1"])
def test_its_results_have_bounds_of_their_own_and_verify(task, tmp_path):
    options = {"days": 1, "seed": 2**62 + 1}
    public = mgym.evaluate(task, "passive", bound=False, **options)
    sealed = mgym.evaluate(task, "hindsight", split="sealed", out=tmp_path, **options)
    assert sealed.fingerprint != public.fingerprint
    assert sealed.references[0].passive != public.references[0].passive
    assert 0.5 < sealed.score < 1 + 1e-4
    assert "drawn around its forecast" in sealed.modelled[-1]
    assert json.loads(run_command("verify", tmp_path, "--json"))[0]["verified"]


@pytest.mark.parametrize("task", sorted(set(TASKS) - set(DAY_TASKS)))
def test_measured_and_sizing_tasks_have_no_such_split(task):
    for attempt in (gym.make, lambda task, split: mgym.evaluate(task, "passive", split=split)):
        with pytest.raises(mgym.InputError, match="has no split 'sealed': it plays"):
            attempt(task, split="sealed")
