"""A Stable-Baselines3 model as a policy: with its memory, and behind what it was trained behind."""

import gc
import inspect
from copy import copy
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium import spaces

from ...envs.tasks import Task
from ...envs.wrappers.classes import Shielded, is_behind_shield
from ...envs.wrappers.discrete import decoder_for
from ...errors import InputError
from ..policy import Policy
from .layers import LastFrames, layers_of, replay_of
from .probing import require_replayable
from .remnants import require_learned_statistics, require_own_spaces, require_raw_observations

_FOR_TRAINING = ("env", "_vec_normalize_env", "_logger", "replay_buffer", "rollout_buffer")


class ModelPolicy(Policy):
    def __init__(self, model: Any, task: Task) -> None:
        """Raises an `InputError` if the model cannot be played as it was trained."""
        self._model = model = (
            _owner_of(model) if hasattr(model, "features_extractor_class") else model
        )
        self._remembers = "state" in inspect.signature(model.predict).parameters
        seed = getattr(model, "training_seed", getattr(model, "seed", None))
        self.training_seed = seed if isinstance(seed, int) else None  # `seed` may be a method
        layers = list(layers_of(model))
        replays, inner = list(map(replay_of, layers)), layers[-1] if layers else model
        self._seeing = [each.seeing for each in reversed(replays) if each.seeing]
        self._doing = [each.doing for each in replays if each.doing]
        self._doing.append(decoder_for(task, getattr(inner, "action_space", task.action_space)))
        self.shielded = getattr(model, "shielded", False) or any(
            isinstance(each, Shielded) or is_behind_shield(getattr(each, "action_space", None))
            for each in (model, *layers)
        )
        if isinstance(space := getattr(inner, "observation_space", None), spaces.Dict):
            self.observation = "both" if "vector" in space.spaces else "dict"
        self.batched = hasattr(model, "observation_space") and not self._seeing + self._doing[1:]
        self.batched &= getattr(model, "_last_lstm_states", None) is None
        if hasattr(model, "get_env"):
            self._require_as_trained(layers, task)

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        self._state: Any = None
        for step in self._seeing:
            if isinstance(step, LastFrames):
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

    def _require_as_trained(self, layers: list[Any], task: Task) -> None:
        entries = getattr(self._model.observation_space, "spaces", {})
        if empty := [name for name in entries if 0 in entries[name].shape]:
            raise InputError(
                f"Stable-Baselines3 cannot predict on empty entries, such as '{empty[0]}'. Train "
                "behind Gymnasium's FilterObservation or FlattenObservation."
            )
        for layer in layers:
            require_replayable(layer, task)
            require_learned_statistics(self._model, layer)
        if not (layers and isinstance(layers[-1], gym.Env)):  # so some wrappers may be out of sight
            require_own_spaces(layers[-1] if layers else self._model, task, self.observation)
        if not self._seeing:
            require_raw_observations(self._model, task, self.observation)

    def __getstate__(self) -> dict[str, Any]:
        """Logs, envs and buffers stay here: they are large, or do not pickle."""
        model = self._model
        if hasattr(model, "get_env"):
            model = copy(model)
            vars(model).update(dict.fromkeys(set(_FOR_TRAINING) & set(vars(model))))
        return self.__dict__ | {"_model": model}


def _owner_of(network: Any) -> Any:
    """Of `model.policy`, which knows neither its env nor its model."""
    holders = gc.get_referrers(network)
    holders += gc.get_referrers(*(each for each in holders if type(each) is dict), network)
    for each in holders:
        if hasattr(type(each), "get_env") and any(network is own for own in vars(each).values()):
            return each
    raise InputError(
        "A model's policy alone does not tell on what observations it learned, or what became of "
        "its actions. Give the model. If it had no wrappers, you may also give the function "
        "`lambda seen: policy.predict(seen, deterministic=True)[0]`."
    )
