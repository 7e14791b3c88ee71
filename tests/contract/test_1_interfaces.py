"""Gymnasium's and Stable-Baselines3's checkers pass, and observations stay in their space."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env as gymnasium_check
from packaging.version import Version
from stable_baselines3.common.env_checker import check_env as sb3_check

import mgym
from contract import faults
from support import make, splits_of

forms = pytest.mark.parametrize("observation", ["vector", "dict"])


@forms
@pytest.mark.filterwarnings("error")
def test_gymnasiums_checker_passes_without_a_warning(task, observation):
    gymnasium_check(make(task, observation=observation))


@forms
@pytest.mark.filterwarnings(
    "ignore:Your observation (plan_|shares|.*_rates|in_window|segments).* has an unconventional"
)
def test_stable_baselines_checker_passes(task, observation):
    sb3_check(make(task, observation=observation))


@forms
@pytest.mark.parametrize("split", ["test", "stress"])
def test_observations_stay_in_their_space_on_every_day(task, observation, split):
    dates = task.days(split if splits_of(task, split) else "train")
    envs = gym.make_vec(task.id, len(dates), site=task.site, observation=observation)
    generator = np.random.default_rng(0)
    leaning = generator.uniform(-1, 1, envs.action_space.shape)
    seen, ended = envs.reset(seed=0, options={"day": dates})[0], [False]
    while not ended[0]:
        assert seen in envs.observation_space
        actions = np.clip(leaning + generator.normal(0, 0.5, leaning.shape), -1, 1)
        seen, rewards, ended, _, _ = envs.step(actions)
        assert np.isfinite(rewards).all()
    assert seen in envs.observation_space


@pytest.mark.skipif(Version(gym.__version__) < Version("1.4"), reason="older checkers miss it")
@pytest.mark.filterwarnings("error")
def test_it_catches_an_observation_that_the_next_step_overwrites():
    with (
        faults.reused_observation_buffer(),
        pytest.raises(AssertionError, match="non-deterministic"),
    ):
        test_gymnasiums_checker_passes_without_a_warning(mgym.load_task("UrbanIntraday"), "vector")


def test_it_catches_an_observation_outside_its_space():
    task = mgym.load_task("UrbanIntraday")
    with faults.unscaled_observations(), pytest.raises(AssertionError, match="in Box"):
        test_observations_stay_in_their_space_on_every_day(task, "vector", "test")
