"""Observing episodes whose simulator is a new one after each reset."""

from collections.abc import Callable
from typing import Any

from ...data.days import SingleDays
from ...simulator.simulator import Simulator
from ..episodes.sealed import SealedEpisodes
from .day_dict import DayDict
from .day_vector import DayVector


class SealedObserver:
    def __init__(
        self, episodes: SealedEpisodes, form: Callable[[Simulator[SingleDays]], DayDict | DayVector]
    ) -> None:
        self._episodes, self._form, self._observed = episodes, form, episodes.simulator
        self._observer = form(self._observed)
        self.names, self.space = self._observer.names, self._observer.space

    def first(self) -> Any:
        return self._current().first()

    def batch(self) -> Any:
        return self._current().batch()

    def _current(self) -> DayDict | DayVector:
        if self._observed is not self._episodes.simulator:
            self._observed = self._episodes.simulator
            self._observer = self._form(self._observed)
        return self._observer
