"""Rewards that are easier to learn from. Scores never see them."""

import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnvObs, VecEnvStepReturn, VecEnvWrapper

from .adapter import BatchVecEnv


class GainOverPassive(VecEnvWrapper):
    """What an action gains over `passive` on the same day and noise, at a usual price level.

    Most of a step's cost is load times price, which no action changes. And unscaled, a few dear
    days would drown the rest.
    """

    def __init__(self, venv: BatchVecEnv, twin: BatchVecEnv) -> None:
        super().__init__(venv)
        self._twin = twin
        self._no_action = np.zeros(twin.batch.action_space.shape or (), np.float32)
        self._level_entry = venv.get_attr("observation_names", 0)[0].index("log_price_level")

    def seed(self, seed: int | None = None) -> list[int | None]:
        seeds = list(self.venv.seed(seed))
        self._twin.seed(seeds[0])
        return seeds

    def reset(self) -> VecEnvObs:
        self._twin.reset()
        return self._noting_the_level(self.venv.reset())

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, ended, infos = self.venv.step_wait()
        gains = (rewards - self._twin.step(self._no_action)[1]) / self._level
        return self._noting_the_level(observations), gains, ended, infos

    def _noting_the_level(self, observations: VecEnvObs) -> VecEnvObs:
        self._level = np.exp(np.asarray(observations)[:, self._level_entry])
        return observations
