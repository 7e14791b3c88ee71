"""The compiled batch as Stable-Baselines3 wants it."""

from collections.abc import Sequence
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from stable_baselines3.common.vec_env.base_vec_env import (
    VecEnv,
    VecEnvIndices,
    VecEnvObs,
    VecEnvStepReturn,
)

import mgym
import mgym.wrappers


class VecEnvAround(VecEnv):
    """For any of mgym's batches that resets in the same step."""

    def __init__(self, batch: VectorEnv[Any, Any, Any]) -> None:
        self.batch = batch
        super().__init__(batch.num_envs, batch.single_observation_space, batch.single_action_space)

    def reset(self) -> VecEnvObs:
        days = [options.get("day") for options in self._options]
        options = {**self._options[0], "day": days} if any(self._options) else None
        seeds: Any = self._seeds
        observations: VecEnvObs = self.batch.reset(seed=seeds, options=options)[0]
        self._reset_seeds()
        self._reset_options()
        return observations

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, ended, _, info = self.batch.step(self._actions)
        if ended[0]:  # all days end together
            infos = [{"terminal_observation": last} for last in info["final_obs"]]
        else:
            infos = [{} for _ in range(self.num_envs)]  # wrappers and callbacks write into them
        if signals := info.get("final_info", info).get("signals"):
            names = [name for name in signals if not name.startswith("_")]
            rows = np.transpose([signals[name] for name in names]).tolist()
            for own, row in zip(infos, rows, strict=True):
                own["signals"] = dict(zip(names, row, strict=True))
        return observations, rewards.astype(np.float32), ended, infos

    def close(self) -> None:
        self.batch.close()

    def get_images(self) -> Sequence[Any]:
        return self.batch.render() or [None] * self.num_envs

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        of_one = f"single_{attr_name}" if attr_name.endswith("_space") else attr_name
        batch = self.batch if hasattr(self.batch, attr_name) else self.batch.unwrapped
        value = getattr(batch, of_one if hasattr(batch, of_one) else attr_name)
        return [value for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        raise NotImplementedError("A compiled batch has no single envs to set attributes on.")

    def env_method(self, method_name: str, *args: Any, **kwargs: Any) -> list[Any]:
        raise NotImplementedError("A compiled batch has no single envs to call methods on.")

    def env_is_wrapped(
        self, wrapper_class: type[gym.Wrapper[Any, Any, Any, Any]], indices: VecEnvIndices = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]


class BatchVecEnv(VecEnvAround):
    """A compiled batch as a Stable-Baselines3 `VecEnv`, with no loop over envs.

    So its infos hold no ledger, and `set_attr` and `env_method` raise `NotImplementedError`.
    `get_images` needs a `render_mode`. With `signals=True`, each env's info has its `signals`.

    Args:
        task: A task's id.
        num_envs: How many episodes run side by side.
        shaped: Whether it is behind `mgym.wrappers.shaped`.
        **options: Those of `gym.make_vec`, such as `site` and `split`.

    Example:
        >>> BatchVecEnv("UrbanIntraday", 64).reset().shape
        (64, 46)
    """

    def __init__(self, task: str, num_envs: int, shaped: bool = False, **options: Any) -> None:
        batch = gym.make_vec(
            mgym.load_task(task).id, num_envs, autoreset_mode=AutoresetMode.SAME_STEP, **options
        )
        super().__init__(mgym.wrappers.shaped(batch) if shaped else batch)
