"""A site's series, cut into the days that it plays."""

import hashlib
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Record, Table
from ..errors import InputError, require_choice
from ..site import Site
from .bundles import CATALOGUE, Quantity, bundled_series
from .forecasts import day_ahead_errors, with_relative_error
from .noise import Stream
from .splits import SPLITS, split_of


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
    series = _SiteSeries(site)
    day_ahead_minutes, real_time = site.timing.day_ahead_minutes, site.market.real_time
    real_time_price = None
    if real_time.price:
        real_time_price = series.read("market.real_time.price", real_time.price, "price")
        real_time_price = _held(real_time_price, real_time.settlement_minutes)
    actual, forecast = _conditions(site, series)
    for name in Conditions.names:
        forecast[name] = _held(forecast[name], day_ahead_minutes)
    return Days(
        dates=series.dates,
        splits=series.splits,
        actual=actual,
        day_ahead_forecast=forecast,
        intraday_forecast=actual,
        day_ahead_price=_held(series.day_ahead_price, day_ahead_minutes),
        real_time_price=real_time_price,
        modelled=(*series.modelled, *([] if real_time.price else ["real-time prices"])),
        fingerprint=series.digest.hexdigest()[:16],
    )


class _SiteSeries:
    """Reads series for the days that the site plays, and notes what it has read."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self.modelled: dict[str, None] = {}
        # Without defaults, so that a new optional parameter leaves old fingerprints alone.
        self.digest = hashlib.sha256(site.model_dump_json(exclude_defaults=True).encode())
        field, name = "market.day_ahead_price", site.market.day_ahead_price
        highest = bundled_series(name, "price", f"{site.name}: {field}").resample("D").max()
        dates = highest.index.to_numpy().astype("datetime64[D]")
        splits = [
            split_of(day, price, site.calendar) or ""
            for day, price in zip(dates.tolist(), highest, strict=True)
        ]
        played = np.array(splits) != ""
        if not played.any():
            raise InputError(f"{site.name}: calendar leaves no day of {dates[0]} to {dates[-1]}.")
        self.dates, self.splits = dates[played], np.array(splits)[played]
        self.day_ahead_price = self.read(field, name, "price")

    def read(self, field: str, name: str, quantity: Quantity) -> Floats:
        series = bundled_series(name, quantity, f"{self._site.name}: {field}")
        first, last = series.index.to_numpy()[[0, -1]].astype("datetime64[D]")
        if self.dates[0] < first or self.dates[-1] > last:
            raise InputError(
                f"{self._site.name}: {field}: '{name}' covers {first} to {last}, but the prices "
                f"run from {self.dates[0]} to {self.dates[-1]}. Take series from one bundle."
            )
        values = series.to_numpy().reshape(-1, 96)[(self.dates - first).astype(int)]
        self.digest.update(values.tobytes())
        if CATALOGUE[name].modelled:
            self.modelled[name] = None
        return _resampled(values.T, self._site.timing.intervals_per_day)


def _conditions(site: Site, series: _SiteSeries) -> tuple[Any, Any]:
    """The actual conditions and their day-ahead forecast."""
    shape = (site.timing.intervals_per_day, len(series.dates))
    actual, forecast = Conditions.zeros(*shape), Conditions.zeros(*shape)

    def errors(name: str) -> Floats:
        model = getattr(site.forecast_errors, name)
        return _resampled(day_ahead_errors(model, series.dates, Stream[name.upper()]), shape[0])

    sun_errors = errors("pv")
    for index, array in enumerate(site.pv):
        profile = series.read(f"pv[{index}].profile", array.profile, "pv")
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
        outdoor = series.read("weather.temperature", site.weather.temperature, "temperature")
        sun = series.read("weather.irradiance", site.weather.irradiance, "irradiance")
        actual["outdoor_c"], forecast["outdoor_c"] = outdoor, outdoor + errors("temperature")
        actual["irradiance_kw_m2"] = sun
        forecast["irradiance_kw_m2"] = with_relative_error(sun, sun_errors)
    return actual, forecast


def _resampled(values: Floats, steps: int) -> Floats:
    """Days in `steps` equal steps that keep the energy: means if coarser, held if finer."""
    if steps >= len(values):
        return values.repeat(steps // len(values), axis=0)
    return np.ascontiguousarray(values.reshape(steps, -1, values.shape[1]).mean(axis=1))


def _held(values: Floats, minutes: int) -> Floats:
    """Each period's mean, in each of its intervals."""
    return _resampled(_resampled(values, 24 * 60 // minutes), len(values))
