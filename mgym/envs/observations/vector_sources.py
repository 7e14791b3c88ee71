"""The scales of the vector observation, and its entries that are known a day ahead."""

import numpy as np
from numpy.typing import NDArray

from ...assets import KINDS
from ...compiled import Floats, Table
from ...core.features import CalendarFeatures, FeatureSources, PriceScale
from ...data.days import Days, SingleDays
from ...data.forecasts import intraday_walks
from ...data.prices import price_scale
from ...site import Site

USUAL_PRICE = 0.05
_PRICE_LEAD_HOURS = (1, 2, 3, 4, 6, 8)


def sources_of(
    site: Site, days: SingleDays, columns: NDArray[np.uint32], envs: int
) -> FeatureSources:
    scales = PriceScale.zeros(len(days))
    scales["mean_price"] = days.day_ahead_price.mean(axis=0)
    scales["price_level"] = _price_level(days.day_ahead_price)
    return FeatureSources(
        calendar=_calendar_features(site, days),
        forecast_centres=days.intraday_forecast,
        day_ahead_forecast=days.day_ahead_forecast,
        walks=intraday_walks(site.forecast_errors, site.timing, envs),
        scales=scales,
        power_unit_kw=power_unit_kw(site),
        columns=columns,
    )


def power_unit_kw(site: Site) -> float:
    """The power that the vector observation shows as 1: a fifth of what the site has installed."""
    installed_kw = sum(source.peak_kw for source in site.pv + site.wind) + site.mean_load_kw
    for kind in KINDS:
        installed_kw += sum(map(kind.installed_kw, kind.units(site)))
    return installed_kw / 5


def _price_level(day_ahead_price: Floats) -> Floats:
    return np.asarray(price_scale(day_ahead_price).mean(axis=0))


def _calendar_features(site: Site, days: Days) -> Table[Table[CalendarFeatures]]:
    """By interval and day."""
    count, level = site.timing.intervals_per_day, _price_level(days.day_ahead_price)
    price = (days.day_ahead_price - days.day_ahead_price.mean(axis=0)) / level
    intervals = np.arange(count)
    hour = intervals[:, None] * site.timing.interval_hours
    service = site.market.peak_regulation
    features = {
        "time": hour / 12 - 1,
        "time_sin": np.sin(hour * np.pi / 12),
        "time_cos": np.cos(hour * np.pi / 12),
        "hours_to_window": np.clip(service.start_hour - hour, -1, 4) / 4 if service else 0,
        "in_window": (service.start_hour <= hour) & (hour < service.end_hour) if service else 0,
        "log_price_level": np.log(level / USUAL_PRICE),
        "day_ahead_price": price,
        **{
            f"price_in_{hours}h": price[np.minimum(intervals + hours * count // 24, count - 1)]
            for hours in _PRICE_LEAD_HOURS
        },
        "lowest_price_ahead": [price[now:].min(axis=0) for now in intervals],
        "highest_price_ahead": [price[now:].max(axis=0) for now in intervals],
        "mean_price_ahead": [price[now:].mean(axis=0) for now in intervals],
        "share_cheaper_ahead": [(price[now:] < price[now]).mean(axis=0) for now in intervals],
    }
    table = CalendarFeatures.zeros(*price.shape)
    for name in CalendarFeatures.names:
        table[name] = features[name]
    return table
