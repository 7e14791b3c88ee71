"""SAC, TD3 and DQN: the algorithms that learn from a replay buffer."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import gymnasium as gym
import numpy as np
import torch
from stable_baselines3 import DQN, SAC, TD3
from stable_baselines3.common.noise import NormalActionNoise
from stable_baselines3.common.off_policy_algorithm import OffPolicyAlgorithm

from mgym import Task

from ..arrays import Arrays
from ..network import Layer, Network
from ..recipes import Recipe
from .sb3 import Sb3Learner

Model = TypeVar("Model", bound=OffPolicyAlgorithm)

_REPLAYED = ("observations", "next_observations", "actions", "rewards", "dones")
_FIRST_TEMPERATURE = 0.001
"""A day's return is about one, so at SAC's usual 1 the entropy would be all that counts."""
_UNTRIED_VALUE = -0.5


class _OffPolicy(Sb3Learner[Model]):
    algorithm: type[Model]

    def __init__(self, task: Task, recipe: Recipe, seed: int, others: Sequence[Task] = ()) -> None:
        super().__init__(task, recipe, seed, others)
        no_timeouts = {"handle_timeout_termination": False}
        self.model = self._built(self.algorithm, replay_buffer_kwargs=no_timeouts)
        self._buffer: Any = self.model.replay_buffer
        # Like PPO, start near `passive`.
        *_, self._last = (each for each in self._actor() if isinstance(each, torch.nn.Linear))
        self._last.weight.data *= 0.01
        self._last.bias.data.zero_()

    def network(self) -> Network:
        network, space = super().network(), self.envs.action_space
        if not isinstance(space, gym.spaces.Box):
            return network
        # The model stretches its squashed outputs over the space.
        stretch = Layer(np.diag(space.high - space.low) / 2, (space.high + space.low) / 2, "none")
        return network._replace(layers=(*network.layers, stretch))

    def state(self) -> Arrays:
        filled = {name: getattr(self._buffer, name)[: self._buffer.size()] for name in _REPLAYED}
        return super().state() | filled | {"position": np.array(self._buffer.pos)}

    def restore(self, arrays: Arrays) -> None:
        super().restore(arrays)
        size = len(arrays["rewards"])
        for name in _REPLAYED:
            getattr(self._buffer, name)[:size] = arrays[name]
        self._buffer.pos = int(arrays["position"])
        self._buffer.full = size == self._buffer.buffer_size


class Sac(_OffPolicy[SAC]):
    """Haarnoja et al. (2018). It learns its noise, from the recipe's `exploration` on."""

    algorithm = SAC

    def __init__(self, task: Task, recipe: Recipe, seed: int, others: Sequence[Task] = ()) -> None:
        super().__init__(task, recipe, seed, others)
        log_std: Any = self.model.actor.log_std
        log_std.bias.data.fill_(math.log(recipe.exploration))
        if self.model.log_ent_coef is not None:
            self.model.log_ent_coef.data.fill_(math.log(_FIRST_TEMPERATURE))

    def _explore(self, noise: float) -> None:
        pass

    def _actor(self) -> Iterable[torch.nn.Module]:
        return *self.model.actor.latent_pi, self.model.actor.mu, torch.nn.Tanh()

    def _optimisers(self) -> list[torch.optim.Optimizer]:
        model = self.model
        optimisers = model.actor.optimizer, model.critic.optimizer, model.ent_coef_optimizer
        return [each for each in optimisers if each is not None]

    def _tensors(self) -> dict[str, torch.Tensor]:
        learned = self.model.log_ent_coef
        return super()._tensors() | ({} if learned is None else {"log_ent_coef": learned})


class Td3(_OffPolicy[TD3]):
    """Fujimoto et al. (2018)."""

    algorithm = TD3

    def _explore(self, noise: float) -> None:
        zeros = np.zeros(len(self.task.action_names))
        self.model.action_noise = NormalActionNoise(zeros, zeros + noise)

    def _actor(self) -> Iterable[torch.nn.Module]:
        return self.model.actor.mu

    def _optimisers(self) -> list[torch.optim.Optimizer]:
        return [self.model.actor.optimizer, self.model.critic.optimizer]


class Dqn(_OffPolicy[DQN]):
    """Mnih et al. (2015). Its noise is the chance of a random action."""

    algorithm = DQN
    _counters = (*Sb3Learner._counters, "_n_calls")

    def __init__(self, task: Task, recipe: Recipe, seed: int, others: Sequence[Task] = ()) -> None:
        super().__init__(task, recipe, seed, others)
        # Most actions are worse than the zero action, so an untried one must not look better.
        values = self._last.bias.data.fill_(_UNTRIED_VALUE)
        values[len(values) // 2] = 0.0
        self.model.q_net_target.load_state_dict(self.model.q_net.state_dict())

    def _explore(self, noise: float) -> None:
        self.model.exploration_rate = noise
        self.model.exploration_schedule = lambda _: noise

    def _actor(self) -> Iterable[torch.nn.Module]:
        return self.model.q_net.q_net

    def _optimisers(self) -> list[torch.optim.Optimizer]:
        return [self.model.policy.optimizer]
