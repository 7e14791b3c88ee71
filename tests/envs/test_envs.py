import subprocess
import sys
from datetime import date, datetime

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from hypothesis import given
from hypothesis import strategies as st

import mgym
from mgym.core.controls import action_requesting, requested
from mgym.data.site_days import days_of
from mgym.envs.episodes.plan_files import shipped_plans
from mgym.envs.episodes.plans import PapersPlans, papers_plans
from mgym.envs.observations.vector_sources import power_unit_kw
from mgym.envs.tasks import stage_before
from mgym_baselines.papers.sun.method import Sun
from support import TASKS, changed_site, crowded_site, idle, make, objective_of, simulator_of, steps


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ([0, np.nan, 0], "holds NaN or infinity"),
        ([0, 0], r"has shape \(2,\)"),
        ([[0, 0, 0]], r"has shape \(1, 3\)"),
        (["a", "b", "c"], "is no array of numbers"),
        (None, "is no array of numbers"),
    ],
)
def test_a_bad_action_names_the_layout_and_changes_nothing(action, message):
    env, twin, good = make("UrbanIntraday"), make("UrbanIntraday"), np.full(3, 0.5)
    env.reset(seed=0), twin.reset(seed=0)
    layout = r"\[battery.charge, residents.setpoint, offices.setpoint\]"
    with pytest.raises(mgym.InputError, match=f"{message}.*{layout}"):
        env.step(action)
    assert data_equivalence(env.step(good), twin.step(good), exact=True)


def test_stepping_needs_a_running_episode():
    env = make("UrbanDayAhead")
    assert len(list(steps(env, idle(env)))) == 24
    with pytest.raises(gym.error.ResetNeeded):
        env.step(np.zeros(4))
    with pytest.raises(gym.error.ResetNeeded):
        gym.make_vec("mgym/UrbanDayAhead-v0", 2).step(np.zeros((2, 4)))


@pytest.mark.parametrize("day", ["2022-07-13", date(2022, 7, 13), datetime(2022, 7, 13, 5)])
def test_any_of_the_sites_days_can_be_picked(day):
    assert make("UrbanIntraday").reset(options={"day": day})[1] == {"day": "2022-07-13"}


def test_days_are_drawn_from_the_whole_split_and_no_other():
    envs = gym.make_vec("mgym/UrbanIntraday-v0", 2000, split="validation")
    days = days_of(envs.task.site)
    expected = days.dates[days.rows_in("validation")].astype(str)
    assert set(envs.reset(seed=0)[1]["day"]) == set(expected)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: mgym.load_task("UrbanIntradya"), "The nearest is 'mgym/UrbanIntraday-v0'"),
        (
            lambda: make("UrbanIntraday", split="valid"),
            "split 'valid'. The nearest is 'validation'",
        ),
        (lambda: make("UrbanIntraday", observation="dic"), "The nearest is 'dict'"),
        (lambda: make("UrbanFullDay", site=crowded_site(), split="test"), "has days in: train"),
        (lambda: make("UrbanIntraday").reset(options={"date": 1}), "The nearest is 'day'"),
        (lambda: make("UrbanIntraday").reset(options={"day": "13/7"}), "should be a date such as"),
        (lambda: make("UrbanIntraday").reset(options={"day": "2022-10-03"}), "is '2022-09-30'"),
        (lambda: mgym.load_task(TASKS[0]).action_for(np.zeros(9)), "Set observation = 'dict'"),
        (lambda: mgym.load_task(TASKS[0]).stage_of(np.zeros(9)), "Set observation = 'dict'"),
        (lambda: mgym.load_task(TASKS[0]).case_of({}), "is for the sizing tasks"),
        (lambda: gym.make_vec(TASKS[0], 0), "num_envs must be a whole number of at least 1"),
        (lambda: gym.make_vec(TASKS[0], 2).reset(seed=[1]), "seed has 1 entries for 2 envs"),
    ],
)
def test_a_wrong_argument_gets_the_nearest_choice(attempt, message):
    with pytest.raises(mgym.InputError, match=message):
        attempt()


@given(action=st.floats(-1, 1), standing=st.floats(-2.9, 4.9), sign=st.sampled_from([1, -1]))
def test_a_physical_value_finds_its_action_again(action, standing, sign):
    scale = (-3.0 * sign, standing * sign, 5.0 * sign)
    assert action_requesting(requested(action, *scale), *scale) == pytest.approx(action, abs=1e-9)


def test_zero_follows_the_plan():
    env = make("UrbanIntraday", observation="dict")
    for view, _, _ in steps(env, idle(env), "2022-07-20"):
        assert view["stored_kwh"] == pytest.approx(view["plan_stored_kwh"][view["interval"] - 1])
    assert np.ptp(view["plan_stored_kwh"]) > 400


def test_passive_on_the_papers_plan_is_paper_a_day_ahead():
    intraday = mgym.evaluate("UrbanIntraday", "passive", split="validation", days=3, bound=False)
    planned = mgym.evaluate("UrbanDayAhead", "paper", split="validation", days=3, bound=False)
    assert intraday.objective == pytest.approx(planned.objective, rel=1e-3)


def test_splitting_the_day_into_stages_does_not_change_its_objective():
    envs = [make(task) for task in ("UrbanDayAhead", "UrbanFullDay")]
    planned, whole = (objective_of(env, idle(env), "2022-07-20") for env in envs)
    assert planned == pytest.approx(whole, rel=1e-12)


