"""What the entries of the vector observation are made from, and those that every site has.

Prices are taken relative to the day: `(price - the day's mean) / the day's level`. Powers are in
units of the site's size. Temperatures run from 0 at the cheap edge of the band to 1 at the other.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Record, Singles, Table, kernel, record_at
from ..data.days import Conditions
from ..data.forecasts import IntradayError
from .context import HOUR_AHEAD, Stage, Units

HOURS_SHOWN = 4
"""Of a vehicle, they stand for 1."""


class CalendarFeatures(Record, floats=np.float32):
    """No action changes these."""

    time: float
    time_sin: float
    time_cos: float
    hours_to_window: float
    in_window: float
    log_price_level: float
    day_ahead_price: float
    price_in_1h: float
    price_in_2h: float
    price_in_3h: float
    price_in_4h: float
    price_in_6h: float
    price_in_8h: float
    lowest_price_ahead: float
    highest_price_ahead: float
    mean_price_ahead: float
    share_cheaper_ahead: float


class SiteFeatures(Record, floats=np.float32):
    planning: float
    declaring_baseline: float
    real_time_price: float
    real_time_spread: float
    spread_of_last_hour: float
    outdoor: float
    pv: float
    load: float
    net_load_in_1h: float
    net_load_in_2h: float
    net_load_in_4h: float
    net_load_over_plan: float
    bid: float
    baseline: float


class MeterFeatures(Record, floats=np.float32):
    """In a long episode. `usual` is the mean of the last 7 days, and `highest` their maximum."""

    net_load: float
    pv: float
    net_load_1h_ago: float
    usual_net_load: float
    over_usual_for_3h: float
    over_usual_for_24h: float
    usual_in_1h: float
    usual_in_2h: float
    usual_in_3h: float
    usual_in_4h: float
    usual_in_6h: float
    usual_in_8h: float
    usual_in_12h: float
    highest_in_next_4h: float
    highest_in_next_12h: float
    peak_of_24h: float
    mean_daily_peak: float
    highest_daily_peak: float
    controlled_power: float


class PriceFeatures(Record, floats=np.float32):
    """In a long episode. Prices are over the mean import price of the data's first 14 days."""

    time_sin: float
    time_cos: float
    day_off: float
    import_price: float
    export_price: float
    price_in_1h: float
    price_in_2h: float
    price_in_3h: float
    price_in_4h: float
    price_in_6h: float
    price_in_8h: float
    price_in_12h: float
    lowest_price_ahead: float
    highest_price_ahead: float
    hours_to_demand_window: float


class LongSources(NamedTuple):
    meter: Table[Table[MeterFeatures]]
    """By interval and row of the days."""
    prices: Table[Table[PriceFeatures]]
    """By interval and date."""
    dates: NDArray[np.uint32]
    """By row."""
    per_kw: Floats
    """By row, one over its meter's size."""
    price_level: float
    columns: NDArray[np.uint32]


class PriceScale(Record):
    mean_price: float
    price_level: float


class FeatureSources(NamedTuple):
    calendar: Table[Table[CalendarFeatures]]
    """By interval and day."""
    forecast_centres: Table[Table[Conditions]]
    """The truth. Read it only through `latest_forecast`, which adds the error."""
    day_ahead_forecast: Table[Table[Conditions]]
    walks: Table[Table[IntradayError]]
    scales: Table[PriceScale]
    """By day."""
    power_unit_kw: float
    columns: NDArray[np.uint32]
    """Where each component's entries start."""


_SITE, _SITE_COLUMN = SiteFeatures.dtype, len(CalendarFeatures.names)


@kernel
def site_features(row: Singles) -> SiteFeatures:
    """They are filled before any component's."""
    return record_at(_SITE, row, _SITE_COLUMN)


@kernel
def first_column(units: Units[Any, Any, Any], sources: FeatureSources | LongSources) -> int:
    return int(sources.columns[units.position])


@kernel
def latest_forecast(
    stage: Stage, sources: FeatureSources, walk: int, day: int, now: int, lead: int
) -> tuple[float, float, float, float]:
    """Outdoor temperature, PV, wind and load, `lead` intervals from now."""
    if stage.real and lead < len(sources.walks):
        centre, error = sources.forecast_centres[now + lead][day], sources.walks[lead][walk]
        return (
            centre.outdoor_c + error.temperature,
            centre.pv_kw * (1.0 + error.pv),
            centre.wind_kw * (1.0 + error.wind),
            centre.load_kw * (1.0 + error.load),
        )
    archived, per_hour = sources.day_ahead_forecast[now + lead][day], len(stage.conditions) // 24
    if stage.kind == HOUR_AHEAD and now % per_hour + lead < per_hour:
        archived = stage.conditions[now + lead][day]
    return archived.outdoor_c, archived.pv_kw, archived.wind_kw, archived.load_kw
