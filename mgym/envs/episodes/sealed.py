"""The test days with their forecasts and plans, and a real day that the seed draws."""

import numpy as np

from ...data.noise import Stream, keyed
from ...data.sealed import sealed_days
from ...simulator.simulator import Simulator
from .batch import Integers
from .days import DayEpisodes


class SealedEpisodes(DayEpisodes):
    """Two envs may draw one date differently. So each reset builds a simulator on its own days."""

    def _choose_days(self, rows: Integers, keys: Integers) -> None:
        keys = np.array([keyed(key, Stream.SEALED.value) for key in keys])
        kept = "day_ahead" if self._prior.revised is None else "hour_ahead"
        days = sealed_days(self.task.site, self.days, rows, keys, kept)
        self._run_on(Simulator(self.task.site, days, len(rows)))
        super()._choose_days(np.arange(len(rows)), keys)
