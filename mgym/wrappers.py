"""Shaped rewards and other forms of action, for an env from `gym.make` or `gym.make_vec`."""

from copy import copy
from typing import Any, TypeVar, cast

import gymnasium as gym
from gymnasium.spaces import Box, Discrete, MultiDiscrete
from gymnasium.vector import VectorEnv

from .envs.several_sites import SeveralSites
from .envs.single import MicrogridEnv
from .envs.vector import MicrogridVectorEnv
from .envs.wrappers.classes import (
    Batched,
    BatchedShapedRewards,
    DeadBanded,
    Discretised,
    ShapedRewards,
    Shielded,
    behind_shield,
    is_behind_shield,
    on_a_grid,
)
from .envs.wrappers.dead_bands import DeadBands
from .envs.wrappers.shield import Shield, takes_a_shield
from .errors import InputError

__all__ = ["comfort_shield", "discrete", "multi_discrete", "shaped"]

Env = TypeVar("Env", gym.Env[Any, Any], VectorEnv[Any, Any, Any])


def shaped(env: Env) -> Env:
    """`env`, made easier to learn in. `mgym.evaluate` still scores the true objective.

    A reward becomes what the step gains over `passive` on the same day, at a usual price level,
    with the worth of the energy that it stores. Actions get dead bands, and so a wider `Box`,
    unless another wrapper has changed them already. Observations and `info` stay as they are.

    Args:
        env: From `gym.make` or `gym.make_vec`. Apply `discrete` and the shield first.

    Raises:
        InputError: If `env` is not mgym's, or is shaped already.

    Example:
        >>> import gymnasium as gym
        >>> env = shaped(gym.make("mgym/UrbanIntraday-v0"))
        >>> _ = env.reset(seed=0)
        >>> env.step([0, 0, 0])[1]  # the zero action is `passive`
        0.0
    """
    if isinstance(env, SeveralSites):
        return env.wrapped(shaped)
    core = _core(env)
    if _is_shaped(env):
        raise InputError("The env is shaped already.")
    return _shaped(env, with_bands=env.action_space == core.action_space)


def multi_discrete(env: Env, levels: int = 5) -> Env:
    """`env` with `MultiDiscrete` actions: one choice for each entry of its own action.

    Args:
        env: From `gym.make` or `gym.make_vec`.
        levels: How many even steps from -1 to 1 an entry has. It is odd, so that zero is one of
            them. A switch always has three: off, standing and on.

    Raises:
        InputError: If `env` is not mgym's or is discrete already, or `levels` is even.
    """
    return _discretised(env, levels, combined=False)


def discrete(env: Env, levels: int = 5) -> Env:
    """`env` with one `Discrete` action: any combination of the choices of `multi_discrete`.

    The middle one is the zero action. It takes the same arguments, and raises as that does.

    Example:
        >>> import gymnasium as gym
        >>> print(discrete(gym.make("mgym/UrbanIntraday-v0"), levels=3).action_space)
        Discrete(27)
    """
    return _discretised(env, levels, combined=True)


def comfort_shield(env: Env) -> Env:
    """`env`, with any action overruled that would take a room out of its band within the step.

    It guards zones and heat pumps, in episodes of any length. Without rooms it changes nothing.

    Raises:
        InputError: If `env` is not from `gym.make` or `gym.make_vec`, or is discrete already.
    """
    if isinstance(env, SeveralSites):
        return env.wrapped(comfort_shield)
    _require_own_actions(env)
    return _shielded(env) if takes_a_shield(_core(env)._episodes) else env


def _shaped(env: Any, with_bands: bool) -> Any:
    if not isinstance(env, VectorEnv):
        return DeadBanded(ShapedRewards(env)) if with_bands else ShapedRewards(env)
    bands, batch = DeadBands(_core(env).task), BatchedShapedRewards(env)
    space = behind_shield(bands.space, is_behind_shield(env.single_action_space))
    return Batched(batch, space, bands) if with_bands else batch


def _is_shaped(env: Any) -> bool:
    shapes = isinstance(env, ShapedRewards | BatchedShapedRewards)
    return shapes or (env is not env.unwrapped and _is_shaped(env.env))


def _discretised(env: Any, levels: int, combined: bool) -> Any:
    if isinstance(env, SeveralSites):
        return env.wrapped(lambda each: _discretised(each, levels, combined))
    _require_own_actions(env)
    if not isinstance(env, VectorEnv):
        return Discretised(env, levels, combined)
    return Batched(env, *on_a_grid(env, cast(Box, env.single_action_space), levels, combined))


def _shielded(env: Any) -> Any:
    """The shield goes beneath any wrapper that rescales actions, in copies of those wrappers."""
    core = env.unwrapped
    if env.action_space != core.action_space:
        outer = copy(env)
        outer.env, outer._cached_spec = _shielded(env.env), None
        return outer
    if isinstance(env, VectorEnv):
        space = behind_shield(core.single_action_space)
        return Batched(env, space, Shield(core._episodes, batched=True))
    return Shielded(env)


def _core(env: Env) -> MicrogridEnv | MicrogridVectorEnv:
    core = getattr(env, "unwrapped", None)
    if isinstance(core, SeveralSites):
        raise InputError("On a batch of several sites, apply mgym's wrappers before any other.")
    if not isinstance(core, MicrogridEnv | MicrogridVectorEnv):
        raise InputError(f"{env} is not one of mgym's envs, or one of its compiled batches.")
    return core


def _require_own_actions(env: Env) -> None:
    core = _core(env)
    if _is_shaped(env):
        raise InputError("The env is shaped already. Apply shaped last of mgym's wrappers.")
    if isinstance(env.action_space, Discrete | MultiDiscrete):
        raise InputError("The env's actions are discrete already. Apply the shield first.")
    if env.action_space.shape != core.action_space.shape:
        raise InputError(
            f"A wrapper has made the env's actions {env.action_space}. Apply mgym's wrappers first."
        )
