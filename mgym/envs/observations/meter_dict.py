"""What a policy may know in an episode of many days, in physical units."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ...billing.tables import AHEAD_DAYS, site_rates
from ...core.component import Entry, Forecast
from ...core.context import OPERATION, STAGES
from ...data.splits import PAST_DAYS
from ...simulator.components import COMPONENTS
from ..episodes.operation import LongEpisodes
from ..tasks import View
from .dict_form import DICT_BOUND, Standing, first_of

_POWERS = ("load_kw", "pv_kw", "wind_kw")
METER_ENTRIES = (
    Entry("hour", ("one",), "On the wall clock, as the step starts"),
    Entry("weekday", ("one",), "Monday is 0, and a holiday 7"),
    Entry("load_kw", ("day",), "This step's, then for 24 hours the mean of the last 7 days"),
    Entry("pv_kw", ("day",), "Likewise"),
    Entry("wind_kw", ("day",), "Likewise"),
    Entry("past_load_kw", ("past",), "The 14 days before this step"),
    Entry("past_pv_kw", ("past",), "Likewise"),
    Entry("past_wind_kw", ("past",), "Likewise"),
    Entry("past_steps", ("one",), "How many of those lie within the data. Earlier ones are 0"),
)
_WEATHER = ("outdoor_c", "irradiance_kw_m2")
WEATHER_ENTRIES = (
    *(Entry(name, ("day",), "With heat pumps, as `load_kw`") for name in _WEATHER),
    *(Entry(f"past_{name}", ("past",), "With heat pumps, as `past_load_kw`") for name in _WEATHER),
)


class MeterDict:
    def __init__(self, episodes: LongEpisodes) -> None:
        self._simulator, self._days = episodes.simulator, episodes.days
        site, per_day = self._simulator.site, self._simulator.intervals
        assert site.tariff
        self._components = [each for each in COMPONENTS if each.units(site)]
        sizes = {each.unit_name: len(each.units(site)) for each in self._components} | {
            "one": 1,
            "day": per_day,
            "past": PAST_DAYS * per_day,
            "ahead": AHEAD_DAYS * per_day,
            "rate": len(site.tariff.energy),
            "export rate": len(site.tariff.export),
            "charge": len(site.tariff.demand),
        }
        sizes |= {axis: n for each in self._components for axis, n in each.axes(site).items()}
        entries = METER_ENTRIES + WEATHER_ENTRIES * bool(site.weather)
        entries += tuple(own for each in self._components for own in each.entries)
        self._series, self._standing = (
            _POWERS + _WEATHER * bool(site.weather),
            Standing(self._simulator),
        )
        self._shapes = {
            entry.name: tuple(sizes[axis] for axis in entry.axes)
            for entry in entries
            if not entry.plan
        }
        self.names = ("stage", "interval", *self._shapes)
        boxes = {
            name: spaces.Box(-DICT_BOUND, DICT_BOUND, shape, np.float64)
            for name, shape in self._shapes.items()
        }
        counts = {"stage": len(STAGES), "interval": self._simulator.stage.intervals + 1}
        self.space = spaces.Dict(
            {**{name: spaces.Discrete(n) for name, n in counts.items()}, **boxes}
        )
        self._actual, self._usual = (
            {name: self._days.in_time(table[name]).ravel() for name in self._series}
            for table in (self._days.actual, self._days.day_ahead_forecast)
        )
        rates = site_rates(self._days)
        self._hours, self._weekdays = rates.hour_of_day, rates.day_kinds

    def batch(self) -> View:
        simulator, per_day = self._simulator, self._simulator.intervals
        now, known = self._steps_now(), self._of_components(announced=0)
        for name in self._series:
            known[f"past_{name}"] = self._actual[name][now + np.arange(-PAST_DAYS * per_day, 0)]
            known[name] = self._usual[name][now + np.arange(per_day)]
            known[name][:, :1] = self._actual[name][now]
        of_the_dates, rows = now % (self._days.span * per_day), simulator.episodes["day"]
        known["hour"], known["weekday"] = self._hours[of_the_dates], self._weekdays[of_the_dates]
        past_steps = self._days.days_known[rows] * per_day + now[:, 0] % per_day
        known["past_steps"] = past_steps.clip(max=PAST_DAYS * per_day)
        view: View = {
            "stage": np.full(simulator.size, OPERATION),
            "interval": np.full(simulator.size, simulator.elapsed + simulator.interval),
        }
        for name, shape in self._shapes.items():
            shape = (simulator.size, *shape)
            view[name] = (
                np.array(known[name], float).reshape(shape) if name in known else np.zeros(shape)
            )
        return view

    def first(self) -> View:
        return first_of(self.batch())

    def future(self) -> View:
        """The first view, with the whole real episode for all that lies ahead, and its periods."""
        return self.first() | first_of(self.futures())

    def futures(self) -> View:
        """Only what lies ahead. Periods, outages and sessions are the first episode's alone."""
        length = self._simulator.stage.intervals
        steps = self._steps_now() + np.arange(length)
        real = {name: self._actual[name][steps] for name in self._series}
        return self._of_components(length) | real

    def _steps_now(self) -> Any:
        """A column. After the last step, it stays there."""
        simulator = self._simulator
        first = simulator.episodes["day"].astype(int)[:, None] * simulator.intervals
        return first + min(simulator.interval, simulator.intervals - 1)

    def _of_components(self, announced: int) -> View:
        simulator, known, units = self._simulator, self._standing(), self._simulator.units
        usual = self._days.day_ahead_forecast.take(simulator.episodes["day"], axis=1)  # type: ignore[attr-defined]
        now = min(simulator.interval, simulator.intervals - 1)
        forecast = Forecast(simulator.stage, usual, announced, now)
        for component in self._components:
            own = units[component.name]
            known |= {each.name: own.state[each.state] for each in component.entries if each.state}
            known |= component.describe(own, simulator.context, forecast)
        return known
