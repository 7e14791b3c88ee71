"""A site's weather, loads, renewables and carbon, read from its series."""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import Floats
from ..site import Site
from ..site.assets import PvModule
from .days import Conditions
from .named_series import CARBON
from .renewables import pv_output
from .series import SiteSeries

WEATHER_FORECASTS = {
    "outdoor_c": "weather.temperature_forecast",
    "irradiance_kw_m2": "weather.irradiance_forecast",
}
_FIELDS = {"loads": "load_kw", "pv": "pv_kw", "wind": "wind_kw"}


class Source(NamedTuple):
    field: str
    """Of `Conditions`."""
    actual_kw: Floats
    given_kw: Floats | None
    """Its day-ahead forecast, where the site has one."""


def read_conditions(
    site: Site, series: SiteSeries, order: tuple[str, ...]
) -> tuple[Any, list[Source]]:
    """The real days, and each of `Site.sources` in them.

    `order` is that in which the site's keys are read, which is part of its fingerprint.
    """
    actual = Conditions.zeros(site.timing.intervals_per_day, len(series.dates))
    sources = {}
    for key in order:
        if key in _FIELDS:
            assets = enumerate(getattr(site, key))
            sources[key] = [_source(series, key, index, asset) for index, asset in assets]
        elif site.weather:
            actual["outdoor_c"], actual["irradiance_kw_m2"] = series.weather()
    in_order = [source for key in _FIELDS for source in sources[key]]
    for source in in_order:
        actual[source.field] += source.actual_kw
    return actual, in_order


def read_carbon(site: Site, series: SiteSeries) -> Floats:
    """Kilograms of CO₂ per kWh imported, by interval and day."""
    if CARBON in series.named:
        return series.read(CARBON).astype(float)
    shape = site.timing.intervals_per_day, len(series.dates)
    return np.full(shape, site.carbon.intensity if site.carbon else 0.0)


def _source(series: SiteSeries, key: str, index: int, asset: Any) -> Source:
    path, module = f"{key}[{index}]", getattr(asset, "module", None)
    size_kw = (asset.mean_kw or 0) if key == "loads" else asset.peak_kw
    profile = pv_output(module, *series.weather()) if module else series.read(f"{path}.profile")
    given = series.read(f"{path}.forecast") if f"{path}.forecast" in series.named else None
    if module and given is None:
        given = _forecast_output(module, series)
    return Source(_FIELDS[key], size_kw * profile, None if given is None else size_kw * given)


def _forecast_output(module: PvModule, series: SiteSeries) -> Floats | None:
    """Where the site has a forecast of irradiance."""
    warmth, sunlight = WEATHER_FORECASTS.values()
    if sunlight not in series.named:
        return None
    warmth = warmth if warmth in series.named else "weather.temperature"
    return pv_output(module, series.read(warmth), series.read(sunlight))
