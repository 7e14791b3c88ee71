"""What all algorithms share: rounds, schedules, and a state that a checkpoint holds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np
import torch

from mgym import InputError, Task

from ..archives import under, within
from ..arrays import Array, Arrays
from ..network import Layer, Network
from ..recipes import Recipe
from .muon import Muon

OPTIMISERS = {"adam": torch.optim.Adam, "muon": Muon}
_COSTLY_SHARE = 2 / 3
"""Of a run. After it, actions cost nothing, so the policy ends unbiased."""


class Learner(ABC):
    """Each round starts on fresh days from a seed of its own, so a resumed run repeats exactly."""

    def __init__(self, task: Task, recipe: Recipe, seed: int, episode_steps: int) -> None:
        self.task, self.recipe, self.seed = task, recipe, seed
        day_steps = recipe.envs * episode_steps
        self._round_steps = day_steps * math.ceil(recipe.steps / recipe.validations / day_steps)
        self.rounds = math.ceil(recipe.steps / self._round_steps)
        self._last_start = self._round_steps * (self.rounds - 1)

    @property
    @abstractmethod
    def steps(self) -> int:
        """So far."""

    @abstractmethod
    def learn(self, round_index: int) -> None: ...

    @abstractmethod
    def network(self) -> Network: ...

    @abstractmethod
    def figures(self) -> dict[str, float]:
        """Of the last update."""

    @abstractmethod
    def _actor(self) -> Iterable[torch.nn.Module]:
        """The modules from an observation to the outputs without noise."""

    @abstractmethod
    def _tensors(self) -> dict[str, torch.Tensor]: ...

    @abstractmethod
    def _optimisers(self) -> list[torch.optim.Optimizer]: ...

    def state(self) -> Arrays:
        """All that the next round depends on."""
        arrays = under("policy", {name: _copy(each) for name, each in self._tensors().items()})
        for number, optimiser in enumerate(self._optimisers()):
            for index, moments in optimiser.state_dict()["state"].items():
                copies = {name: _copy(each) for name, each in moments.items()}
                arrays |= under(f"optimiser_{number}/{index}", copies)
        return arrays

    def restore(self, arrays: Arrays) -> None:
        for name, tensor in self._tensors().items():
            tensor.data.copy_(torch.tensor(arrays[f"policy/{name}"]))
        for number, optimiser in enumerate(self._optimisers()):
            moments: dict[int, dict[str, torch.Tensor]] = {}
            for key, array in within(arrays, f"optimiser_{number}").items():
                index, name = key.split("/")
                moments.setdefault(int(index), {})[name] = torch.tensor(array)
            optimiser.load_state_dict(optimiser.state_dict() | {"state": moments})

    def _layers(self) -> tuple[Layer, ...]:
        layers: list[Layer] = []
        for module in self._actor():
            if isinstance(module, torch.nn.Linear):
                layers.append(Layer(_copy(module.weight).T, _copy(module.bias), "none"))
            else:
                layers[-1] = layers[-1]._replace(activation=type(module).__name__.lower())
        return tuple(layers)

    def _seed_of(self, round_index: int) -> int:
        return int(np.random.SeedSequence([self.seed, round_index]).generate_state(1)[0])

    def _noise(self) -> float:
        recipe, done = self.recipe, self.steps / max(self._last_start, 1)
        final = recipe.final_exploration or recipe.exploration
        return float(recipe.exploration ** (1 - done) * final**done)

    def _action_cost(self) -> float:
        done = self.steps / max(self._last_start, 1)
        return self.recipe.rewards.action_cost * max(1 - done / _COSTLY_SHARE, 0)

    def _learning_rate(self) -> float:
        """It stops just short of zero."""
        end = self._last_start + 1.1 * self._round_steps
        return self.recipe.learning_rate * max(1 - self.steps / end, 0)


def require_finite(*arrays: Array) -> None:
    if not all(np.isfinite(each).all() for each in arrays):
        raise InputError("Training diverged. Try a lower learning_rate in a --recipe.")


def _copy(tensor: torch.Tensor) -> Array:
    return tensor.detach().numpy().copy()
