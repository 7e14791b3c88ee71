"""A user's own wrapper may do anything in its `step`. So a copy is tried against its replay."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any
from unittest.mock import MagicMock

import gymnasium as gym
import numpy as np
from gymnasium.utils.env_checker import data_equivalence

from ...data.site_days import days_of
from ...envs.tasks import Task
from ...errors import InputError, warn
from .layers import CURE, Replay, inner_of, replay_of

_LIBRARIES = ("gymnasium.", "stable_baselines3.", "sb3_contrib.", "mgym.", "mgym_agents.")
_MOVES = ("step", "reset", "step_async", "step_wait")
_MOST_STEPS = 100


def require_replayable(layer: Any, task: Task) -> None:
    name, moves = type(layer).__name__, (getattr(type(layer), each, None) for each in _MOVES)
    if not inner_of(layer) or all(m.__module__.startswith(_LIBRARIES) for m in moves if m):
        return
    try:
        changed = next(_changes(layer, task), None)
    except Exception as error:
        warn(name, f"mgym could not try it ({error!r:.100}), and takes it to change only rewards.")
        return
    if changed:
        raise InputError(
            f"The model was trained behind {name}, which changes its {changed} in a way that "
            f"cannot be replayed. {CURE}"
        )


def _changes(layer: Any, task: Task) -> Iterator[str]:
    is_vector = "venv" in vars(layer)
    stand_in = (_VectorStandIn if is_vector else _StandIn)(inner_of(layer), task)
    tried, (seeing, doing) = (
        _copy_over(layer, stand_in),
        _kept(replay_of(_copy_over(layer, stand_in))),
    )
    actions = deepcopy(layer.action_space)
    actions.seed(0)
    seen = tried.reset() if is_vector else tried.reset(seed=0)[0]
    for _ in range(_MOST_STEPS):
        if not _same(seen, seeing(stand_in.observation)):
            yield "observations"
        action = np.array([actions.sample()] * layer.num_envs) if is_vector else actions.sample()
        seen, *_ = tried.step(deepcopy(action))
        if not _same(stand_in.action, doing(action)):
            yield "actions"
        if stand_in.ended:
            return


def _kept(replay: Replay) -> tuple[Any, Any]:
    return replay.seeing or deepcopy, replay.doing or deepcopy


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, dict):
        return bool(data_equivalence(dict(one), dict(other)))
    return np.shape(one) == np.shape(other) and np.allclose(one, other, atol=1e-6)


def _copy_over(layer: Any, stand_in: Any) -> Any:
    """What it holds of the envs beneath it becomes the stand-in, so those stay as they are."""
    replaced, inner = {}, layer
    while (inner := inner_of(inner)) is not None:
        replaced[id(inner)] = stand_in if inner_of(inner) else stand_in.unwrapped
    own = replaced[id(layer)] = object.__new__(type(layer))
    replaced[id(inner_of(layer))] = stand_in
    for name, value in vars(layer).items():
        try:
            vars(own)[name] = deepcopy(value, replaced)
        except Exception:  # such as an open log, which should not get the trial's steps anyway
            vars(own)[name] = MagicMock()
    return own


class _StandIn(gym.Wrapper[Any, Any, Any, Any]):
    """It has the spaces of `inner`, drawn observations, and the rewards and infos of `passive`."""

    def __init__(self, inner: Any, task: Task) -> None:
        split = days_of(task.site).any_split
        super().__init__(gym.make(task.id, site=task.site, split=split, signals=not task.sizes))
        self.observation_space = deepcopy(inner.observation_space)
        self.observation_space.seed(0)
        self.action_space, self._rest = inner.action_space, np.zeros(len(task.action_names))
        self.observation: Any = None
        self.ended = False

    def reset(self, **options: Any) -> Any:
        return self._drawn(), self.env.reset(seed=0)[1]

    def step(self, action: Any) -> Any:
        self.action, (_, reward, self.ended, *rest) = action, self.env.step(self._rest)
        return self._drawn(), reward, self.ended, *rest

    def _drawn(self) -> Any:
        self.observation = self._sample()
        return deepcopy(self.observation)  # a wrapper may change it in place

    def _sample(self) -> Any:
        return self.observation_space.sample()


class _VectorStandIn(_StandIn):
    """The same, as Stable-Baselines3's `VecEnv`."""

    def __init__(self, inner: Any, task: Task) -> None:
        super().__init__(inner, task)
        self.num_envs = inner.num_envs

    def reset(self, **options: Any) -> Any:
        return super().reset()[0]

    def step_async(self, actions: Any) -> None:
        self.action = actions

    def step_wait(self) -> Any:
        seen, reward, _, _, info = super().step(self.action)
        count = self.num_envs
        return (
            seen,
            np.full(count, reward),
            np.zeros(count, bool),
            [dict(info) for _ in range(count)],
        )

    def _sample(self) -> Any:
        one = super()._sample()
        if isinstance(one, dict):
            return {name: np.array([values] * self.num_envs) for name, values in one.items()}
        return np.array([one] * self.num_envs)
