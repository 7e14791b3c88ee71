"""PPO (Schulman et al., 2017), on rollouts of whole days."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import torch
from stable_baselines3 import PPO
from stable_baselines3.common.buffers import RolloutBuffer

from mgym import Task

from ..arrays import Array
from ..recipes import Recipe
from ..training_env import TrainingEnv
from .sb3 import Sb3Learner


class Ppo(Sb3Learner[PPO]):
    _learns_luck = True

    def __init__(
        self,
        task: Task,
        recipe: Recipe,
        seed: int,
        others: Sequence[Task] = (),
        envs: TrainingEnv | None = None,
    ) -> None:
        super().__init__(task, recipe, seed, others, envs)
        self.model = self._built(
            PPO,
            # All envs are at the same time of day, so a shorter rollout would see only a part.
            n_steps=self.envs.episode_steps,
            rollout_buffer_class=AdvantagesWithinDays,
            rollout_buffer_kwargs={
                "envs_per_day": recipe.envs_per_day,
                "with_luck": self._learns_luck,
            },
        )
        self.model.policy.log_std.data.fill_(math.log(recipe.exploration))

    def _explore(self, noise: float) -> None:
        if self.recipe.final_exploration:  # otherwise PPO learns its noise
            self.model.policy.log_std.requires_grad_(False).fill_(math.log(noise))

    def _actor(self) -> Iterable[torch.nn.Module]:
        return *self.model.policy.mlp_extractor.policy_net, self.model.policy.action_net

    def _optimisers(self) -> list[torch.optim.Optimizer]:
        return [self.model.policy.optimizer]


class ThresholdPpo(Ppo):
    """Its critic learns only how the envs of a day differ, as nothing else reaches an advantage."""

    _learns_luck = False


class AdvantagesWithinDays(RolloutBuffer):
    """An action is judged against the others that met the same day and noise.

    That takes the luck of later prices out of the advantage, which no critic can foresee
    (input-dependent baselines, Mao et al., 2019).
    """

    def __init__(
        self, *arguments: Any, envs_per_day: int, with_luck: bool = True, **named: Any
    ) -> None:
        super().__init__(*arguments, **named)
        self._envs_per_day, self._with_luck = envs_per_day, with_luck

    def compute_returns_and_advantage(self, last_values: torch.Tensor, dones: Array) -> None:
        super().compute_returns_and_advantage(last_values, dones)
        if self._envs_per_day > 1:
            by_day = self.advantages.reshape(self.buffer_size, -1, self._envs_per_day)
            by_day -= by_day.mean(axis=2, keepdims=True)
            if not self._with_luck:
                self.returns = self.values + self.advantages
