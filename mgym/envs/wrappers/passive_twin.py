"""`passive`, played beside an env on the same days and noise, to shape that env's rewards."""

from typing import Any

import numpy as np

from ...compiled import Floats
from ..factory import Episodes, observer_of, set_up
from .shaping import Shaping


class PassiveTwin:
    """Most of a step's cost is load times price, which no action changes. This takes it out."""

    def __init__(self, episodes: Episodes) -> None:
        task, size = episodes.task, len(episodes.dates)
        self._episodes, self._observer = episodes, observer_of(episodes, "vector")
        self._twin, self._twins_observer = set_up(task, episodes.split, "vector", size, False)
        self._shaping, episodes.has_twin = Shaping(task, self._observer.names), True
        self._no_action = np.zeros((size, len(task.action_names)))
        # Passive sets its peaks at other times, so subtracting it would only add noise.
        self._subtracts = not (task.site.tariff and task.site.tariff.demand)

    def start(self) -> None:
        """After the env's reset."""
        self._twin.reset_as(self._episodes)
        self._shaping.observe(*self._observations())

    def shaped(self, rewards: Floats) -> Floats:
        """After the env's step, which may have reset it."""
        if not self._twin.done:
            passive_rewards, _ = self._twin.step(self._no_action, self._no_action.shape)
            gains = rewards - self._subtracts * passive_rewards
            rewards = self._shaping.rewards(
                gains, None if self._twin.done else self._observations()
            )
        if self._twin.done and not self._episodes.done:
            self.start()
        return rewards

    def _observations(self) -> tuple[Any, Any]:
        return self._observer.batch(), self._twins_observer.batch()
