"""`mgym.wrappers.shaped`."""

import subprocess
import sys

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.vector import AutoresetMode

import mgym
from mgym.wrappers import comfort_shield, discrete, shaped

URBAN = "mgym/UrbanIntraday-v0"


def episode(env, action_at, **reset):
    """The rewards, and the first observation."""
    first, rewards, ended = env.reset(**reset)[0], [], False
    while not ended:
        _, reward, ended, *_ = env.step(action_at(len(rewards)))
        rewards.append(reward)
    return np.array(rewards), first


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("UrbanFullDay-v0", {}),
        ("UrbanIntraday-v0", {"split": "sealed", "observation": "dict"}),
        ("FeederHourAhead-v0", {}),
        ("HomesBackup-v0", {"episode_days": 3}),
        ("IslandWeek-v0", {}),
        ("BatterySizing-v0", {}),
    ],
)
def test_passive_earns_nothing_however_the_episode_is_started(name, options):
    env = shaped(gym.make(f"mgym/{name}", **options))
    day = env.unwrapped.task.days("test")[1]
    for reset in ({}, {}, {"seed": 4}, {}, {"options": {"day": day}}):
        assert not episode(env, lambda _: np.zeros(env.action_space.shape), **reset)[0].any()


def test_a_day_sums_to_its_gain_over_passive_at_the_days_price_level():
    actions = np.random.default_rng(0).uniform(0, 1, (96, 3))
    rewards, first = episode(shaped(gym.make(URBAN)), actions.__getitem__, seed=2)
    plain = gym.make(URBAN)
    gains = (
        episode(plain, actions.__getitem__, seed=2)[0]
        - episode(plain, lambda _: [0] * 3, seed=2)[0]
    )
    level = np.exp(first[plain.unwrapped.observation_names.index("log_price_level")])
    assert rewards.sum() == pytest.approx(gains.sum() / level, rel=1e-5)
    assert not np.allclose(rewards, gains / level, atol=0.1)  # stored energy is paid for at once


def test_under_a_demand_charge_an_episode_sums_to_its_own_cost():
    envs = [gym.make("mgym/HomesMonth-v0", episode_days=2) for _ in range(2)]
    sums = [
        episode(env, lambda step: [np.sin(step)], seed=1)[0].sum()
        for env in (envs[0], shaped(envs[1]))
    ]
    assert sums[1] == pytest.approx(sums[0], rel=1e-5)


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
def test_a_batch_earns_what_its_envs_do_alone_also_after_it_resets_itself(mode):
    task, action = "mgym/UrbanDayAhead-v0", np.array([0.3, 0.5, -2.5, 0])
    batch, single = shaped(gym.make_vec(task, 3, autoreset_mode=mode)), shaped(gym.make(task))
    assert batch.single_action_space == single.action_space
    batch.reset(seed=5)
    for reset in ({"seed": 6}, {}):
        rewards = [batch.step(np.tile(action, (3, 1)))[1][1] for _ in range(24)]
        np.testing.assert_allclose(
            rewards, episode(single, lambda _: action, **reset)[0], atol=1e-4
        )
        if mode is AutoresetMode.NEXT_STEP:
            assert not batch.step(np.tile(action, (3, 1)))[1].any()


def test_a_set_point_has_a_dead_band_and_still_reaches_both_ends():
    env = shaped(gym.make(URBAN))
    np.testing.assert_array_equal(env.action_space.low, [-1, -3, -3])
    np.testing.assert_array_equal(env.action([-0.5, -1.9, -2.5]), [-0.5, 0, -0.5])
    np.testing.assert_array_equal(env.action([1, -3, 1]), [1, -1, 1])


@pytest.mark.parametrize("action", [[0, 0], ["a", "b", "c"], [0, [0], 0], [0, np.nan, 0]])
def test_a_wrong_action_is_refused_as_without_it(action):
    env = shaped(gym.make(URBAN))
    env.reset(seed=0)
    with pytest.raises(mgym.InputError, match="The action"):
        env.step(action)
    assert env.step([0, 0, 0])[1] == 0


@pytest.mark.filterwarnings("ignore:.*(unwrapped|symmetric)")
def test_gymnasium_accepts_it_and_makes_it_anew_from_its_spec():
    env = shaped(gym.make(URBAN))
    check_env(env, skip_render_check=True)
    assert gym.make(env.spec).action_space == env.action_space


def test_it_goes_on_top_of_the_other_wrappers_and_only_once():
    env = shaped(discrete(comfort_shield(gym.make(URBAN)), levels=3))
    env.reset(seed=0)
    assert env.action_space.n == 27
    assert env.step(13)[1] == pytest.approx(0, abs=0.05)
    for wrapper in (shaped, discrete, comfort_shield):
        with pytest.raises(mgym.InputError, match="shaped already"):
            wrapper(shaped(gym.make_vec(URBAN, 2)))


class Fixed:
    """Asks for the middle of the set-points' dead band."""

    def act(self, seen):
        return [0, -1, -1]


def test_a_policy_that_says_so_is_played_behind_the_dead_bands():
    told = type("Told", (Fixed,), {"shaped": True})
    assert mgym.evaluate(URBAN, told, days=2).score == pytest.approx(0)
    assert mgym.evaluate(URBAN, Fixed, days=2).score < -1


def test_a_model_is_played_behind_them_with_its_env_or_without(tmp_path):
    from stable_baselines3 import PPO

    from mgym_agents import BatchVecEnv

    for env in (shaped(gym.make(URBAN)), BatchVecEnv(URBAN, 2, shaped=True)):
        model = PPO("MlpPolicy", env)
        model.policy.action_net.weight.data.zero_()
        model.policy.action_net.bias.data[1:] = -1.5
        model.save(tmp_path / "model")
        for played in (model, PPO.load(tmp_path / "model")):
            assert mgym.evaluate(URBAN, played, days=2).score == pytest.approx(0)


def test_it_needs_no_pytorch():
    code = (
        "import sys, gymnasium, mgym.wrappers as w;"
        f"env = w.shaped(gymnasium.make('{URBAN}')); env.reset(); env.step([0, 0, 0]);"
        "assert 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
