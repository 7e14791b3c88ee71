"""How the cost of whole episodes changes with each of a network's outputs."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch
from torch import Tensor

from mgym import Task
from mgym.toolkit import Ratings

from ..arrays import Array
from ..baseline_ahead import baseline_ahead, order_hours
from ..differentiable import DifferentiableEnv
from ..network import DeadBands, Head, Network
from ..scales import USUAL_PRICE
from ..thresholds import Thresholds

_MOVING = {"soc", "soc_over_plan", "air", "mass", "peak"}
_PLANNED = {"standing_charge", "standing_setpoint", "bid", "offer"}
"""Of the entries that the controller reads, those that earlier steps or a plan have a slope on."""


class Practice:
    """Gradients go through the simulator and the head, but not through the network's later outputs.

    At an optimum that path adds nothing but noise (the envelope theorem).
    """

    def __init__(self, task: Task, envs: int, head: Head, looks_ahead: bool) -> None:
        self._hours = order_hours(task.site) if looks_ahead else None
        self._task, self._env = task, DifferentiableEnv(task.id, envs, task.site)
        self.observation_names = names = self._env.observation_names
        if isinstance(head, Thresholds):
            head = Thresholds.of(task, names, head.output_names, head.runs_pumps)
        self._head = head
        moving = _MOVING | _PLANNED if task.plans and task.operates else _MOVING
        self._places = np.flatnonzero([name.rpartition(".")[2] in moving for name in names])

    def slopes(
        self, network: Network, noise: float, generator: np.random.Generator
    ) -> tuple[Array, Array, float]:
        """Play new episodes. Returns each step's inputs, its outputs' slopes, and the mean cost."""
        network = network._replace(head=self._head)
        seen, inputs, outputs = list[Array](), list[Array](), list[Tensor]()

        def actor(observations: Tensor) -> Tensor:
            seen.append(observations.detach().numpy())
            view, hours = self._env.first_view, self._hours
            ahead = None if hours is None else baseline_ahead(view, len(outputs), hours)
            inputs.append(network.inputs(seen[-1], ahead))
            values = network.outputs(inputs[-1])
            values += noise * generator.standard_normal(values.shape, np.float32)
            outputs.append(torch.from_numpy(values).requires_grad_())
            return self._actions(outputs[-1], observations)

        with _without_collecting():
            ledger = self._env.play(actor, int(generator.integers(2**62)))
            costs = torch.stack(list(ledger.values())).sum(0) / torch.tensor(self._unit(seen[0]))
            slopes = torch.cat(torch.autograd.grad(costs.sum(), outputs)) * len(outputs)
        return np.concatenate(inputs), slopes.numpy(), costs.mean().item()

    def _actions(self, outputs: Tensor, observations: Tensor) -> Tensor:
        if isinstance(self._head, DeadBands):
            low, high = map(torch.from_numpy, self._head)
            return (outputs - high).relu() - (low - outputs).relu()
        return _Controlled.apply(outputs, observations, self._head, self._places)  # type: ignore[no-untyped-call]

    def _unit(self, first: Array) -> Array:
        """What it costs to fill all stores each day. Unscaled, dear days would drown the rest."""
        site = self._task.site
        price: Array = np.full(len(first), self._task.price_level, np.float32)
        if site.trades_day_ahead:
            price = USUAL_PRICE * np.exp(first[:, self.observation_names.index("log_price_level")])
        return price * Ratings.of(site).storable_kwh * site.episode_days


class _Controlled(torch.autograd.Function):
    """The compiled controller, as an operation of PyTorch's."""

    @staticmethod
    def forward(
        call: Any, outputs: Tensor, seen: Tensor, head: Thresholds, places: Array
    ) -> Tensor:
        call.given = head, outputs.numpy(), seen.numpy(), places
        return torch.from_numpy(head.actions(*call.given[1:3]).astype(np.float32))

    @staticmethod
    def backward(call: Any, weights: Tensor) -> tuple[Tensor, Tensor, None, None]:
        head, outputs, seen, places = call.given
        slopes = head.slopes(outputs, seen, places, weights.numpy()).astype(np.float32)
        by_seen, count = np.zeros_like(seen), outputs.shape[1]
        by_seen[:, places] = slopes[:, count:]
        return torch.from_numpy(slopes[:, :count]), torch.from_numpy(by_seen), None, None


@contextmanager
def _without_collecting() -> Iterator[None]:
    """An episode makes thousands of tensors, and searching them for cycles is slow."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
