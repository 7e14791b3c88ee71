"""The wrappers between a model and its envs, and how each is replayed without them."""

import re
from collections.abc import Callable, Iterator
from copy import copy, deepcopy
from types import SimpleNamespace
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np
from gymnasium import spaces, wrappers

from ...envs.single import MicrogridEnv
from ...envs.wrappers.classes import Shielded
from ...errors import InputError, warn

Step = Callable[[Any], Any]

CURE = "Give mgym.evaluate a Policy that does the same."
_UNSEEN = "The model is played on the task's own observations and actions."
_WITH_MEMORY = (wrappers.TimeAwareObservation, wrappers.DelayObservation, wrappers.StickyAction)
_HARMLESS = (
    r"Monitor|OrderEnforcing|PassiveEnvChecker|TimeLimit|Record\w+|Autoreset|ClipAction"
    r"|(Clip|Normalize|Transform)Reward|ShapedRewards|DeadBanded|Discretised|Shielded"
)
"""In another process. They change no observation or action, or their action space tells how."""


class Replay(NamedTuple):
    """What a layer does to the observations that go out, and to the actions that come in."""

    seeing: Step | None = None
    doing: Step | None = None


class LastFrames:
    def __init__(self, count: int, padding: Any, join: Step) -> None:
        """Without `padding`, the first observation stands for those before it."""
        self._count, self._padding, self._join, self.frames = count, padding, join, list[Any]()

    def __call__(self, observation: Any) -> Any:
        padding = observation if self._padding is None else self._padding
        self.frames[:] = [*(self.frames or [padding] * self._count)[1:], observation]
        return self._join(self.frames)


def layers_of(model: Any) -> Iterator[Any]:
    """Its vector env's wrappers, then those of the first env in it, and last that env itself."""
    layer = model.get_env() if hasattr(model, "get_env") else None
    while layer is not None:
        yield layer
        if "remotes" in vars(layer) and layer.closed:
            warn(type(layer).__name__, f"it is closed, so its wrappers cannot be seen. {_UNSEEN}")
        elif "remotes" in vars(layer):
            _require_harmless_workers(layer)
        elif isinstance(layer, gym.Env) and not isinstance(layer, gym.Wrapper | MicrogridEnv):
            warn(type(layer).__name__, f"it is not one of mgym's envs. {_UNSEEN}")
        layer = inner_of(layer) or vars(layer).get("envs", [None])[0]


def inner_of(layer: Any) -> Any:
    return vars(layer).get("venv") or vars(layer).get("env")


def replay_of(layer: Any) -> Replay:
    """Raises an `InputError` for a layer that cannot be replayed."""
    inner, name = inner_of(layer), type(layer).__name__
    if isinstance(layer, _WITH_MEMORY):
        raise InputError(f"The model was trained behind {name}, which cannot be replayed. {CURE}")
    if isinstance(layer, Shielded):  # it needs the episode, so the rollout applies it
        return Replay()
    if isinstance(layer, gym.ActionWrapper):
        return Replay(doing=_detached(layer).action)
    if isinstance(layer, gym.ObservationWrapper):
        return Replay(_detached(layer).observation)
    if isinstance(layer, wrappers.FrameStackObservation):
        padding = None if layer.padding_type == "reset" else layer.padding_value
        return Replay(LastFrames(layer.stack_size, padding, np.stack))
    if "stacked_obs" in vars(layer) and isinstance(layer.observation_space, spaces.Box):
        blank = np.zeros(inner.observation_space.shape, np.float32)
        return Replay(LastFrames(layer.stacked_obs.n_stack, blank, np.concatenate))
    if vars(layer).get("norm_obs"):
        return Replay(_frozen(layer).normalize_obs)
    if inner is not None and _spaces_of(layer) != _spaces_of(inner):
        raise InputError(f"The model was trained behind {name}, which changes its spaces. {CURE}")
    return Replay()


def _require_harmless_workers(workers: Any) -> None:
    """Envs in other processes tell only the names of their wrappers."""
    *names, _ = re.findall(
        r"<(\w+)", workers.env_method("__str__", indices=0)[0].split("<mgym/")[0]
    )
    unknown = [name for name in names if not re.fullmatch(_HARMLESS, name)]
    is_explained = any(name.endswith("Reward") for name in set(names) - set(unknown))
    if len(unknown) > (workers.env_is_wrapped(gym.RewardWrapper, 0)[0] and not is_explained):
        raise InputError(
            f"The model's envs lie behind {' and '.join(unknown)} in other processes, where mgym "
            "cannot see what that does. Save the model, and load it with one such env: "
            "PPO.load(path, env=make_env())."
        )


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
