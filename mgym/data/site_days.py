"""A site's series, cut into the days that it plays."""

from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats
from ..site import Site
from ..site.markets import CALM_PRICE
from ..site.schedules import Schedule, means_over
from .baselines import customer_baselines
from .conditions import WEATHER_FORECASTS, Source, read_carbon, read_conditions
from .days import Conditions, Days, OrderTerms, SingleDays
from .event_warnings import warn_of_events
from .forecasts import day_ahead_errors, hour_ahead_errors, with_relative_error
from .long_days import LongDays, long_days
from .named_series import EXPORT_PRICE
from .noise import Stream
from .open_files import keeping_files_open
from .price_warnings import warn_of_prices
from .scales import calm_price, completed
from .series import SiteSeries, held, resampled


class Readable(Protocol):
    """A site's series on some dates."""

    dates: NDArray[Any]

    def read(self, field: str) -> Floats:
        """By interval and day."""


@lru_cache(maxsize=16)
@keeping_files_open()
def days_of(site: Site) -> Days:
    site = completed(site)
    days = long_days(site) if site.has_long_episodes else _single_days(site)
    warn_of_prices(site, days.day_ahead_price)
    if isinstance(days, LongDays):
        warn_of_events(days)
    return days


def single_days_of(site: Site) -> SingleDays:
    """Of a site that is known to have a day-ahead market."""
    days = days_of(site)
    assert isinstance(days, SingleDays)
    return days


def _single_days(site: Site) -> SingleDays:
    series = SiteSeries(site)
    day_ahead_price, real_time_price = read_prices(site, series)
    export_price = read_export_price(site, series)
    actual, sources = read_conditions(site, series, ("pv", "loads", "wind", "weather"))
    day_ahead_forecast = _forecast(site, series, actual, "day_ahead", sources)
    hour_ahead_forecast = actual
    if site.timing.hour_ahead_minutes:
        hour_ahead_forecast = _forecast(site, series, actual, "hour_ahead", [])
    on_feeder = sources if site.feeder else []
    expected_kw = [each.actual_kw if each.given_kw is None else each.given_kw for each in on_feeder]
    carbon = read_carbon(site, series)
    series.report_gaps()
    if (calm := calm_price(site)) != CALM_PRICE:
        series.digest.update(f"{calm:.9g}".encode())
    return SingleDays(
        dates=series.dates,
        splits=series.splits,
        actual=actual,
        day_ahead_forecast=day_ahead_forecast,
        order_terms=_order_terms(site, series.dates, actual, day_ahead_forecast),
        hour_ahead_forecast=hour_ahead_forecast,
        sources_kw=_side_by_side([each.actual_kw for each in on_feeder], actual.shape),
        expected_sources_kw=_side_by_side(expected_kw, actual.shape),
        intraday_forecast=actual,
        day_ahead_price=day_ahead_price,
        real_time_price=real_time_price,
        calm_price=calm,
        export_price=export_price,
        carbon=carbon,
        modelled=(*series.modelled, *(["real-time prices"] if real_time_price is None else [])),
        site_fingerprint=series.site_fingerprint,
        fingerprint=series.digest.hexdigest()[:16],
    )


def _side_by_side(tables: list[Floats], shape: tuple[int, ...]) -> Floats:
    return np.ascontiguousarray(np.moveaxis(np.reshape(tables, (-1, *shape)), 0, 2))


def _order_terms(site: Site, dates: NDArray[Any], actual: Any, forecast: Any) -> Any:
    store = site.virtual_store
    terms = OrderTerms.zeros(len(actual) if store else 0, len(dates))
    if store:
        net_kw = [
            held(each["load_kw"] - each["pv_kw"] - each["wind_kw"], 60)
            for each in (actual, forecast)
        ]
        terms["baseline_kw"] = customer_baselines(dates, net_kw[0], net_kw[1], store.baseline_days)
        terms["price"] = resampled(means_over(store.price, 24)[:, None], len(actual))
    return terms


def read_prices(site: Site, series: Readable) -> tuple[Floats, Floats | None]:
    market, real_time = site.market, site.market.real_time
    if isinstance(market.tariff, tuple):
        stated = _every_day(market.tariff, site, series)
    else:
        stated = series.read("market.day_ahead_price")
    day_ahead = held(stated, site.timing.day_ahead_minutes)
    if real_time.price:
        prices = series.read("market.real_time.price")
        return day_ahead, held(prices, real_time.settlement_minutes)
    if not market.tariff_is_final:
        return day_ahead, None
    exact = tariff_within_steps(site)
    return day_ahead, day_ahead if exact is None else exact.repeat(len(series.dates), 1)


def tariff_within_steps(site: Site) -> Floats | None:
    """The real-time prices, as a column, of a final tariff that changes within a planning step.

    A bid is even over its step, so with these the bill is exact.
    """
    market, timing = site.market, site.timing
    if not (isinstance(market.tariff, tuple) and market.tariff_is_final):
        return None
    if not any(60 * time % timing.day_ahead_minutes for time, _ in market.tariff):
        return None
    stated = means_over(market.tariff, timing.intervals_per_day)[:, None]
    return held(stated, market.real_time.settlement_minutes)


def read_export_price(site: Site, series: Readable) -> Floats:
    price = site.market.export_price
    if isinstance(price, float | tuple):
        return _every_day(((0, price),) if isinstance(price, float) else price, site, series)
    return np.zeros((0, 0)) if price is None else series.read(EXPORT_PRICE).astype(float)


def _every_day(schedule: Schedule, site: Site, series: Readable) -> Floats:
    return means_over(schedule, site.timing.intervals_per_day)[:, None].repeat(len(series.dates), 1)


def _forecast(
    site: Site, series: SiteSeries, actual: Any, stage: str, sources: list[Source]
) -> Any:
    """What a planning stage runs on, held over each of its steps.

    That is the site's own forecast where it has one, and else the actual day with errors.
    """
    minutes, forecast = site.timing.step_minutes(stage), actual.copy()
    draw = day_ahead_errors if stage == "day_ahead" else hour_ahead_errors

    def errors(name: str) -> Floats:
        model, stream = getattr(site.forecast_errors, name), Stream[name.upper()]
        return resampled(draw(model, series.dates, 24 * 60 // minutes, stream), len(actual))

    for name in ("pv", "load", "wind"):
        field = f"{name}_kw"
        given = [each for each in sources if each.field == field and each.given_kw is not None]
        rest_kw = actual[field] - sum(each.actual_kw for each in given)
        forecast[field] = with_relative_error(rest_kw, errors(name))
        for each in given:
            forecast[field] += each.given_kw
    if site.weather:
        forecast["outdoor_c"] += errors("temperature")
        forecast["irradiance_kw_m2"] = with_relative_error(actual["irradiance_kw_m2"], errors("pv"))
    for field, path in WEATHER_FORECASTS.items():
        if stage == "day_ahead" and path in series.named:
            forecast[field] = series.read(path)
    for name in Conditions.names:
        forecast[name] = held(forecast[name], minutes)
    return forecast
