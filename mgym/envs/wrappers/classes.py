"""The wrappers as Gymnasium wants them: classes that an env's spec can name and make anew."""

from collections.abc import Callable
from copy import copy
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.utils import RecordConstructorArgs
from gymnasium.vector import VectorActionWrapper, VectorEnv, VectorWrapper
from gymnasium.vector.utils import batch_space

from .dead_bands import DeadBands
from .discrete import ActionGrid
from .passive_twin import PassiveTwin
from .shield import Shield


def behind_shield(space: Any, is_so: bool = True) -> Any:
    """A model is saved with its action space and without its wrappers, so the space tells."""
    marked = copy(space)
    marked.mgym_shielded = is_so
    return marked


def is_behind_shield(space: Any) -> bool:
    return bool(getattr(space, "mgym_shielded", False))


class Shielded(gym.ActionWrapper[Any, Any, Any], RecordConstructorArgs):
    def __init__(self, env: Any) -> None:
        RecordConstructorArgs.__init__(self)
        gym.ActionWrapper.__init__(self, env)
        self._shield = Shield(env.unwrapped._episodes, batched=False)
        self.action_space = behind_shield(env.action_space)

    def action(self, action: Any) -> Any:
        return self._shield(action)


class Discretised(gym.ActionWrapper[Any, Any, Any], RecordConstructorArgs):
    def __init__(self, env: Any, levels: int, combined: bool) -> None:
        RecordConstructorArgs.__init__(self, levels=levels, combined=combined)
        gym.ActionWrapper.__init__(self, env)
        self.action_space, self._decode = on_a_grid(env, env.action_space, levels, combined)

    def action(self, action: Any) -> Any:
        return self._decode(action)


class DeadBanded(gym.ActionWrapper[Any, Any, Any], RecordConstructorArgs):
    def __init__(self, env: Any) -> None:
        RecordConstructorArgs.__init__(self)
        gym.ActionWrapper.__init__(self, env)
        self._bands = DeadBands(env.unwrapped.task)
        self.action_space = behind_shield(self._bands.space, is_behind_shield(env.action_space))

    def action(self, action: Any) -> Any:
        return self._bands(action)


class ShapedRewards(gym.Wrapper[Any, Any, Any, Any], RecordConstructorArgs):
    def __init__(self, env: Any) -> None:
        RecordConstructorArgs.__init__(self)
        gym.Wrapper.__init__(self, env)
        self._twin = PassiveTwin(env.unwrapped._episodes)

    def reset(self, *, seed: Any = None, options: Any = None) -> Any:
        started = self.env.reset(seed=seed, options=options)
        self._twin.start()
        return started

    def step(self, action: Any) -> Any:
        observation, reward, *rest = self.env.step(action)
        return observation, self._twin.shaped(np.array([reward])).item(), *rest


class BatchedShapedRewards(VectorWrapper):
    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self._twin = PassiveTwin(env.unwrapped._episodes)

    def reset(self, *, seed: Any = None, options: Any = None) -> Any:
        started = self.env.reset(seed=seed, options=options)
        self._twin.start()
        return started

    def step(self, actions: Any) -> Any:
        observations, rewards, *rest = self.env.step(actions)
        return observations, self._twin.shaped(rewards), *rest


class Batched(VectorActionWrapper):
    """Gymnasium's TransformAction would keep a deep copy of the shield, and so of the simulator."""

    def __init__(
        self, env: VectorEnv[Any, Any, Any], space: gym.Space[Any], transform: Callable[[Any], Any]
    ) -> None:
        super().__init__(env)
        self.single_action_space, self.action_space = space, batch_space(space, env.num_envs)
        self._transform = transform

    def actions(self, actions: Any) -> Any:
        return self._transform(actions)


def on_a_grid(
    env: Any, box: gym.spaces.Box, levels: int, combined: bool
) -> tuple[gym.Space[Any], Callable[[Any], Any]]:
    """The discrete space, and the way from it to `box`, whose ends may have been rescaled."""
    grid = ActionGrid(env.unwrapped.task, levels)
    decode = grid.from_discrete if combined else grid.from_multi_discrete
    low, high = (box.low, box.high) if box.is_bounded() else (np.float32(-1), np.float32(1))
    middle, half = (low + high) / 2, (high - low) / 2
    space = behind_shield(grid.discrete if combined else grid.multi_discrete, is_behind_shield(box))
    return space, lambda x: middle + half * decode(x)
