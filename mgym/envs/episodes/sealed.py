"""The test days with their forecasts and plans, and a real day that the seed draws."""

import numpy as np

from ...data.noise import Stream, keyed
from ...data.sealed import sealed_days
from ...data.splits import SEALED
from ...simulator.simulator import Simulator
from ..tasks import Task
from .batch import Integers
from .days import DayEpisodes, PriorPlans


class SealedEpisodes(DayEpisodes):
    """Two envs may draw one date differently. So each reset builds a simulator on its own days."""

    def __init__(
        self, task: Task, size: int, prior: PriorPlans, recording: bool, drawn_for: Task
    ) -> None:
        """It has the real days of the task `drawn_for`, which is on the same site."""
        super().__init__(task, SEALED, size, prior, recording)
        # Revisions that are given rest on the hour-ahead forecasts, so those must stay.
        self._kept = "hour_ahead" if drawn_for.stages[0] == "real_time" else "day_ahead"

    def _choose_days(self, rows: Integers, keys: Integers) -> None:
        keys = np.array([keyed(key, Stream.SEALED.value) for key in keys])
        days = sealed_days(self.task.site, self.days, rows, keys, self._kept)
        self._run_on(Simulator(self.task.site, days, len(rows)))
        super()._choose_days(np.arange(len(rows)), keys)
