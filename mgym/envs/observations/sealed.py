"""Observing episodes whose simulator is a new one after each reset."""

from collections.abc import Callable
from typing import Any

from ...simulator.simulator import Simulator
from ..episodes.sealed import SealedEpisodes
from .dict_form import DictObserver
from .vector_form import VectorObserver


class SealedObserver:
    def __init__(
        self, episodes: SealedEpisodes, form: Callable[[Simulator], DictObserver | VectorObserver]
    ) -> None:
        self._episodes, self._form, self._observed = episodes, form, episodes.simulator
        self._observer = form(self._observed)
        self.names, self.space = self._observer.names, self._observer.space

    def first(self) -> Any:
        return self._current().first()

    def batch(self) -> Any:
        return self._current().batch()

    def _current(self) -> DictObserver | VectorObserver:
        if self._observed is not self._episodes.simulator:
            self._observed = self._episodes.simulator
            self._observer = self._form(self._observed)
        return self._observer
