"""On a feeder, the forecast of each load's share of the total has no error."""

import numpy as np
from numpy.typing import ArrayLike

from mgym import Task
from mgym.data.series import held
from mgym.data.site_days import single_days_of
from mgym_baselines.policies.mpc.day import Mpc
from mgym_baselines.views import Floats, View

_ALIKE_DAYS, _THEIR_WEIGHT = 3, 0.1
"""Those that made the best forecast on `validation`."""


class ForecastReader(Mpc):
    """`mpc`, on a load forecast that is mended by the training days with the likest forecast."""

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        days, minutes = single_days_of(task.site), task.site.timing.day_ahead_minutes
        train = days.rows_in("train")
        self._real_kw = held(days.actual["load_kw"][:, train], minutes)
        self._signs = self.sign(
            days.day_ahead_forecast["load_kw"][:, train],
            held(days.sources_kw[:, train, 0], minutes) / self._real_kw,
        )

    @staticmethod
    def sign(load_kw: Floats, first_share: Floats) -> Floats:
        """What it tells days by."""
        return load_kw

    def decide(self, view: View) -> ArrayLike:
        if self.task.stage_of(view) != "day_ahead":
            return super().decide(view)
        forecast_kw = view["load_kw"]
        sign = self.sign(forecast_kw, view["shares"][:, 0])
        alike = ((self._signs - sign[:, None]) ** 2).sum(axis=0).argsort()[:_ALIKE_DAYS]
        theirs_kw = self._real_kw[:, alike].mean(axis=1)
        theirs_kw *= forecast_kw.sum() / np.sum(theirs_kw)
        mended_kw = forecast_kw + _THEIR_WEIGHT * (theirs_kw - forecast_kw)
        return super().decide(view | {"load_kw": mended_kw})


class ShareReader(ForecastReader):
    """The same, by the days with the likest shares."""

    @staticmethod
    def sign(load_kw: Floats, first_share: Floats) -> Floats:
        return first_share
