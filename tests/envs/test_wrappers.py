import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import check_env, data_equivalence
from stable_baselines3 import DQN, PPO

import mgym
from mgym.wrappers import comfort_shield, discrete, multi_discrete
from support import DAY_TASKS, idle, ledger_of, make, random_actions, simulator_of

AIRCON = "mgym/AirconIntraday-v0"


def test_a_switch_is_off_standing_or_on():
    env = make(AIRCON, observation="dict")
    view = env.reset(seed=0)[0]
    for _ in range(20):
        planned = view["plan_power_kw"][view["interval"]] > 0
        view = env.step([0, -0.34, -0.33, 0, 0.33, 0.34])[0]
        assert view["running"].tolist() == [0, *planned[1:4], 1]


def test_the_discrete_forms_reach_the_same_actions():
    box, several, one = (
        wrap(gym.make(AIRCON)) for wrap in (lambda env: env, multi_discrete, discrete)
    )
    assert several.action_space.nvec.tolist() == [5, 3, 3, 3, 3, 3]
    assert one.action_space.n == 5 * 3**5
    for env in (box, several, one):
        env.reset(seed=0)
    expected = box.step([0.5, -1, 0, 1, 1, 0])
    assert data_equivalence(several.step([3, 0, 1, 2, 2, 1]), expected)
    assert data_equivalence(one.step(3 * 243 + int("01221", 3)), expected)
    assert not one.action(one.action_space.n // 2).any()


@pytest.mark.parametrize("wrap", [multi_discrete, discrete, comfort_shield])
def test_a_wrapped_batch_equals_wrapped_single_envs(wrap):
    batch, singles = wrap(gym.make_vec(AIRCON, 2)), [wrap(gym.make(AIRCON)) for _ in range(2)]
    batch.reset(seed=3), batch.action_space.seed(0)
    for index, env in enumerate(singles):
        env.reset(seed=3 + index)
    for _ in range(96):
        actions = batch.action_space.sample()
        rewards = [env.step(action)[1] for env, action in zip(singles, actions, strict=True)]
        assert batch.step(actions)[1].tolist() == rewards
    batch.step(actions)  # the one that resets


@pytest.mark.filterwarnings("ignore:.*different from the unwrapped version")
def test_gymnasiums_checker_passes_on_stacked_wrappers():
    env = discrete(comfort_shield(gym.make(AIRCON)))
    check_env(env, skip_render_check=True, skip_close_check=True)


@pytest.mark.parametrize("task", [task for task in DAY_TASKS if mgym.load_task(task).site.zones])
def test_the_shield_keeps_any_actions_comfortable(task):
    # Where the policy only plans, the shield only guards the plan.
    played = task if mgym.load_task(task).operates else "UrbanFullDay"
    bare = make(played, site=mgym.load_task(task).site)
    for act in (lambda _: -np.ones(bare.action_space.shape), random_actions(bare)):
        unshielded, shielded = (
            ledger_of(env, act)["discomfort"] for env in (bare, comfort_shield(bare))
        )
        assert unshielded > 10
        assert shielded < 1e-3 * unshielded


def test_the_shield_leaves_thermostats_alone():
    env = make("AirconDayAhead")
    assert ledger_of(comfort_shield(env), idle(env)) == ledger_of(env, idle(env))
    assert simulator_of(env).record.states["zones"]["power_kw"].any()


def test_a_policy_is_scored_behind_the_shield_if_it_asks():
    class AlwaysOff(mgym.Policy):
        shielded = True

        def act(self, observation):
            return [0, -1, -1, -1, -1, -1]

    assert mgym.evaluate(AIRCON, AlwaysOff(), split="validation", days=2).discomfort < 0.001


@pytest.mark.parametrize(("algorithm", "wrap"), [(DQN, discrete), (PPO, multi_discrete)])
def test_a_discrete_model_is_scored_as_it_acts(algorithm, wrap):
    env = wrap(gym.make(AIRCON), levels=3)
    model = algorithm("MlpPolicy", env, seed=0, **({"buffer_size": 1} if algorithm is DQN else {}))
    result = mgym.evaluate(AIRCON, model, split="validation", days=1)
    seen, ended, total = env.reset(seed=0, options={"day": result.episodes[0].day})[0], False, 0.0
    while not ended:
        seen, reward, ended, _, _ = env.step(model.predict(seen, deterministic=True)[0])
        total += reward
    assert total == pytest.approx(-0.01 * result.objective)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: discrete(gym.make(AIRCON), levels=4), "levels must be odd"),
        (lambda: discrete(gym.make(AIRCON)).action(5000), "from 0 to 1214"),
        (lambda: multi_discrete(gym.make(AIRCON)).action([0.5] * 6), "whole numbers"),
        (lambda: comfort_shield(discrete(gym.make(AIRCON))), "Apply the shield first"),
        (lambda: discrete(gym.make("Pendulum-v1")), "not one of mgym's"),
    ],
)
def test_mistakes_are_named(attempt, message):
    with pytest.raises(mgym.InputError, match=message):
        attempt()


@pytest.mark.filterwarnings("ignore:.*different from the unwrapped")
@pytest.mark.parametrize(
    "wrap", [discrete, multi_discrete, comfort_shield, lambda env: discrete(comfort_shield(env), 3)]
)
def test_a_wrapped_env_passes_gymnasiums_check_and_is_made_again_from_its_spec(wrap):
    env = wrap(gym.make("mgym/UrbanDayAhead-v0"))
    check_env(env, skip_render_check=True)
    again = gym.make(EnvSpec.from_json(env.spec.to_json()))
    assert (str(again), again.action_space) == (str(env), env.action_space)


def test_the_shield_and_the_grid_go_with_rescaled_actions():
    def first_reward(wrap, action, rescaled):
        env = gym.make("mgym/UrbanIntraday-v0")
        env = wrap(
            gym.wrappers.RescaleAction(env, np.float32(0), np.float32(1)) if rescaled else env
        )
        env.reset(seed=0)
        return env.step(action)[1]

    shielded = first_reward(comfort_shield, np.ones(3, np.float32) * [1, 0, 0], True)
    assert shielded == first_reward(comfort_shield, np.array([1, -1, -1]), False)
    assert shielded != first_reward(lambda env: env, np.array([1, -1, -1]), False)
    assert first_reward(discrete, 7, True) == first_reward(discrete, 7, False)
