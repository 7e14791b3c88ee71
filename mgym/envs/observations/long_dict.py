"""The dict observation of a long episode: its past, and what is known of the time ahead."""

from typing import Any

import numpy as np

from ...billing.tables import site_rates
from ...core.component import Forecast
from ...core.context import OPERATION
from ...data.long_days import LongDays
from ...data.splits import PAST_DAYS
from ...simulator.simulator import Simulator
from ..tasks import View
from .dict_entries import WEATHER, long_entries
from .dict_form import Dicts, first_of

_POWERS = ("load_kw", "pv_kw", "wind_kw")


class LongDict(Dicts):
    def __init__(self, simulator: Simulator[LongDays]) -> None:
        site, self._days = simulator.site, simulator.days
        axes = {"past": PAST_DAYS * simulator.intervals}
        super().__init__(simulator, long_entries(site), axes, OPERATION)
        self._series = _POWERS + WEATHER * bool(site.weather)
        self._actual, self._usual = (
            {name: self._days.in_time(table[name]).ravel() for name in self._series}
            for table in (self._days.actual, self._days.day_ahead_forecast)
        )
        rates = site_rates(self._days)
        self._hours, self._weekdays = rates.hour_of_day, rates.day_kinds

    def batch(self) -> View:
        simulator, per_day = self._simulator, self._simulator.intervals
        now, known = self._steps_now(), self._of_components(self._forecast(announced=0))
        for name in self._series:
            known[f"past_{name}"] = self._actual[name][now + np.arange(-PAST_DAYS * per_day, 0)]
            known[name] = self._usual[name][now + np.arange(per_day)]
            known[name][:, :1] = self._actual[name][now]
        of_the_dates, rows = now % (self._days.span * per_day), simulator.episodes["day"]
        known["hour"], known["weekday"] = self._hours[of_the_dates], self._weekdays[of_the_dates]
        past_steps = self._days.days_known[rows] * per_day + now[:, 0] % per_day
        known["past_steps"] = past_steps.clip(max=PAST_DAYS * per_day)
        return self._view(known)

    def future(self) -> View:
        """The first view, with the whole real episode for all that lies ahead, and its periods."""
        return self.first() | first_of(self.futures())

    def futures(self) -> View:
        """Only what lies ahead. Periods, outages and sessions are the first episode's alone."""
        length = self._simulator.stage.intervals
        steps = self._steps_now() + np.arange(length)
        real = {name: self._actual[name][steps] for name in self._series}
        return self._of_components(self._forecast(length)) | real

    def _steps_now(self) -> Any:
        """A column. After the last step, it stays there."""
        simulator = self._simulator
        first = simulator.episodes["day"].astype(int)[:, None] * simulator.intervals
        return first + min(simulator.interval, simulator.intervals - 1)

    def _forecast(self, announced: int) -> Forecast:
        simulator = self._simulator
        usual = np.asarray(self._days.day_ahead_forecast).take(simulator.episodes["day"], axis=1)
        now = min(simulator.interval, simulator.intervals - 1)
        return Forecast(simulator.stage, usual, announced, now)
