"""Analytic policy gradients: descent on the objective itself, through whole episodes."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn

from mgym import InputError, Task

from .. import baseline_ahead
from ..arrays import Arrays
from ..differentiable import require_support
from ..network import Network
from ..recipes import Recipe, practised
from ..training_env import outputs_of, sampled
from .backpropagation import Practice
from .base import OPTIMISERS, Learner

_LONGEST_GRADIENT = 0.01


class Apg(Learner):
    """It plays a batch of episodes on each practice site in turn, and descends on their slopes."""

    def __init__(self, task: Task, recipe: Recipe, seed: int) -> None:
        require_support(task)
        for name in recipe.arguments.keys() - {"batch_size"}:
            raise InputError.unknown("argument of apg", name, ["batch_size"])
        own = practised(task, recipe.practice_site)
        sites = [own, *(practised(own, changes) for changes in recipe.more_sites or ())]
        self._head, self._normalisation, rewards = sampled(own, recipe)
        looks_ahead = bool(recipe.baseline_ahead)
        self._practices = [Practice(each, recipe.envs, self._head, looks_ahead) for each in sites]
        if len({each.observation_names for each in self._practices}) > 1:
            raise InputError("Each of the recipe's more_sites needs the site's own observations.")
        self._episode_steps, self._steps, self._cost = len(rewards), 0, 0.0
        super().__init__(task, recipe, seed, self._episode_steps)
        torch.manual_seed(seed)
        (outputs,) = outputs_of(self._head).shape or ()
        inputs = len(self._normalisation.centre) + looks_ahead * baseline_ahead.WIDTH
        self._network = _perceptron([inputs, *recipe.layers, outputs])
        self._optimiser = OPTIMISERS[recipe.optimiser](self._network.parameters(), fused=True)

    @property
    def steps(self) -> int:
        return self._steps

    def learn(self, round_index: int) -> None:
        generator, noise = np.random.default_rng(self._seed_of(round_index)), self._noise()
        batch_steps = self.recipe.envs * self._episode_steps
        for _ in range(self._round_steps // batch_steps):
            practice = self._practices[self._steps // batch_steps % len(self._practices)]
            inputs, slopes, self._cost = practice.slopes(self.network(), noise, generator)
            count = max(round(batch_steps / self.recipe.arguments.get("batch_size", np.inf)), 1)
            for rows in np.array_split(generator.permutation(batch_steps), count):
                self._descend(torch.from_numpy(inputs[rows]), torch.from_numpy(slopes[rows]))
            self._steps += batch_steps

    def network(self) -> Network:
        return Network(self._normalisation, self._layers(), self._head)

    def figures(self) -> dict[str, float]:
        return {"train/cost": self._cost}

    def state(self) -> Arrays:
        return super().state() | {"steps": np.array(self._steps)}

    def restore(self, arrays: Arrays) -> None:
        super().restore(arrays)
        self._steps = int(arrays["steps"])

    def _descend(self, inputs: Tensor, slopes: Tensor) -> None:
        outputs = self._network(inputs)
        self._optimiser.zero_grad()
        ((slopes + self._action_cost() * outputs) * outputs).sum(1).mean().backward()
        # A rare episode has a huge gradient, and must not count for more than any other batch.
        nn.utils.clip_grad_norm_(self._network.parameters(), _LONGEST_GRADIENT)
        self._optimiser.param_groups[0]["lr"] = self._learning_rate()
        self._optimiser.step()

    def _actor(self) -> Iterable[nn.Module]:
        return self._network

    def _tensors(self) -> dict[str, Tensor]:
        return dict(self._network.state_dict())

    def _optimisers(self) -> list[torch.optim.Optimizer]:
        return [self._optimiser]


def _perceptron(widths: list[int]) -> nn.Sequential:
    """Its outputs start near zero."""
    linears = [nn.Linear(inputs, outputs) for inputs, outputs in pairwise(widths)]
    for linear in linears:
        nn.init.orthogonal_(linear.weight, 0.01 if linear is linears[-1] else 1.0)
        nn.init.zeros_(linear.bias)
    return nn.Sequential(*[part for linear in linears for part in (linear, nn.ReLU())][:-1])
