"""The weeks around the present, as the days of a long episode."""

from typing import Any

import numpy as np
import pandas as pd

from ..compiled import Floats
from ..data.days import Conditions
from ..data.long_days import LongDays, mean_of_days_before
from ..data.outages import OutageTable, outage_table
from ..data.splits import PAST_DAYS
from ..site import Site
from .clock import Window
from .gaps import complete_prices, usual_of
from .history import History, Series, first_known
from .limits import price_limits


def published_until(site: Site, at: pd.Timestamp) -> pd.Timestamp:
    """The end of the last day whose spot prices are known at that time."""
    assert site.tariff
    wall = at.tz_convert(zone := site.tariff.timezone or site.timezone).tz_localize(None)
    end = wall.normalize() + pd.Timedelta(days=1 + (wall.hour >= site.tariff.spot_published_hour))
    return end.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")


class LongTables:
    def __init__(self, site: Site, history: History, window: Window, notes: list[str]) -> None:
        self._site, self._history, self._window = site, history, window
        self.past = history.past(window, notes)
        self._prices = {name: self._price(name, notes) for name in price_limits(site)}
        self._forecasts = self._coming_forecasts(notes)

    def days(self, sessions: Any, is_off_grid: bool, price_unit: float | None) -> LongDays:
        """After the present step, what really happens is the forecast."""
        site, window, past = self._site, self._window, self.past
        shape = window.clock.per_day, window.days
        actual, expected, carbon = (
            Conditions.zeros(*shape),
            Conditions.zeros(*shape),
            np.zeros(shape),
        )
        for name, values in past.values.items():
            usual = usual_of(values, window, past.measured)
            forecast = first_known(self._forecasts.get(name, usual), usual)
            real = window.by_interval(first_known(values, forecast)) * past.measured
            if name in Conditions.names:
                actual[name], expected[name] = real, window.by_interval(forecast)
            else:
                carbon = real
        if site.carbon and isinstance(site.carbon.intensity, float):
            carbon[:] = site.carbon.intensity
        prices = {name: window.by_interval(values) for name, values in self._prices.items()}
        return LongDays(
            dates=window.dates,
            actual=actual,
            day_ahead_forecast=expected,
            day_ahead_price=prices.get("spot_price", np.zeros(shape)),
            export_price=prices.get("export_price", np.zeros((0, 0))),
            carbon=carbon,
            modelled=(),
            site_fingerprint="",
            fingerprint="",
            site=site,
            meters=(site,),
            measured=past.measured[None],
            usual_carbon=mean_of_days_before(carbon, past.measured),
            sessions=sessions,
            outages=self._outages(is_off_grid),
            given=np.array([[name in self._forecasts for name in Conditions.names]]),
            price_unit=price_unit,
        )

    def _price(self, name: str, notes: list[str]) -> Floats:
        window, until = self._window, published_until(self._site, self._window.at)
        due, needed = window.place_of(until), slice(window.now, window.now + 1)
        values = self._history.published(name, window, until)
        return complete_prices(name, values, window, needed, due, notes)

    def _coming_forecasts(self, notes: list[str]) -> Series:
        """Those of the user's own that reach into the coming day."""
        window, given = self._window, Series()
        coming = slice(window.now + 1, window.now + window.clock.per_day)
        for name, values in self._history.foreseen(window, self.past).items():
            lacking = np.isnan(values[coming])
            if lacking.any() and np.isfinite(values).any():
                since = window.text(coming.start + lacking.argmax())
                notes.append(f"There is no forecast of {name} for {since}, so mgym's stands in.")
            if not lacking.all():
                given[name] = values
        return given

    def _outages(self, is_off_grid: bool) -> OutageTable:
        """The grid stays as it is now. A file's outages count from the site's first readings on."""
        window = self._window
        today = window.dates[window.now // window.clock.per_day]
        first = self._history.files.first_date - np.timedelta64(PAST_DAYS, "D")
        dates = np.append(first, window.dates.clip(max=today))
        _, per_year, hours = outage_table(self._site, dates)
        return OutageTable(np.full(window.steps, is_off_grid, np.uint8), per_year[1:], hours[1:])
