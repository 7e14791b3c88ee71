"""Analytic policy gradients: descent on the objective itself, through whole episodes."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Protocol

import numpy as np
import torch
from torch import Tensor, nn

from mgym import InputError, Task

from .. import baseline_ahead
from ..arrays import Array, Arrays
from ..differentiable import require_support
from ..matching import heads_on
from ..network import Layer, Network
from ..recipes import Recipe, practice_tasks
from ..training_env import outputs_of, sampled
from .backpropagation import Lessons, Practice
from .base import OPTIMISERS, Learner, require_finite

_ARGUMENTS = {"batch_size": np.inf, "max_grad_norm": 0.01}
"""With their defaults."""
_LEAST_CHANCE = 0.03
"""Of a step being learned from. One without a slope still draws large outputs back."""


class Source(Protocol):
    def lessons(self, network: Network, noise: float, generator: np.random.Generator) -> Lessons:
        """From a new batch of episodes."""


class Descent(Learner):
    """It plays a batch of episodes from each source in turn, and descends on their slopes."""

    def __init__(
        self,
        task: Task,
        recipe: Recipe,
        seed: int,
        sources: Sequence[Source],
        start: Network,
        episode_steps: int,
    ) -> None:
        for name in recipe.arguments.keys() - _ARGUMENTS.keys():
            raise InputError.unknown("argument of apg", name, list(_ARGUMENTS))
        self._arguments = _ARGUMENTS | recipe.arguments
        for name in (name for name, value in self._arguments.items() if not value > 0):
            raise InputError(f"The argument {name} of apg should be above zero.")
        super().__init__(task, recipe, seed, episode_steps)
        self._sources, self._start, self._network = sources, start, _module_of(start.layers)
        self._episode_steps, self._steps, self._cost = episode_steps, 0, 0.0
        self._optimiser = OPTIMISERS[recipe.optimiser](self._network.parameters(), fused=True)

    @property
    def steps(self) -> int:
        return self._steps

    def learn(self, round_index: int) -> None:
        generator, noise = np.random.default_rng(self._seed_of(round_index)), self._noise()
        batch_steps = self.recipe.envs * self._episode_steps
        for _ in range(self._round_steps // batch_steps):
            source = self._sources[self._steps // batch_steps % len(self._sources)]
            inputs, slopes, self._cost = source.lessons(self.network(), noise, generator)
            require_finite(slopes)
            count = max(round(batch_steps / self._arguments["batch_size"]), 1)
            drawn, weights = _drawn_by_slope(slopes, generator)
            for rows in filter(len, np.array_split(drawn, count)):
                parts = inputs[rows], slopes[rows], weights[rows] * (count / len(slopes))
                self._descend(*map(torch.from_numpy, parts))
            self._steps += batch_steps

    def network(self) -> Network:
        return self._start._replace(layers=self._layers())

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


class Apg(Descent):
    """Its slopes come through the simulator's copy, on each of its practice sites."""

    def __init__(self, task: Task, recipe: Recipe, seed: int, others: Sequence[Task] = ()) -> None:
        require_support(task)
        own, *varied = practice_tasks(task, recipe)
        head, normalisation, rewards = sampled(own, recipe, others)
        looks_ahead = bool(recipe.baseline_ahead)
        practices = [Practice(each, recipe.envs, head, looks_ahead) for each in (own, *varied)]
        if len({each.observation_names for each in practices}) > 1:
            raise InputError("Each of the recipe's more_sites needs the site's own observations.")
        for each, its in zip(others, heads_on(others, head, own), strict=True):
            practices.append(Practice(each, recipe.envs, its, looks_ahead))
        (outputs,) = outputs_of(head).shape or ()
        inputs = len(normalisation.centre) + looks_ahead * baseline_ahead.WIDTH
        start = Network(normalisation, first_layers([inputs, *recipe.layers, outputs], seed), head)
        super().__init__(task, recipe, seed, practices, start, len(rewards))


def _drawn_by_slope(slopes: Array, generator: np.random.Generator) -> tuple[Array, Array]:
    """Some rows in a random order, and by row the weight that makes up for those left out.

    A tenth of the steps hold nearly all of a gradient, so steep ones are drawn most (importance
    sampling).
    """
    steepness = np.sqrt(np.vecdot(slopes, slopes))
    chances = np.clip(steepness / max(steepness.mean(), 1e-30), _LEAST_CHANCE, 1)
    drawn = np.flatnonzero(generator.random(len(chances)) < chances)
    return generator.permutation(drawn), 1 / chances


def first_layers(widths: list[int], seed: int) -> tuple[Layer, ...]:
    """The outputs start near zero."""
    torch.manual_seed(seed)
    linears, layers = [nn.Linear(*each) for each in pairwise(widths)], []
    for linear in linears:
        is_last = linear is linears[-1]
        weights = nn.init.orthogonal_(linear.weight, 0.01 if is_last else 1.0).detach().numpy().T
        layers.append(Layer(weights, np.zeros(linear.out_features), "none" if is_last else "relu"))
    return tuple(layers)


def _module_of(layers: Sequence[Layer]) -> nn.Sequential:
    linears = [nn.Linear(*layer.weights.shape) for layer in layers]
    for linear, layer in zip(linears, layers, strict=True):
        linear.weight.data.copy_(torch.tensor(layer.weights.T))
        linear.bias.data.copy_(torch.tensor(layer.biases))
    return nn.Sequential(*[part for linear in linears for part in (linear, nn.ReLU())][:-1])
