"""A site's series, cut into the days that it plays."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Record, Table
from ..errors import InputError, require_choice
from ..site import Site
from ..site.markets import by_hour
from .forecasts import day_ahead_errors, with_relative_error
from .noise import Stream
from .renewables import pv_output
from .series import SiteSeries, held, resampled
from .splits import SPLITS


class Conditions(Record):
    """What nature and the consumers do during one interval."""

    outdoor_c: float
    irradiance_kw_m2: float
    pv_kw: float
    load_kw: float


@dataclass(frozen=True, eq=False)
class Days:
    """Every table is indexed by interval, then by day: a batch reads one interval at a time."""

    dates: NDArray[np.datetime64]
    splits: NDArray[np.str_]
    actual: Table[Table[Conditions]]
    day_ahead_forecast: Table[Table[Conditions]]
    intraday_forecast: Table[Table[Conditions]]
    """What intraday forecasts scatter around. By eq. 5 of Sun et al. that is the actual day."""
    day_ahead_price: Floats
    real_time_price: Floats | None
    """None where prices are modelled for each episode."""
    modelled: tuple[str, ...]
    """The names of the series that are not measurements."""
    fingerprint: str
    """Changes with any parameter of the site and with any value that it reads."""

    def __len__(self) -> int:
        return len(self.dates)

    def rows_in(self, split: str) -> NDArray[np.int64]:
        require_choice("split", split, SPLITS)
        rows = np.flatnonzero(self.splits == split)
        if not len(rows):
            others = ", ".join(name for name in SPLITS if name in self.splits)
            raise InputError(
                f"The site has no day in the split '{split}'. It has days in: {others}."
            )
        return rows

    def row_of(self, day: object) -> int:
        try:
            wanted = day.date() if isinstance(day, datetime) else date.fromisoformat(str(day))
        except ValueError:
            raise InputError(
                f"day should be a date such as '{self.dates[0]}', not {day!r}."
            ) from None
        row = int(np.abs(self.dates - np.datetime64(wanted)).argmin())
        if self.dates[row] != np.datetime64(wanted):
            raise InputError(
                f"The day '{wanted}' is outside the site's season or data. "
                f"The nearest is '{self.dates[row]}'."
            )
        return row


@lru_cache(maxsize=16)
def days_of(site: Site) -> Days:
    series, day_ahead_minutes = SiteSeries(site), site.timing.day_ahead_minutes
    day_ahead_price, real_time_price = _prices(site, series)
    actual, forecast = _conditions(site, series)
    for name in Conditions.names:
        forecast[name] = held(forecast[name], day_ahead_minutes)
    return Days(
        dates=series.dates,
        splits=series.splits,
        actual=actual,
        day_ahead_forecast=forecast,
        intraday_forecast=actual,
        day_ahead_price=day_ahead_price,
        real_time_price=real_time_price,
        modelled=(*series.modelled, *(["real-time prices"] if real_time_price is None else [])),
        fingerprint=series.digest.hexdigest()[:16],
    )


def _prices(site: Site, series: SiteSeries) -> tuple[Floats, Floats | None]:
    market, real_time = site.market, site.market.real_time
    if market.tariff:
        hourly = np.tile(by_hour(market.tariff), (len(series.dates), 1)).T
        day_ahead = resampled(hourly, site.timing.intervals_per_day)
    else:
        day_ahead = series.read("market.day_ahead_price", str(market.day_ahead_price), "price")
    day_ahead = held(day_ahead, site.timing.day_ahead_minutes)
    if real_time.price:
        prices = series.read("market.real_time.price", real_time.price, "price")
        return day_ahead, held(prices, real_time.settlement_minutes)
    return day_ahead, day_ahead if market.tariff and not real_time.price_error else None


def _conditions(site: Site, series: SiteSeries) -> tuple[Any, Any]:
    """The actual conditions and their day-ahead forecast."""
    shape = (site.timing.intervals_per_day, len(series.dates))
    actual, forecast = Conditions.zeros(*shape), Conditions.zeros(*shape)

    def errors(name: str) -> Floats:
        model, steps = getattr(site.forecast_errors, name), 1440 // site.timing.day_ahead_minutes
        drawn = day_ahead_errors(model, series.dates, steps, Stream[name.upper()])
        return resampled(drawn, shape[0])

    sun_errors = errors("pv")
    for index, array in enumerate(site.pv):
        if array.module:
            profile = pv_output(array.module, *series.weather())
        else:
            profile = series.read(f"pv[{index}].profile", str(array.profile), "pv")
        actual["pv_kw"] += array.peak_kw * profile
        forecast["pv_kw"] += array.peak_kw * (
            series.read(f"pv[{index}].forecast", array.forecast, "pv")
            if array.forecast
            else with_relative_error(profile, sun_errors)
        )
    for index, load in enumerate(site.loads):
        profile = series.read(f"loads[{index}].profile", load.profile, "load")
        actual["load_kw"] += load.mean_kw * profile
    forecast["load_kw"] = with_relative_error(actual["load_kw"], errors("load"))
    if site.weather:
        outdoor, sun = series.weather()
        actual["outdoor_c"], forecast["outdoor_c"] = outdoor, outdoor + errors("temperature")
        actual["irradiance_kw_m2"] = sun
        forecast["irradiance_kw_m2"] = with_relative_error(sun, sun_errors)
    return actual, forecast
