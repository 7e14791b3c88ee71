"""Rewards that are easier to learn from. Scores never see them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..observations.vector_sources import USUAL_PRICE
from ..ratings import stores_of
from ..tasks import Task

Array = NDArray[Any]


class Shaping:
    """Turns what a step gains into a reward at a usual price level, with the energy that it stores.

    Stored energy is a potential (Ng et al., 1999), which pays at once for what would only pay
    hours later. And unscaled, a few dear days would drown the rest.

    Args:
        task: What is played.
        names: Of the entries of its vector observation.
        in_batteries: The share of a kWh's price that is paid for one in a battery or a vehicle.
        in_rooms: The same for heat or cold in rooms, which leaks.
    """

    def __init__(
        self, task: Task, names: Sequence[str], in_batteries: float = 1.0, in_rooms: float = 0.5
    ) -> None:
        self._task, self._names = task, tuple(names)
        self._kwh = np.zeros(len(names), np.float32)
        self._varying: list[tuple[int, float, Callable[[Mapping[str, Array]], Array]]] = []
        for entry, store in stores_of(task.site).items():
            weight = in_rooms if store.in_rooms else in_batteries
            if entry not in self._names:  # sizing shows no asset
                continue
            if callable(store.kwh):
                self._varying.append((self._names.index(entry), weight, store.kwh))
            else:
                self._kwh[self._names.index(entry)] = weight * store.kwh

    def observe(self, own: Array, passive: Array) -> None:
        """Take in a batch's vectors, and `passive`'s. Each of those may serve several envs."""
        if self._task.site.has_long_episodes:
            self._level, price = np.ones(len(own)), _lowest_price(self._task)
            self._potential = self._task.reward_scale * price * self._kwh_over(own, passive)
            return
        self._level = np.exp(own[:, self._names.index("log_price_level")])
        if self._task.sizes:
            self._potential = np.zeros_like(self._level)
        elif self._is_settled(own[0]):
            price = USUAL_PRICE * (1 + own[:, self._names.index("mean_price_ahead")])
            self._potential = self._task.reward_scale * price * self._kwh_over(own, passive)

    def rewards(self, gains: Array, after: tuple[Array, Array] | None) -> Array:
        """Of a step, given what `observe` takes `after` it. None stands for the episodes' end."""
        rewards = gains / self._level - self._potential
        if after is None:
            return rewards
        self.observe(*after)
        return rewards + self._potential

    def _kwh_over(self, own: Array, passive: Array) -> Array:
        served = len(own) // len(passive)
        kwh = own @ self._kwh - (passive @ self._kwh).repeat(served)
        entries = dict(zip(self._names, passive.T, strict=True)) if self._varying else {}
        for column, weight, kwh_of in self._varying:
            ahead = own[:, column] - passive[:, column].repeat(served)
            kwh += weight * kwh_of(entries).repeat(served) * ahead
        return kwh

    def _is_settled(self, observation: Array) -> bool:
        """Energy that is stored counts only once it is paid for, or storing would seem free."""
        time, planning = (observation[self._names.index(name)] for name in ("time", "planning"))
        minutes = round((time + 1) * 12 * 60)
        return bool(planning) or minutes % self._task.site.market.real_time.settlement_minutes == 0


def _lowest_price(task: Task) -> float:
    """That a kWh is billed at. An island has no bill, so there it is what making one costs."""
    if task.site.grid.island or not (tariff := task.site.tariff):
        return task.price_level
    return min(rate.first_price for rate in tariff.energy)
