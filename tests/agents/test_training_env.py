import gymnasium as gym
import numpy as np
import pytest
import torch

import mgym
from mgym_agents import BatchVecEnv
from mgym_agents.learners.muon import orthogonalised
from mgym_agents.learners.ppo import AdvantagesWithinDays
from mgym_agents.network import DeadBands
from mgym_agents.recipes import Rewards
from mgym_agents.rewards import ShapedRewards

UNSHAPED = Rewards(stored_in_batteries=0, stored_in_rooms=0)


def day_of(name, terms, actions, envs_per_day=1):
    """Rewards by step and env, and the price level that they were divided by."""
    envs = ShapedRewards(mgym.load_task(name), 2, envs_per_day, terms)
    envs.seed(3)
    level = np.exp(envs.reset()[:, envs.names.index("log_price_level")])
    return np.array([envs.step(each)[1] for each in actions]), level


def test_the_adapter_resets_in_the_same_step_and_keeps_the_last_observation():
    envs, single = BatchVecEnv("UrbanDayAhead", 3), gym.make("mgym/UrbanDayAhead-v0")
    envs.seed(4)
    np.testing.assert_array_equal(envs.reset()[1], single.reset(seed=5)[0])
    for _ in range(24):
        observations, rewards, ended, infos = envs.step(np.full((3, 4), 0.3))
        last, reward, *_ = single.step(np.full(4, 0.3))
        assert rewards[1] == pytest.approx(reward)
    assert ended.all()
    np.testing.assert_array_equal(infos[1]["terminal_observation"], last)
    np.testing.assert_array_equal(observations[1], single.reset()[0])


def test_passive_gains_nothing_over_its_twin_in_any_env_of_a_day():
    rewards, _ = day_of("UrbanFullDay", Rewards(), np.zeros((250, 6, 4)), envs_per_day=3)
    np.testing.assert_allclose(rewards, 0, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "shape"), [("UrbanFullDay", (120, 4)), ("NordicIntraday", (96, 3))]
)
def test_shaping_moves_rewards_but_a_day_still_sums_to_its_gain(name, shape):
    actions = np.random.default_rng(0).uniform(-0.2, 1, (shape[0], 2, shape[1]))
    shaped, level = day_of(name, Rewards(), actions)
    assert not np.allclose(shaped, day_of(name, UNSHAPED, actions)[0], atol=0.01)
    env, returns = gym.make(mgym.load_task(name).id), []
    for played in (actions[:, 1], 0 * actions[:, 1]):
        env.reset(seed=4)
        returns.append(sum(env.step(each)[1] for each in played))
    assert shaped[:, 1].sum() == pytest.approx((returns[0] - returns[1]) / level[1], abs=1e-3)


def test_stored_energy_counts_only_when_its_hour_is_settled():
    charging = np.tile([0.5, 0, 0], (4, 2, 1))
    shaping = day_of("NordicIntraday", Rewards(), charging)[0]
    shaping -= day_of("NordicIntraday", UNSHAPED, charging)[0]
    assert not shaping[:3].any()
    assert (shaping[3] > 0).all()


def test_an_action_begins_at_either_end_of_its_dead_band():
    band = DeadBands(np.array(-1.0), np.array(0.25))
    outputs = np.array([-3, -1.5, -1, 0, 0.25, 0.75, 2])
    np.testing.assert_array_equal(band(outputs), [-1, -0.5, 0, 0, 0, 0.5, 1])


def test_luck_that_a_day_shares_leaves_the_advantages_but_not_the_returns():
    space = gym.spaces.Box(-1, 1, (1,))
    buffer = AdvantagesWithinDays(1, space, space, n_envs=4, envs_per_day=2)
    buffer.rewards[0] = [101, 99, -47, -53]
    buffer.compute_returns_and_advantage(torch.zeros(4), np.ones(4, bool))
    np.testing.assert_array_equal(buffer.advantages[0], [1, -1, 3, -3])
    np.testing.assert_array_equal(buffer.returns[0], [101, 99, -47, -53])


def test_without_luck_a_critic_learns_only_how_the_envs_of_a_day_differ():
    space = gym.spaces.Box(-1, 1, (1,))
    buffer = AdvantagesWithinDays(1, space, space, n_envs=2, envs_per_day=2, with_luck=False)
    buffer.rewards[0], buffer.values[0] = [103, 97], [8, 6]
    buffer.compute_returns_and_advantage(torch.zeros(2), np.ones(2, bool))
    np.testing.assert_array_equal(buffer.returns[0], [10, 4])


def test_muon_keeps_the_singular_vectors_and_evens_out_the_values():
    matrix = np.random.default_rng(0).normal(size=(48, 20)) * np.geomspace(1, 0.05, 20)
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    values = left.T @ orthogonalised(torch.tensor(matrix)).numpy() @ right.T
    np.testing.assert_allclose(values, np.diag(np.diag(values)), atol=1e-9)
    np.testing.assert_allclose(np.diag(values), 1, atol=0.35)


def test_each_step_has_infos_of_its_own_and_an_envs_spaces_are_one_envs():
    envs = BatchVecEnv("UrbanDayAhead", 2)
    envs.reset()
    envs.step(np.zeros((2, 4)))[3][0]["mine"] = 1
    assert envs.step(np.zeros((2, 4)))[3] == [{}, {}]
    assert envs.get_attr("action_space") == [envs.action_space] * 2
    assert envs.get_attr("observation_space", 0) == [envs.observation_space]