def test_both_observations_render_one_view():
    vector, physical = (make("UrbanFullDay", observation=form) for form in ("vector", "dict"))
    unit_kw = power_unit_kw(vector.task.site)
    pairs = zip(*(steps(env, lambda _: np.full(4, 0.2)) for env in (vector, physical)), strict=True)
    for (values, _, _), (view, _, _) in list(pairs)[:-1]:
        seen, now = dict(zip(vector.observation_names, values, strict=True)), view["interval"]
        later = min(now + 15, 95)
        net_load_kw = view["load_kw"][later] - view["pv_kw"][later]
        level = 0.05 * np.exp(seen["log_price_level"])
        spread = view["real_time_price"][now] - view["day_ahead_price"][now]
        assert seen["pv"] * unit_kw == pytest.approx(view["pv_kw"][now], abs=1e-3)
        assert seen["net_load_in_4h"] * unit_kw == pytest.approx(net_load_kw, abs=1e-3)
        assert seen["real_time_spread"] == pytest.approx(np.clip(spread / level, -5, 5), abs=1e-5)
        assert 300 + 240 * seen["battery.soc"] == pytest.approx(view["stored_kwh"][0], abs=1e-3)
        assert 23 - 1.5 * seen["offices.air"] == pytest.approx(view["air_c"][1], abs=1e-5)


def test_foresight_shows_true_prices_only_that_far():
    site = changed_site(market={"real_time": {"foresight_hours": 4}})
    env = make("UrbanFullDay", site=site, observation="dict")
    view = list(steps(env, idle(env)))[30][0]
    true = view["real_time_price"] == simulator_of(env).real_time_price[:, 0]
    assert np.flatnonzero(true).tolist() == list(range(view["interval"] + 16))


@pytest.mark.parametrize("absent", ["pv", "loads", "batteries", "zones"])
@pytest.mark.parametrize("policy", ["rule", "paper", "mpc", "hindsight"])
def test_any_kind_of_asset_may_be_absent(absent, policy):
    site = changed_site(**{absent: []})
    result = mgym.evaluate(
        "UrbanFullDay", policy, site=site, split="validation", days=1, bound=False
    )
    assert result.fallbacks == 0
    assert policy == "rule" or result.objective != result.references[0].passive


@pytest.mark.parametrize("task", TASKS)
def test_named_tasks_ship_their_plans(task):
    before = stage_before(mgym.load_task(task))
    assert before is None or shipped_plans(before)


def test_another_sites_plans_are_solved_once(empty_cache, monkeypatch):
    task = mgym.load_task(
        "UrbanDayAhead", crowded_site(name="solved once", calendar={"last_day": "07-06"})
    )
    solved = PapersPlans(task).actions()
    monkeypatch.delattr("mgym.envs.episodes.plans.solved_plans")
    np.testing.assert_array_equal(PapersPlans(task).actions(), solved)


def test_a_failed_solve_is_not_stored_as_a_plan(empty_cache, monkeypatch):
    monkeypatch.setattr(
        "mgym_baselines.solving.solvers.Solver._options", lambda _: {"time_limit": 0.0}
    )
    monkeypatch.setattr("mgym_baselines.solving.solvers._require_working", lambda *_: None)
    with pytest.raises(mgym.InputError, match="no day-ahead plan for unsolved on 2021-07-06"):
        make("UrbanIntraday", site=crowded_site(name="unsolved")).reset(
            options={"day": "2021-07-06"}
        )
    assert not empty_cache.exists()


def test_frames_show_the_day_advancing():
    env = make("UrbanFullDay", render_mode="rgb_array")
    env.reset(seed=0)
    first = env.render()
    list(steps(env, idle(env)))
    assert first.shape == env.render().shape == (720, 960, 3)
    assert (first != env.render()).any()
    envs = gym.make_vec("mgym/UrbanFullDay-v0", 2, render_mode="rgb_array")
    envs.reset(seed=0)
    np.testing.assert_array_equal(envs.render()[0], first)


def test_playing_a_named_task_loads_no_solver_and_no_learner():
    code = (
        "import sys, gymnasium as gym; gym.make('mgym:mgym/UrbanIntraday-v0').reset();"
        "print({'cvxpy', 'torch', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_numpy_seeds_seed_a_batch_as_pythons_do():
    envs = gym.make_vec("mgym/UrbanIntraday-v0", 2)
    first, *others = (envs.reset(seed=seed)[0] for seed in (3, np.int64(3), np.array([3, 4])))
    assert all((other == first).all() for other in others)


def test_an_env_of_a_batch_that_gets_no_seed_or_no_day_goes_on_with_its_stream():
    def days_after(**arguments):
        envs = gym.make_vec("mgym/UrbanDayAhead-v0", 2)
        envs.reset(seed=3)
        return envs.reset(**arguments)[1]["day"].tolist()

    going_on = days_after()
    assert days_after(seed=[None, None]) == going_on
    assert days_after(options={"reset_mask": np.ones(2, bool)}) == going_on
    assert days_after(seed=[9, None]) == [days_after(seed=9)[0], going_on[1]]
    assert days_after(options={"day": [None, "2021-06-01"]}) == [going_on[0], "2021-06-01"]
    assert len(gym.make_vec("mgym/UrbanDayAhead-v0", 2).reset(seed=[None, 1])[0]) == 2
    with pytest.raises(mgym.InputError, match="lockstep"):
        days_after(options={"reset_mask": np.array([True, False])})


def test_on_a_new_site_only_the_days_that_are_played_are_planned(empty_cache, monkeypatch):
    planned, plan = [], Sun.plan
    monkeypatch.setattr(Sun, "plan", lambda self, view: planned.append(1) or plan(self, view))
    site = changed_site(name="new", zones=[])
    result = mgym.evaluate("UrbanIntraday", "rule", site=site, days=2)
    assert len(planned) == 2
    papers_plans.cache_clear()
    assert (
        mgym.evaluate("UrbanIntraday", "rule", site=site, days=2).fingerprint == result.fingerprint
    )
    assert len(planned) == 2
