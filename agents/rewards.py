"""Rewards that are easier to learn from. Scores never see them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvObs, VecEnvStepReturn, VecEnvWrapper

from mgym import Task
from mgym.toolkit import Shaping

from .adapter import BatchVecEnv, VecEnvAround
from .recipes import Rewards

Envs = Callable[..., VectorEnv[Any, Any, Any]]
"""Makes a batch of so many envs. A suite gives its own, which counts their steps."""


class ShapedRewards(VecEnvWrapper):
    """As `mgym.wrappers.shaped`, by a recipe's terms. Envs that share a day share their twin."""

    def __init__(
        self, task: Task, days: int, envs_per_day: int, terms: Rewards, envs: Envs | None = None
    ) -> None:
        count, mode = days * envs_per_day, AutoresetMode.SAME_STEP
        envs = envs or partial(gym.make_vec, task.id, site=task.site)
        batch = envs(count, autoreset_mode=mode)
        super().__init__(_SharedDays(batch, envs_per_day))
        self._seed_offset = getattr(batch, "seed_offset", 0)  # a suite's batch has one
        self._twin, self._envs_per_day = BatchVecEnv(task.id, days, site=task.site), envs_per_day
        self._subtracts = terms.subtract_passive
        self.names: tuple[str, ...] = self.venv.get_attr("observation_names", 0)[0]
        self._shaping = Shaping(task, self.names, terms.stored_in_batteries, terms.stored_in_rooms)
        self._no_action = np.zeros((days, len(task.action_names)), np.float32)

    def seed(self, seed: int | None = None) -> list[int | None]:
        seeds = list(self.venv.seed(seed))
        self._twin.seed((seeds[0] or 0) + self._seed_offset)
        return seeds

    def reset(self) -> VecEnvObs:
        observations = self.venv.reset()
        self._shaping.observe(np.asarray(observations), np.asarray(self._twin.reset()))
        return observations

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, ended, infos = self.venv.step_wait()
        passive_observations, passive_rewards, *_ = self._twin.step(self._no_action)
        if self._subtracts:
            rewards = rewards - passive_rewards.repeat(self._envs_per_day)
        # A new day starts like its twin's, so the potential is zero at both ends of an episode.
        after = np.asarray(observations), np.asarray(passive_observations)
        return observations, self._shaping.rewards(rewards, after), ended, infos


class _SharedDays(VecEnvAround):
    """Neighbouring envs meet the same day and noise."""

    def __init__(self, batch: VectorEnv[Any, Any, Any], envs_per_day: int) -> None:
        super().__init__(batch)
        self._envs_per_day = envs_per_day

    def seed(self, seed: int | None = None) -> list[int | None]:
        seeds = super().seed(seed)
        self._seeds = [seeds[env // self._envs_per_day] for env in range(self.num_envs)]
        return self._seeds
