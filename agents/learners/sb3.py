"""What the algorithms of Stable-Baselines3 share."""

import inspect
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

import numpy as np
import torch
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.logger import Logger

from mgym import InputError, Task

from ..arrays import Arrays
from ..network import Network
from ..recipes import Recipe
from ..training_env import TrainingEnv
from .base import OPTIMISERS, Learner

Model = TypeVar("Model", bound=BaseAlgorithm)


class Sb3Learner(Learner, Generic[Model]):
    model: Model
    _counters: tuple[str, ...] = ("num_timesteps", "_n_updates")
    """The model's attributes that say how far it has come."""

    def __init__(
        self,
        task: Task,
        recipe: Recipe,
        seed: int,
        others: Sequence[Task] = (),
        envs: TrainingEnv | None = None,
    ) -> None:
        self.envs = envs or TrainingEnv(task, recipe, others)
        super().__init__(task, recipe, seed, self.envs.episode_steps)

    @property
    def steps(self) -> int:
        return self.model.num_timesteps

    @abstractmethod
    def _explore(self, noise: float) -> None: ...

    def learn(self, round_index: int) -> None:
        self._seed_round(round_index)
        self.envs.action_cost = self._action_cost()
        self._explore(self._noise())
        self.model.learn(self._round_steps, reset_num_timesteps=False, log_interval=None)  # type: ignore[arg-type]

    def network(self) -> Network:
        return Network(self.envs.normalisation, self._layers(), self.envs.head)

    def figures(self) -> dict[str, float]:
        """Those that Stable-Baselines3 logged at the last update."""
        return {name: float(value) for name, value in self.model.logger.name_to_value.items()}

    def state(self) -> Arrays:
        return super().state() | {
            name: np.array(getattr(self.model, name)) for name in self._counters
        }

    def restore(self, arrays: Arrays) -> None:
        for name in self._counters:
            setattr(self.model, name, int(arrays[name]))
        super().restore(arrays)

    def _seed_round(self, round_index: int) -> int:
        seed = self._seed_of(round_index)
        self.envs.turn = self.steps // (self.recipe.envs * self.envs.episode_steps)
        self.model.set_env(self.envs, force_reset=True)
        self.model.set_random_seed(seed)
        return seed

    def _tensors(self) -> dict[str, torch.Tensor]:
        return dict(self.model.policy.state_dict())

    def _built(self, algorithm: type[Model], **own: Any) -> Model:
        """`own` arguments stand unless the recipe has them too."""
        recipe = self.recipe
        fixed: dict[str, Any] = {
            "policy": "MlpPolicy",
            "env": self.envs,
            "learning_rate": recipe.learning_rate,
            "policy_kwargs": {
                "net_arch": list(recipe.layers),
                "activation_fn": torch.nn.ReLU,
                "optimizer_class": OPTIMISERS[recipe.optimiser],
                "optimizer_kwargs": {"fused": True, "eps": 1e-5},
            },
            "seed": self.seed,
            "device": "cpu",
        }
        known = [name for name in inspect.signature(algorithm).parameters if name not in fixed]
        for name in recipe.arguments:
            if name not in known:
                raise InputError.unknown(f"argument of {algorithm.__name__}", name, known)
        arguments: dict[str, Any] = {**own, **recipe.arguments, **fixed}
        try:
            model = algorithm(**arguments)
        except (AssertionError, TypeError, ValueError) as error:
            raise InputError(f"{algorithm.__name__} refuses the recipe: {error}") from None
        model.lr_schedule = lambda _: self._learning_rate()  # its own would start anew each round
        model.set_logger(Logger(None, []))
        return model
