"""The dict observation of a long episode: its past, and what is known of the time ahead."""

from typing import Any

import numpy as np

from ...billing.tables import AHEAD_DAYS, site_rates, site_weekdays
from ...core.component import Forecast
from ...core.context import OPERATION
from ...data.long_days import LongDays
from ...data.splits import PAST_DAYS
from ...simulator.simulator import Simulator
from ..tasks import View
from .dict_entries import FORECAST_ENTRIES, WEATHER, long_entries
from .dict_form import Dicts, first_of

_POWERS = ("load_kw", "pv_kw", "wind_kw")
_SATURDAY = 5


class LongDict(Dicts):
    def __init__(self, simulator: Simulator[LongDays]) -> None:
        site, self._days = simulator.site, simulator.days
        axes = {"past": PAST_DAYS * simulator.intervals, "series": self._days.given.shape[1]}
        entries = [*long_entries(site), *FORECAST_ENTRIES * bool(self._days.given.any())]
        super().__init__(simulator, entries, axes, OPERATION)
        self._series = _POWERS + WEATHER * bool(site.weather)
        self._hours, self._weekdays = site_rates(self._days).hour_of_day, site_weekdays(self._days)

    def batch(self) -> View:
        simulator, per_day = self._simulator, self._simulator.intervals
        now, known = self._steps_now(), self._of_components(self._forecast(announced=0))
        past = np.arange(-PAST_DAYS * per_day, 0)
        so_far = _at(self._days.actual, now + np.append(past, 0))
        usual = _at(self._days.day_ahead_forecast, now + np.arange(per_day))
        usual[:, 0] = so_far[:, -1]
        for name in self._series:
            known[f"past_{name}"], known[name] = so_far[name][:, :-1].copy(), usual[name].copy()
        of_the_dates, rows = now % (self._days.span * per_day), simulator.episodes["day"]
        known["hour"], known["weekday"] = self._hours[of_the_dates], self._weekdays[of_the_dates]
        if simulator.site.calendar.holidays:
            for name, steps in ("past_day_off", past), ("day_off", np.arange(AHEAD_DAYS * per_day)):
                known[name] = (self._weekdays[of_the_dates + steps] >= _SATURDAY).astype(float)
        past_steps = self._days.days_known[rows] * per_day + now[:, 0] % per_day
        known["past_steps"] = past_steps.clip(max=PAST_DAYS * per_day)
        known["own_forecast"] = self._days.given[rows // self._days.span]
        return self._view(known)

    def future(self) -> View:
        """The first view, with the whole real episode for all that lies ahead, and its periods."""
        return self.first() | first_of(self.futures())

    def futures(self) -> View:
        """Only what lies ahead. Periods, outages and sessions are the first episode's alone."""
        length = self._simulator.stage.intervals
        actual = _at(self._days.actual, self._steps_now() + np.arange(length))
        real = {name: actual[name].copy() for name in self._series}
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


def _at(table: Any, steps: Any) -> Any:
    """From a table by interval and row, at steps that count on from one row to the next."""
    rows, intervals = np.divmod(steps, len(table))
    return np.asarray(table).take(intervals * table.shape[1] + rows)
