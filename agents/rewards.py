"""Rewards that are easier to learn from. Scores never see them."""

import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnvObs, VecEnvStepReturn, VecEnvWrapper

from mgym import Task

from .adapter import BatchVecEnv
from .network import Array
from .recipes import Rewards

_USUAL_PRICE = 0.05
"""At which the observation's `log_price_level` is zero."""
_HOURS_TO_CHARGE = 4
"""At which a charger's `hours_to_charge` is 1."""


class ShapedRewards(VecEnvWrapper):
    """What a step gains over `passive`, with the energy that it stores, at a usual price level.

    Most of a step's cost is load times price, which no action changes, so a twin plays `passive` on
    the same day and noise. Stored energy is a potential (Ng et al., 1999), which pays at once for
    what would only pay hours later. And unscaled, a few dear days would drown the rest.
    """

    def __init__(self, task: Task, days: int, envs_per_day: int, terms: Rewards) -> None:
        super().__init__(_SharedDays(task, days, envs_per_day))
        self._twin, self._envs_per_day = BatchVecEnv(task.id, days, site=task.site), envs_per_day
        self._task, self._subtracts = task, terms.subtract_passive
        self.names: tuple[str, ...] = self.venv.get_attr("observation_names", 0)[0]
        stores = _stored_kwh(task, terms)
        self._kwh = np.array([stores.get(name, 0.0) for name in self.names], np.float32)
        self._no_action = np.zeros((days, len(task.action_names)), np.float32)

    def seed(self, seed: int | None = None) -> list[int | None]:
        seeds = list(self.venv.seed(seed))
        self._twin.seed(seeds[0])
        return seeds

    def reset(self) -> VecEnvObs:
        observations = self.venv.reset()
        self._note(np.asarray(observations), np.asarray(self._twin.reset()))
        return observations

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, ended, infos = self.venv.step_wait()
        passive_observations, passive_rewards, *_ = self._twin.step(self._no_action)
        if self._subtracts:
            rewards = rewards - passive_rewards.repeat(self._envs_per_day)
        gains = rewards / self._level - self._potential
        self._note(np.asarray(observations), np.asarray(passive_observations))
        # A new day starts like its twin's, so the potential is zero at both ends of an episode.
        return observations, gains + self._potential, ended, infos

    def _note(self, own: Array, passive: Array) -> None:
        if tariff := self._task.site.tariff:
            price, self._level = min(rate.first_price for rate in tariff.energy), np.ones(len(own))
            price = self._task.price_level if self._task.site.grid.island else price
            self._potential = self._task.reward_scale * price * self._kwh_over(own, passive)
            return
        self._level = np.exp(own[:, self.names.index("log_price_level")])
        if self._task.sizes:
            self._potential = np.zeros_like(self._level)
        elif self._is_settled(own[0]):
            price = _USUAL_PRICE * (1 + own[:, self.names.index("mean_price_ahead")])
            self._potential = self._task.reward_scale * price * self._kwh_over(own, passive)

    def _kwh_over(self, own: Array, passive: Array) -> Array:
        return own @ self._kwh - (passive @ self._kwh).repeat(self._envs_per_day)

    def _is_settled(self, observation: Array) -> bool:
        """Energy that is stored counts only once it is paid for, or storing would seem free."""
        time, planning = (observation[self.names.index(name)] for name in ("time", "planning"))
        minutes = round((time + 1) * 12 * 60)
        return bool(planning) or minutes % self._task.site.market.real_time.settlement_minutes == 0


class _SharedDays(BatchVecEnv):
    """Neighbouring envs meet the same day and noise."""

    def __init__(self, task: Task, days: int, envs_per_day: int) -> None:
        super().__init__(task.id, days * envs_per_day, site=task.site)
        self._envs_per_day = envs_per_day

    def seed(self, seed: int | None = None) -> list[int | None]:
        seeds = super().seed(seed)
        self._seeds = [seeds[env // self._envs_per_day] for env in range(self.num_envs)]
        return self._seeds


def _stored_kwh(task: Task, terms: Rewards) -> dict[str, float]:
    """How much electricity one unit of an observation's entry stands for, times its weight."""
    kwh = {}
    for battery in task.site.batteries:
        half_kwh = (battery.max_kwh - battery.min_kwh) / 2
        kwh[f"{battery.name}.soc_over_plan"] = terms.stored_in_batteries * half_kwh
    for group in task.site.chargers:
        wanted_kwh = terms.stored_in_batteries * _HOURS_TO_CHARGE * group.max_kw * group.efficiency
        kwh |= {f"{group.name}.{each}.hours_to_charge": -wanted_kwh for each in group.stations}
    for zone in task.site.zones:
        kelvins = terms.stored_in_rooms * zone.rooms * (zone.max_c - zone.min_c)
        kwh[f"{zone.name}.air"] = kelvins * zone.air_kwh_per_k
        kwh[f"{zone.name}.mass"] = kelvins * zone.mass_kwh_per_k
    return kwh
