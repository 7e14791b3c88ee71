"""A site's series, cut into the days that it plays."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Record, Table
from ..errors import InputError, require_choice
from ..site import Site
from ..site.markets import by_hour
from .baselines import customer_baselines
from .forecasts import day_ahead_errors, hour_ahead_errors, with_relative_error
from .noise import Stream
from .renewables import pv_output
from .series import SiteSeries, held, resampled
from .splits import SPLITS


class Conditions(Record):
    """What nature and the consumers do during one interval."""

    outdoor_c: float
    irradiance_kw_m2: float
    pv_kw: float
    wind_kw: float
    load_kw: float


class OrderTerms(Record):
    baseline_kw: float
    price: float


@dataclass(frozen=True, eq=False)
class Days:
    """Every table is indexed by interval, then by day: a batch reads one interval at a time."""

    dates: NDArray[np.datetime64]
    splits: NDArray[np.str_]
    actual: Table[Table[Conditions]]
    day_ahead_forecast: Table[Table[Conditions]]
    hour_ahead_forecast: Table[Table[Conditions]]
    intraday_forecast: Table[Table[Conditions]]
    """What intraday forecasts scatter around. By eq. 5 of Sun et al. that is the actual day."""
    sources_kw: Floats
    """The actual power of each load, PV array and wind turbine, on a site with a feeder."""
    day_ahead_price: Floats
    real_time_price: Floats | None
    """None where prices are modelled for each episode."""
    order_terms: Table[Table[OrderTerms]]
    """Empty without a virtual store."""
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
    series = SiteSeries(site)
    day_ahead_price, real_time_price = _prices(site, series)
    actual, sources_kw, given_pv_kw = _actual_conditions(site, series)
    forecast = partial(_forecast, site, series.dates, actual)
    day_ahead_forecast = forecast("day_ahead", given_pv_kw)
    return Days(
        dates=series.dates,
        splits=series.splits,
        actual=actual,
        day_ahead_forecast=day_ahead_forecast,
        order_terms=_order_terms(site, series.dates, actual, day_ahead_forecast),
        hour_ahead_forecast=forecast("hour_ahead") if site.timing.hour_ahead_minutes else actual,
        sources_kw=sources_kw if site.feeder else sources_kw[..., :0].copy(),
        intraday_forecast=actual,
        day_ahead_price=day_ahead_price,
        real_time_price=real_time_price,
        modelled=(*series.modelled, *(["real-time prices"] if real_time_price is None else [])),
        fingerprint=series.digest.hexdigest()[:16],
    )


def _order_terms(site: Site, dates: NDArray[Any], actual: Any, forecast: Any) -> Any:
    store = site.virtual_store
    terms = OrderTerms.zeros(len(actual) if store else 0, len(dates))
    if store:
        net_kw = [
            held(each["load_kw"] - each["pv_kw"] - each["wind_kw"], 60)
            for each in (actual, forecast)
        ]
        terms["baseline_kw"] = customer_baselines(dates, net_kw[0], net_kw[1], store.baseline_days)
        terms["price"] = resampled(np.array(by_hour(store.price))[:, None], len(actual))
    return terms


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


def _actual_conditions(site: Site, series: SiteSeries) -> tuple[Any, Floats, tuple[Any, Any]]:
    """Also each source's power, and for the PV that has a forecast series, its power and that."""
    actual = Conditions.zeros(site.timing.intervals_per_day, len(series.dates))
    pv_kw, covered_kw, forecast_kw = [], np.zeros(actual.shape), np.zeros(actual.shape)
    for index, array in enumerate(site.pv):
        if array.module:
            profile = pv_output(array.module, *series.weather())
        else:
            profile = series.read(f"pv[{index}].profile", str(array.profile), "pv")
        pv_kw.append(array.peak_kw * profile)
        if array.forecast:
            covered_kw += pv_kw[-1]
            forecast_kw += array.peak_kw * series.read(
                f"pv[{index}].forecast", array.forecast, "pv"
            )
    loads_kw = [
        load.mean_kw * series.read(f"loads[{index}].profile", load.profile, "load")
        for index, load in enumerate(site.loads)
    ]
    wind_kw = [
        turbine.peak_kw * series.read(f"wind[{index}].profile", turbine.profile, "wind")
        for index, turbine in enumerate(site.wind)
    ]
    actual["pv_kw"], actual["load_kw"], actual["wind_kw"] = sum(pv_kw), sum(loads_kw), sum(wind_kw)
    if site.weather:
        actual["outdoor_c"], actual["irradiance_kw_m2"] = series.weather()
    sources_kw = np.reshape([*loads_kw, *pv_kw, *wind_kw], (-1, *actual.shape))
    return actual, np.ascontiguousarray(np.moveaxis(sources_kw, 0, 2)), (covered_kw, forecast_kw)


def _forecast(
    site: Site, dates: NDArray[Any], actual: Any, stage: str, given_pv_kw: tuple[Any, Any] = (0, 0)
) -> Any:
    """What a planning stage runs on: the actual day with errors, held over each of its steps."""
    minutes, forecast = site.timing.step_minutes(stage), actual.copy()
    draw = day_ahead_errors if stage == "day_ahead" else hour_ahead_errors

    def errors(name: str) -> Floats:
        model, stream = getattr(site.forecast_errors, name), Stream[name.upper()]
        return resampled(draw(model, dates, 24 * 60 // minutes, stream), len(actual))

    covered_kw, forecast_kw = given_pv_kw
    forecast["pv_kw"] = (
        with_relative_error(actual["pv_kw"] - covered_kw, errors("pv")) + forecast_kw
    )
    forecast["load_kw"] = with_relative_error(actual["load_kw"], errors("load"))
    forecast["wind_kw"] = with_relative_error(actual["wind_kw"], errors("wind"))
    if site.weather:
        forecast["outdoor_c"] += errors("temperature")
        forecast["irradiance_kw_m2"] = with_relative_error(actual["irradiance_kw_m2"], errors("pv"))
    for name in Conditions.names:
        forecast[name] = held(forecast[name], minutes)
    return forecast
