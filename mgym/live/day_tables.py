"""Today and tomorrow on a site with a day-ahead market, each as the days of an episode."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..compiled import Floats
from ..data.days import Conditions, OrderTerms, SingleDays
from ..data.long_days import USUAL_DAYS
from ..data.named_series import CARBON
from ..data.scales import calm_price
from ..data.series import held
from ..data.site_days import read_export_price, read_prices
from ..site import Site
from .clock import Clock, Window
from .gaps import complete_prices
from .history import PRICE_FIELDS, History, Series, first_known, size_kw
from .limits import price_limits


def published_until(clock: Clock, at: pd.Timestamp) -> pd.Timestamp:
    """Tomorrow's prices count as soon as they are there."""
    return clock.starts((clock.step_at(at) // clock.per_day + 2) * clock.per_day)[0]


class Basis(NamedTuple):
    """What a day's plan rests on."""

    forecast: Any
    day_ahead_price: Floats

    def equals(self, other: "Basis") -> bool:
        return all(map(np.array_equal, self, other))


@dataclass
class _Prices:
    dates: NDArray[Any]
    by_field: Series

    def read(self, field: str) -> Floats:
        return self.by_field[field][:, None]


class DayTables:
    def __init__(self, site: Site, history: History, window: Window, notes: list[str]) -> None:
        self._site, self._window, until = site, window, published_until(window.clock, window.at)
        self._past = history.past(window, notes)
        self._forecasts = history.foreseen(window, self._past)
        self._prices = {name: history.published(name, window, until) for name in price_limits(site)}
        self._real_time = self._prices.pop("real_time_price", np.full(window.steps, np.nan))
        today = self._steps_of(window.first_day + window.now // window.clock.per_day)
        self._real_time[today.stop :] = np.nan
        known = np.flatnonzero(np.isfinite(self._real_time[today]))
        self.real_time_known = int(known.max(initial=-1)) + 1
        """Up to what interval of today."""

    def has_prices(self, day: int) -> bool:
        own = self._prices.get("day_ahead_price")
        return own is None or bool(np.isfinite(own[self._auctioned(day)][[0, -1]]).all())

    def basis(self, day: int, notes: list[str]) -> Basis:
        """Raises an InputError if that day has no day-ahead prices."""
        prices = read_prices(self._site, self._prices_of(day, []))[0]
        return Basis(self._day_ahead_forecast(day, notes), prices)

    def _day_ahead_forecast(self, day: int, notes: list[str]) -> Any:
        """The usual day leaves out the eve, so a plan made then comes out the same later."""
        per_day, steps = self._window.clock.per_day, self._steps_of(day)
        rows = np.flatnonzero(self._past.measured[: self._window.now // per_day])
        earlier = rows[rows < day - self._window.first_day - 1]
        rows, forecast = (
            (earlier if len(earlier) else rows)[-USUAL_DAYS:],
            Conditions.zeros(per_day, 1),
        )
        for name, given in self._forecasts.items():
            usual = self._past.values[name].reshape(-1, per_day)[rows].mean(axis=0)
            forecast[name][:, 0] = first_known(given[steps], usual)
        if lacking := [name for name, own in self._forecasts.items() if np.isnan(own[steps]).any()]:
            notes.append(
                f"The forecast of {', '.join(lacking)} does not cover {np.datetime64(day, 'D')}, "
                "so the mean of earlier days stands in."
            )
        return forecast

    def days(self, day: int, forecast: Any, notes: list[str]) -> SingleDays:
        """After the present step, what really happens is the latest forecast."""
        site, steps, dates = self._site, self._steps_of(day), np.array([day], "datetime64[D]")
        actual, timing = forecast.copy(), site.timing
        for name, values in self._past.values.items():
            actual[name][:, 0] = first_known(
                values[steps], self._forecasts[name][steps], forecast[name][:, 0]
            )
        prices = self._prices_of(day, notes)
        day_ahead, real_time = read_prices(site, prices)
        if real_time is None or not site.market.tariff_is_final:
            own = first_known(self._real_time[steps, None], day_ahead)
            real_time = held(own, site.market.real_time.settlement_minutes)
        stated = site.carbon.intensity if site.carbon else 0.0
        carbon = prices.read(CARBON) if CARBON in prices.by_field else np.full(actual.shape, stated)
        at_buses = site.sources if site.feeder else ()
        sizes_kw = np.tile([size_kw(each) for each in at_buses], (*actual.shape, 1))
        return SingleDays(
            dates=dates,
            splits=np.array(["test"]),
            actual=actual,
            day_ahead_forecast=_held(forecast, timing.day_ahead_minutes),
            hour_ahead_forecast=_held(actual, timing.step_minutes("hour_ahead")),
            intraday_forecast=actual,
            sources_kw=sizes_kw,
            expected_sources_kw=sizes_kw,
            day_ahead_price=day_ahead,
            real_time_price=real_time,
            export_price=read_export_price(site, prices),
            calm_price=calm_price(site),
            order_terms=OrderTerms.zeros(0, 1),
            carbon=np.ascontiguousarray(carbon),
            modelled=(),
            site_fingerprint="",
            fingerprint="",
        )

    def _prices_of(self, day: int, notes: list[str]) -> _Prices:
        steps = self._steps_of(day)
        by_field = {PRICE_FIELDS["real_time_price"]: self._real_time[steps]}
        for name, values in self._prices.items():
            # A plan needs its day-ahead prices. The day before can stand in for the others.
            is_needed = name == "day_ahead_price"
            needed = self._auctioned(day) if is_needed else slice(steps.start, steps.start)
            whole = complete_prices(name, values, self._window, needed, steps.stop, notes)
            by_field[PRICE_FIELDS[name]] = whole[steps]
        return _Prices(np.array([day], "datetime64[D]"), by_field)

    def _auctioned(self, day: int) -> slice:
        """In summer time, the day's last hour belongs to the next day's auction."""
        steps, window = self._steps_of(day), self._window
        wall = window.clock.starts(window.first_step + np.arange(steps.start, steps.stop))
        return slice(steps.start, steps.start + int((wall.day == wall.day[len(wall) // 2]).sum()))

    def _steps_of(self, day: int) -> slice:
        first = (day - self._window.first_day) * self._window.clock.per_day
        return slice(first, first + self._window.clock.per_day)


def _held(conditions: Any, minutes: int) -> Any:
    table = conditions.copy()
    for name in Conditions.names:
        table[name] = held(conditions[name], minutes)
    return table
