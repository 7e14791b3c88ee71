"""Analytic policy gradients: descent on the objective itself, through whole episodes."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn

from mgym import InputError, Task

from .. import baseline_ahead
from ..arrays import Array, Arrays
from ..differentiable import require_support
from ..network import Network
from ..recipes import Recipe, practice_tasks
from ..training_env import outputs_of, sampled
from .backpropagation import Practice
from .base import OPTIMISERS, Learner, require_finite

_ARGUMENTS = {"batch_size": np.inf, "max_grad_norm": 0.01}
"""With their defaults."""
_LEAST_CHANCE = 0.03
"""Of a step being learned from. One without a slope still draws large outputs back."""


class Apg(Learner):
    """It plays a batch of episodes on each practice site in turn, and descends on their slopes."""

    def __init__(self, task: Task, recipe: Recipe, seed: int) -> None:
        require_support(task)
        for name in recipe.arguments.keys() - _ARGUMENTS.keys():
            raise InputError.unknown("argument of apg", name, list(_ARGUMENTS))
        self._arguments = _ARGUMENTS | recipe.arguments
        for name in (name for name, value in self._arguments.items() if not value > 0):
            raise InputError(f"The argument {name} of apg should be above zero.")
        sites = practice_tasks(task, recipe)
        self._head, self._normalisation, rewards = sampled(sites[0], recipe)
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
            inputs, slopes, self._cost = practice.lessons(self.network(), noise, generator)
            require_finite(slopes)
            count = max(round(batch_steps / self._arguments["batch_size"]), 1)
            drawn, weights = _drawn_by_slope(slopes, generator)
            for rows in filter(len, np.array_split(drawn, count)):
                parts = inputs[rows], slopes[rows], weights[rows] * (count / batch_steps)
                self._descend(*map(torch.from_numpy, parts))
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

    def _descend(self, inputs: Tensor, slopes: Tensor, weights: Tensor) -> None:
        outputs = self._network(inputs)
        self._optimiser.zero_grad()
        (((slopes + self._action_cost() * outputs) * outputs).sum(1) @ weights).backward()
        # A rare episode has a huge gradient, and must not count for more than any other batch.
        nn.utils.clip_grad_norm_(self._network.parameters(), self._arguments["max_grad_norm"])
        self._optimiser.param_groups[0]["lr"] = self._learning_rate()
        self._optimiser.step()

    def _actor(self) -> Iterable[nn.Module]:
        return self._network

    def _tensors(self) -> dict[str, Tensor]:
        return dict(self._network.state_dict())

    def _optimisers(self) -> list[torch.optim.Optimizer]:
        return [self._optimiser]


def _drawn_by_slope(slopes: Array, generator: np.random.Generator) -> tuple[Array, Array]:
    """Some rows in a random order, and by row the weight that makes up for those left out.

    A tenth of the steps hold nearly all of a gradient, so steep ones are drawn most (importance
    sampling).
    """
    steepness = np.sqrt(np.vecdot(slopes, slopes))
    chances = np.clip(steepness / max(steepness.mean(), 1e-30), _LEAST_CHANCE, 1)
    drawn = np.flatnonzero(generator.random(len(chances)) < chances)
    return generator.permutation(drawn), 1 / chances


def _perceptron(widths: list[int]) -> nn.Sequential:
    """Its outputs start near zero."""
    linears = [nn.Linear(inputs, outputs) for inputs, outputs in pairwise(widths)]
    for linear in linears:
        nn.init.orthogonal_(linear.weight, 0.01 if linear is linears[-1] else 1.0)
        nn.init.zeros_(linear.bias)
    return nn.Sequential(*[part for linear in linears for part in (linear, nn.ReLU())][:-1])
