"""How the cost of whole episodes changes with each of a network's outputs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from mgym import Task
from mgym.toolkit import Ratings, Recorder, Recording

from ..arrays import Array
from ..baseline_ahead import baseline_ahead, order_hours
from ..differentiable import Episodes, cost_and_slopes, require_support
from ..network import DeadBands, Head, Network
from ..scales import USUAL_PRICE
from ..thresholds import Thresholds


class Lessons(NamedTuple):
    """The steps of a batch of episodes, a row each."""

    inputs: Array
    slopes: Array
    """Of an episode's cost by each output, times the episode's steps."""
    mean_cost: float


class Practice:
    """Gradients go through the simulator and the head, but not through the network's later outputs.

    At an optimum that path adds nothing but noise (the envelope theorem).
    """

    def __init__(self, task: Task, envs: int, head: Head, looks_ahead: bool) -> None:
        require_support(task)
        self._hours = order_hours(task.site) if looks_ahead else None
        self._task, self._recorder = task, Recorder(task, "train", envs)
        self.observation_names = names = self._recorder.observation_names
        if isinstance(head, Thresholds):
            head = head.on(task, names, head.output_names)
        self._head = head

    def lessons(self, network: Network, noise: float, generator: np.random.Generator) -> Lessons:
        """Play new episodes."""
        recording = self._recorder.record(int(generator.integers(2**62)))
        episodes = Episodes(self._task, recording, self.observation_names, torch.zeros(0))
        actor = _Actor(network._replace(head=self._head), noise, generator, recording, self._hours)
        feedback = actor.feedback if isinstance(self._head, Thresholds) else None
        costs, by_action = cost_and_slopes(self._task, episodes, actor, feedback)
        unit = self._unit(recording.vectors[0])
        weights = by_action.numpy() * (len(by_action) / unit[:, None])
        slopes = self._by_output(*map(_rows, (weights, actor.outputs, actor.seen)))
        return Lessons(_rows(actor.inputs), slopes, float(np.mean(costs.numpy() / unit)))

    def _by_output(self, by_action: Array, outputs: Array, seen: Array) -> Array:
        if isinstance(self._head, Thresholds):
            return np.asarray(np.einsum("ra,rao->ro", by_action, self._head.slopes(outputs, seen)))
        assert isinstance(self._head, DeadBands)
        beyond = np.abs(self._head(outputs))
        return np.asarray(by_action * ((beyond > 0) & (beyond < 1)))

    def _unit(self, first: Array) -> Array:
        """What it costs to fill all stores each day. Unscaled, dear days would drown the rest."""
        site = self._task.site
        price: Array = np.full(len(first), self._task.price_level, np.float32)
        if site.trades_day_ahead:
            price = USUAL_PRICE * np.exp(first[:, self.observation_names.index("log_price_level")])
        return price * Ratings.of(site).storable_kwh * site.episode_days


class _Actor:
    """A network under noise. It keeps what it has seen and given, by step and env."""

    def __init__(
        self,
        network: Network,
        noise: float,
        generator: np.random.Generator,
        recording: Recording,
        order_hours: range | None,
    ) -> None:
        self._network, self._start, self._order_hours = network, recording.start, order_hours
        self._step, shape = 0, recording.vectors.shape[:2]
        self.seen = np.empty_like(recording.vectors)
        self.inputs = np.empty((*shape, len(network.layers[0].weights)), np.float32)
        count = len(network.layers[-1].biases)
        self.outputs = noise * generator.standard_normal((*shape, count), np.float32)

    def __call__(self, observations: Tensor) -> Tensor:
        network, step, hours = self._network, self._step, self._order_hours
        self.seen[step], self._step = observations.numpy(), step + 1
        ahead = None if hours is None else baseline_ahead(self._start, step, hours)
        self.inputs[step] = network.inputs(self.seen[step], ahead)
        self.outputs[step] += network.outputs(self.inputs[step])
        act = network.head.actions if isinstance(network.head, Thresholds) else network.head
        return torch.from_numpy(act(self.outputs[step], self.seen[step]).astype(np.float32))

    def feedback(self, steps: slice, changed: Sequence[int]) -> tuple[list[int], Tensor]:
        head = self._network.head
        assert isinstance(head, Thresholds)
        places = [place for place in changed if place in head.places_read]
        outputs, seen = self.outputs[steps], self.seen[steps]
        slopes = torch.from_numpy(
            head.slopes(_rows(outputs), _rows(seen), np.array(places, np.int64))
        )
        return places, torch.unflatten(slopes, 0, seen.shape[:2]).movedim(1, -1).contiguous()


def _rows(by_step_and_env: Array) -> Array:
    return by_step_and_env.reshape(-1, by_step_and_env.shape[2])
