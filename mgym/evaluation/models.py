"""A Stable-Baselines3 model as a policy: with its memory, and behind what it was trained behind."""

import inspect
from collections.abc import Callable, Iterator
from copy import copy, deepcopy
from types import SimpleNamespace
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium import spaces, wrappers

from ..envs.tasks import Task
from ..envs.wrappers.classes import Shielded
from ..envs.wrappers.discrete import decoder_for
from ..errors import InputError
from .policy import Policy
from .replay import batch_for

Step = Callable[[Any], Any]

_FOR_TRAINING = ("env", "_vec_normalize_env", "_logger", "replay_buffer", "rollout_buffer")
_WITH_MEMORY = (wrappers.TimeAwareObservation, wrappers.DelayObservation, wrappers.StickyAction)
_CURE = "Give mgym.evaluate a Policy that does the same."


class ModelPolicy(Policy):
    def __init__(self, model: Any, task: Task) -> None:
        self._model, self._seeing, self._doing = model, list[Step](), list[Step]()
        self._remembers = "state" in inspect.signature(model.predict).parameters
        self.shielded, layers = getattr(model, "shielded", False), list(_layers_of(model))
        seed = getattr(model, "training_seed", getattr(model, "seed", None))
        self.training_seed = seed if isinstance(seed, int) else None  # `seed` may be a method
        for layer in layers:
            self._take_up(layer)
        inner = layers[-1] if layers else model
        if isinstance(space := getattr(inner, "observation_space", None), spaces.Dict):
            self.observation = "both" if "vector" in space.spaces else "dict"
        self._doing.append(decoder_for(task, getattr(inner, "action_space", task.action_space)))
        self.batched = hasattr(model, "observation_space") and not self._seeing + self._doing[1:]
        self.batched &= getattr(model, "_last_lstm_states", None) is None
        if not layers:
            _require_raw_observations(model, task)

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        self._state: Any = None
        for step in self._seeing:
            if isinstance(step, _LastFrames):
                step.frames.clear()

    def act(self, observation: Any) -> Any:
        for step in self._seeing:
            observation = step(observation)
        memory = {}
        if self._remembers and not self.batched:
            memory = {"state": self._state, "episode_start": np.array([self._state is None])}
        action, self._state = self._model.predict(observation, deterministic=True, **memory)
        for step in self._doing:
            action = step(action)
        return action

    def _take_up(self, layer: Any) -> None:
        """Layers come from the outside in."""
        inner, name = (
            getattr(layer, "venv", None) or getattr(layer, "env", None),
            type(layer).__name__,
        )
        if isinstance(layer, _WITH_MEMORY):
            raise InputError(
                f"The model was trained behind {name}, which cannot be replayed. {_CURE}"
            )
        if isinstance(layer, Shielded):
            self.shielded = True
        elif isinstance(layer, gym.ActionWrapper):
            self._doing.append(_detached(layer).action)
        elif isinstance(layer, gym.ObservationWrapper):
            self._seeing.insert(0, _detached(layer).observation)
        elif isinstance(layer, wrappers.FrameStackObservation):
            padding = None if layer.padding_type == "reset" else layer.padding_value
            self._seeing.insert(0, _LastFrames(layer.stack_size, padding, np.stack))
        elif "stacked_obs" in vars(layer) and isinstance(layer.observation_space, spaces.Box):
            blank = np.zeros(layer.venv.observation_space.shape, np.float32)
            self._seeing.insert(0, _LastFrames(layer.stacked_obs.n_stack, blank, np.concatenate))
        elif vars(layer).get("norm_obs"):
            self._seeing.insert(0, _frozen(layer).normalize_obs)
        elif inner is not None and _spaces_of(layer) != _spaces_of(inner):
            raise InputError(
                f"The model was trained behind {name}, which changes its spaces. {_CURE}"
            )

    def __getstate__(self) -> dict[str, Any]:
        """Logs, envs and buffers stay here: they are large, or do not pickle."""
        model = self._model
        if hasattr(model, "get_env"):
            model = copy(model)
            vars(model).update(dict.fromkeys(set(_FOR_TRAINING) & set(vars(model))))
        return self.__dict__ | {"_model": model}


class _LastFrames:
    def __init__(self, count: int, padding: Any, join: Step) -> None:
        """Without `padding`, the first observation stands for those before it."""
        self._count, self._padding, self._join, self.frames = count, padding, join, list[Any]()

    def __call__(self, observation: Any) -> Any:
        padding = observation if self._padding is None else self._padding
        self.frames[:] = [*(self.frames or [padding] * self._count)[1:], observation]
        return self._join(self.frames)


def _layers_of(model: Any) -> Iterator[Any]:
    """Its vector env's wrappers, then those of the first env in it, and last that env itself."""
    layer = model.get_env() if hasattr(model, "get_env") else None
    while layer is not None:
        yield layer
        own = vars(layer)
        if "remotes" in own and not layer.closed:
            yield from _hidden_layers(layer)
        layer = own.get("venv") or own.get("env") or own.get("envs", [None])[0]


def _hidden_layers(workers: Any) -> Iterator[Any]:
    """Envs in other processes tell only what they are wrapped in."""
    if workers.env_is_wrapped(gym.ObservationWrapper, 0)[0]:
        raise InputError(
            "The model's envs change their observations in other processes, where mgym cannot see "
            f"how. {_CURE}"
        )
    if workers.env_is_wrapped(Shielded, 0)[0]:
        yield Shielded.__new__(Shielded)
        yield workers


def _detached(wrapper: Any) -> Any:
    """A copy that holds no env, and learns no more."""
    own = copy(wrapper)
    own.env = SimpleNamespace(
        **dict(zip(("observation_space", "action_space"), _spaces_of(wrapper.env), strict=True))
    )
    if isinstance(own, wrappers.NormalizeObservation):
        own.obs_rms, own.update_running_mean = deepcopy(own.obs_rms), False
    return own


def _frozen(normaliser: Any) -> Any:
    """A copy of a VecNormalize. Pickling drops these parts, and insists on finding them."""
    own = deepcopy(normaliser)
    vars(own).update(venv=None, class_attributes={}, returns=None)
    return own


def _spaces_of(layer: Any) -> tuple[gym.Space[Any], gym.Space[Any]]:
    return layer.observation_space, layer.action_space


def _require_raw_observations(model: Any, task: Task) -> None:
    """A model that was loaded without its env still has the last observation that it was given."""
    last, original = (getattr(model, name, None) for name in ("_last_obs", "_last_original_obs"))
    if original is None or not isinstance(last, np.ndarray):
        return
    names = batch_for(task, "vector", 1)[1].names
    if "time_sin" in names and last.shape[-1] == len(names):
        radius = np.hypot(*(last[..., names.index(name)] for name in ("time_sin", "time_cos")))
        if not np.allclose(radius, 1, atol=1e-4):
            raise InputError(
                "The model was trained on normalised observations, and was loaded without their "
                "statistics. Load it with them: PPO.load(path, env=VecNormalize.load(stats, env))."
            )
