"""The env that a learner meets: shaped rewards, and everything at a scale of about one."""

import re
from collections.abc import Sequence
from typing import Any

import gymnasium as gym
import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnvObs, VecEnvStepReturn, VecEnvWrapper

from mgym import InputError, Task
from mgym.wrappers import discrete

from .arrays import Array
from .matching import heads_on
from .network import Choices, DeadBands, Head, Normalisation, inputs_for
from .recipes import Recipe, practised
from .rewards import Envs, ShapedRewards
from .thresholds import Thresholds

_SAMPLE_DAYS, _SAMPLE_NOISE = 256, 0.3
_COUNTED_SAMPLE_DAYS = 32
"""In a suite, the sample comes out of the budget."""
_LEAST_SPREAD = 0.1
"""An entry that hardly moves in the sample is not magnified without limit."""
_MOST_CHOICES = 4096
_WIDEST_THRESHOLD = 1000.0


class TrainingEnv(VecEnvWrapper):
    """Scales are fixed before training, so that they are no state of it, and no moving target.

    Several sites take turns, with an episode each.
    """

    action_cost = 0.0
    """Of a whole day at 1 in one entry. It draws a policy back from where it has no effect."""
    turn = 0
    """The episodes so far."""

    def __init__(
        self, task: Task, recipe: Recipe, others: Sequence[Task] = (), counted: Envs | None = None
    ) -> None:
        task = practised(task, recipe.practice_site)
        self.head, self.normalisation, rewards = sampled(task, recipe, others, counted)
        self.episode_steps, days = len(rewards), recipe.envs // recipe.envs_per_day
        self._sites = []
        heads = self.head, *heads_on(others, self.head, task)
        for each, head in zip((task, *others), heads, strict=True):
            own = rewards if each is task else _under_noise(each, recipe)[2]
            envs = ShapedRewards(each, days, recipe.envs_per_day, recipe.rewards, counted)
            self._sites.append((envs, head, 1 / (float(own.sum(axis=0).std()) or 1.0)))
        super().__init__(
            self._sites[0][0],
            gym.spaces.Box(-np.inf, np.inf, self.normalisation.centre.shape, np.float32),
            outputs_of(self.head),
        )

    def seed(self, seed: int | None = None) -> Sequence[int | None]:
        seeds = [envs.seed(seed) for envs, *_ in self._sites]
        return seeds[0]

    def reset(self) -> VecEnvObs:
        self.venv, self._head, self._reward_scale = self._sites[self.turn % len(self._sites)]
        return self._inputs(self.venv.reset())

    def step_async(self, actions: Array) -> None:
        if isinstance(self.head, Choices):
            actions = played = self.head.choices[actions]
        else:
            played = self._head(actions, self._seen)
        self._cost = self.action_cost / self.episode_steps * np.vecdot(actions, actions)
        self.venv.step_async(played)

    def step_wait(self) -> VecEnvStepReturn:
        # The terminal observation stays unscaled: no day is cut short, so it is never valued.
        observations, rewards, ended, infos = self.venv.step_wait()
        rewards = rewards * self._reward_scale - self._cost
        if ended[0] and len(self._sites) > 1:
            self.turn += 1
            return self.reset(), rewards, ended, infos
        return self._inputs(observations), rewards, ended, infos

    def _inputs(self, observations: VecEnvObs) -> Array:
        self._seen = np.asarray(observations)
        return self.normalisation(inputs_for(self._head, self._seen))


def sampled(
    task: Task, recipe: Recipe, others: Sequence[Task] = (), counted: Envs | None = None
) -> tuple[Head, Normalisation, Array]:
    """The recipe's head, and from training days under noise, the inputs' scales and the rewards.

    The scales also count the days of `others`.
    """
    head, inputs, rewards = _under_noise(task, recipe, counted)
    inputs += [row for each in others for row in _under_noise(each, recipe)[1]]
    centre = np.mean(inputs, axis=(0, 1), dtype=float)
    scale = 1 / np.maximum(np.std(inputs, axis=(0, 1), dtype=float), _LEAST_SPREAD)
    return head, Normalisation(centre.astype(np.float32), scale.astype(np.float32)), rewards


def _under_noise(
    task: Task, recipe: Recipe, counted: Envs | None = None
) -> tuple[Head, list[Array], Array]:
    """The head, and by step its inputs and the rewards."""
    days = _COUNTED_SAMPLE_DAYS if counted else _SAMPLE_DAYS
    envs = ShapedRewards(task, days, 1, recipe.rewards, counted)
    head, generator = head_for(task, recipe, envs.names), np.random.default_rng(0)
    width = len(head.output_names if isinstance(head, Thresholds) else task.action_names)
    envs.seed(0)
    seen, inputs, rewards, ended = envs.reset(), [], [], np.zeros(1, bool)
    while not ended[0]:
        seen, noise = np.asarray(seen), generator.normal(0, _SAMPLE_NOISE, (envs.num_envs, width))
        inputs.append(inputs_for(head, seen))
        seen, reward, ended, _ = envs.step(
            head(noise, seen) if isinstance(head, Thresholds) else noise
        )
        rewards.append(reward)
    return head, inputs, np.array(rewards)


def head_for(task: Task, recipe: Recipe, observation_names: Sequence[str]) -> Head:
    if recipe.outputs == "thresholds":
        options = bool(recipe.pump_thresholds), bool(recipe.weigh_switches)
        return Thresholds.of(task, observation_names, (), *options)
    return _choices(task, recipe.levels) if recipe.levels else _dead_bands(task, recipe)


def outputs_of(head: Head) -> gym.Space[Any]:
    if isinstance(head, Choices):
        return gym.spaces.Discrete(len(head.choices))
    if isinstance(head, Thresholds):
        return gym.spaces.Box(-_WIDEST_THRESHOLD, _WIDEST_THRESHOLD, (len(head.output_names),))
    assert isinstance(head, DeadBands)
    return gym.spaces.Box(head.band_low - 1, head.band_high + 1)


def _dead_bands(task: Task, recipe: Recipe) -> DeadBands:
    by_kind = {str(kind): band for kind, band in recipe.dead_bands.items()}
    # By a name's last word, so that a heating_setpoint is a setpoint.
    bands = [by_kind.get(re.split(r"[._]", name)[-1], (0, 0)) for name in task.action_names]
    return DeadBands(*np.array(bands, np.float32).T)


def _choices(task: Task, levels: int) -> Choices:
    env = discrete(gym.make(task.id, site=task.site), levels)
    assert isinstance(env, gym.ActionWrapper)
    assert isinstance(env.action_space, gym.spaces.Discrete)
    if (count := int(env.action_space.n)) > _MOST_CHOICES:
        raise InputError(
            f"With {levels} levels, mgym.wrappers.discrete gives {task.id} {count:,} actions, and "
            f"DQN is trained on at most {_MOST_CHOICES:,}. Use --algo ppo, sac or td3."
        )
    return Choices(env.action(np.arange(count)))
