"""All that is known of a site's series: from its files, and from what a controller was given."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..compiled import Floats
from ..data.conditions import WEATHER_FORECASTS
from ..data.daily import filled
from ..data.named_series import CARBON, EXPORT_PRICE, SPOT_PRICE
from ..data.renewables import pv_output
from ..errors import InputError
from ..site import Site
from .clock import Window
from .files import Files
from .gaps import bridged, usual_of
from .limits import reading_limits
from .tracks import Tracks

PRICE_FIELDS = {
    "spot_price": SPOT_PRICE,
    "day_ahead_price": "market.day_ahead_price",
    "real_time_price": "market.real_time.price",
    "export_price": EXPORT_PRICE,
    "carbon_intensity": CARBON,
}
_WEATHER = {"outdoor_c": "weather.temperature", "irradiance_kw_m2": "weather.irradiance"}
_KEYS = {"load_kw": "loads", "pv_kw": "pv", "wind_kw": "wind"}

Series = dict[str, Floats]
"""By name, and by step of a window."""


class Past(NamedTuple):
    values: Series
    """Without gaps, from the first of the `measured` days up to and with the present step."""
    measured: NDArray[np.bool_]
    """By day. It stays true after the present."""
    net_kw: Floats
    """The fixed load less PV and wind. It is NaN in the load's long gaps, which make no peak."""


@dataclass(frozen=True)
class History:
    """Given readings count before the files, and those before the present values of a state."""

    site: Site
    """That of the task, which says how large each series is."""
    files: Files
    readings: Tracks = field(default_factory=Tracks)
    presents: Tracks = field(default_factory=Tracks)
    prices: Tracks = field(default_factory=Tracks)
    forecasts: Tracks = field(default_factory=Tracks)

    def past(self, window: Window, notes: list[str]) -> Past:
        site, now, per_day = self.site, window.now, window.clock.per_day
        hours, values, load_kw = site.calendar.longest_gap_hours, Series(), np.zeros(window.steps)
        for name in reading_limits(site):
            told, given = (
                self.presents.over(name, window),
                self.readings.over(name, window, window.at),
            )
            own = first_known(given, self._of_files(name, window, values), told)
            if np.isfinite(told[now]):
                own[now] = told[now]
            values[name] = bridged(name, own, window, hours, notes)
            if name == "load_kw":
                load_kw = filled(own, hours * per_day / 24, hold=False)
        firsts = [np.isfinite(each).argmax() for each in values.values()]
        measured = np.arange(window.days) * per_day >= max(firsts, default=0)
        if not measured[: now // per_day].any():
            raise InputError(
                f"{site.name} needs readings of a whole day before that of {window.text(now)}, and "
                "does best with 14 days."
            )
        for path in self.files.stand_ins(window):
            notes.append(f"{path} is laid on these days from other dates, so it is modelled.")
        supply_kw = sum(np.nan_to_num(values.get(name, 0.0)) for name in ("pv_kw", "wind_kw"))
        return Past(values, measured, load_kw - supply_kw)

    def foreseen(self, window: Window, past: Past) -> Series:
        """The user's own forecasts. They are NaN where there is none."""
        found = Series()
        for name in (each for each in past.values if each != "carbon_intensity"):
            if name in _WEATHER:
                of_files = self.files.forecast(WEATHER_FORECASTS[name], _WEATHER[name], window)
            else:
                of_files = self._forecast_kw(_KEYS[name], window, past, found)
            given = self.forecasts.over(name, window)
            found[name] = given if of_files is None else first_known(given, of_files)
        return found

    def published(self, name: str, window: Window, until: pd.Timestamp) -> Floats:
        values, path = self.prices.over(name, window), PRICE_FIELDS[name]
        if self.files.has(path):
            values = first_known(values, self.files.read(path, window, until))
        values[window.place_of(until) :] = np.nan
        return values

    def _of_files(self, name: str, window: Window, weather: Series) -> Floats:
        if name not in _KEYS:
            return self.files.read(_WEATHER.get(name, CARBON), window, window.at)
        places = range(len(getattr(self.site, _KEYS[name])))
        return np.sum([self._power_kw(_KEYS[name], at, window, weather) for at in places], axis=0)

    def _power_kw(self, key: str, place: int, window: Window, weather: Series) -> Floats:
        asset = getattr(self.site, key)[place]
        if module := getattr(asset, "module", None):
            shares = pv_output(module, weather["outdoor_c"], weather["irradiance_kw_m2"])
        else:
            shares = self.files.read(f"{key}[{place}].profile", window, window.at)
        return size_kw(asset) * shares

    def _forecast_kw(self, key: str, window: Window, past: Past, weather: Series) -> Floats | None:
        """Where only some of those sources have one, the others add their usual day."""
        given, others = [], []
        for place, asset in enumerate(getattr(self.site, key)):
            path, size = f"{key}[{place}]", size_kw(asset)
            shares = self.files.forecast(f"{path}.forecast", f"{path}.profile", window, size)
            if shares is not None:
                given.append(size * shares)
            elif getattr(asset, "module", None) and np.isfinite(weather["irradiance_kw_m2"]).any():
                usual_c = usual_of(past.values["outdoor_c"], window, past.measured)
                coming = weather | {"outdoor_c": first_known(weather["outdoor_c"], usual_c)}
                given.append(self._power_kw(key, place, window, coming))
            else:
                others.append(place)
        if not given:
            return None
        for place in others:
            own_kw = bridged(key, self._power_kw(key, place, window, past.values), window, 0, [])
            given.append(usual_of(own_kw, window, past.measured))
        return np.sum(given, axis=0)


def first_known(*series: Floats) -> Floats:
    found = series[0].copy()
    for each in series[1:]:
        np.copyto(found, each, where=np.isnan(found))
    return found


def size_kw(asset: Any) -> float:
    return float(asset.peak_kw if hasattr(asset, "peak_kw") else asset.mean_kw)
