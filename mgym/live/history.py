"""All that is known of a site's series: from its files, and from what a controller was given."""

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
from ..site import Site, TimeSeries
from .clock import Window
from .files import Files
from .gaps import bridged, usual_of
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


def reading_names(site: Site) -> list[str]:
    """The weather comes first, as PV may follow from it."""
    names = [*_WEATHER] * bool(site.weather) + [k for k, key in _KEYS.items() if getattr(site, key)]
    return names + ["carbon_intensity"] * (
        site.has_long_episodes and _varies(site.carbon and site.carbon.intensity)
    )


def price_names(site: Site) -> list[str]:
    """What is published ahead. With a day-ahead market, the carbon intensity is too."""
    market, trades = site.market, site.trades_day_ahead
    has = {
        "spot_price": site.tariff and site.tariff.spot_price,
        "day_ahead_price": market.day_ahead_price,
        "real_time_price": trades and not market.tariff_is_final,
        "export_price": _varies(market.export_price),
        "carbon_intensity": trades and _varies(site.carbon and site.carbon.intensity),
    }
    return [name for name, is_there in has.items() if is_there]


def _varies(value: object) -> bool:
    return isinstance(value, str | TimeSeries)


class Past(NamedTuple):
    values: Series
    """Without gaps, from the first of the `measured` days up to and with the present step."""
    measured: NDArray[np.bool_]
    """By day. It stays true after the present."""
    net_kw: Floats
    """The fixed load less PV and wind. It is NaN in long gaps, which must not make a peak."""


class History:
    """Given readings count before the files, and those before the present values of a state."""

    def __init__(self, site: Site, scaled: Site) -> None:
        self._site, self._files = scaled, Files(site, scaled)
        self.readings, self.presents, self.prices, self.forecasts = (Tracks() for _ in range(4))
        self.first_date = self._files.first_date

    def past(self, window: Window, notes: list[str]) -> Past:
        site, now, per_day = self._site, window.now, window.clock.per_day
        hours, values, net_kw = site.calendar.longest_gap_hours, Series(), np.zeros(window.steps)
        for name in reading_names(site):
            told, of_files = self.presents.over(name, window), self._of_files(name, window, values)
            own = first_known(self.readings.over(name, window), of_files, told)
            own[now] = own[now] if np.isnan(told[now]) else told[now]
            values[name] = bridged(name, own, window, hours, notes)
            if name in _KEYS:
                net_kw += (1 if name == "load_kw" else -1) * filled(
                    own, hours * per_day / 24, False
                )
        firsts = [np.isfinite(each).argmax() for each in values.values()]
        measured = np.arange(window.days) * per_day >= max(firsts, default=0)
        if not measured[: now // per_day].any():
            raise InputError(
                f"{site.name} needs readings of a whole day before that of {window.text(now)}, and "
                "does best with 14 days."
            )
        for field in self._files.stand_ins(window):
            notes.append(f"{field} is laid on these days from other dates, so it is modelled.")
        return Past(values, measured, net_kw)

    def foreseen(self, window: Window, past: Past) -> Series:
        """The user's own forecasts. They are NaN where there is none."""
        found = Series()
        for name in (each for each in past.values if each != "carbon_intensity"):
            of_files = self._forecast_of_files(name, window, past, found)
            found[name] = first_known(self.forecasts.over(name, window), of_files)
        return found

    def published(self, name: str, window: Window, until: pd.Timestamp) -> Floats:
        values, field = self.prices.over(name, window), PRICE_FIELDS[name]
        if self._files.has(field):
            values = first_known(values, self._files.read(field, window, until))
        values[window.clock.step_at(until) - window.first_step :] = np.nan
        return values

    def _of_files(self, name: str, window: Window, weather: Series) -> Floats:
        if name not in _KEYS:
            return self._files.read(_WEATHER.get(name, CARBON), window, window.at)
        places = range(len(getattr(self._site, _KEYS[name])))
        return np.sum([self._power_kw(_KEYS[name], at, window, weather) for at in places], axis=0)

    def _power_kw(self, key: str, place: int, window: Window, weather: Series) -> Floats:
        asset = getattr(self._site, key)[place]
        if module := getattr(asset, "module", None):
            return np.asarray(
                asset.peak_kw * pv_output(module, *map(weather.__getitem__, _WEATHER))
            )
        return size_kw(asset) * self._files.read(f"{key}[{place}].profile", window, window.at)

    def _forecast_of_files(self, name: str, window: Window, past: Past, weather: Series) -> Floats:
        """Where only some sources have one, the others add their usual day."""
        none = np.full(window.steps, np.nan)
        if name in _WEATHER:
            field = WEATHER_FORECASTS[name]
            return self._files.read(field, window, None) if self._files.has(field) else none
        key, given, others = _KEYS[name], [], []
        for place, asset in enumerate(getattr(self._site, key)):
            if self._files.has(field := f"{key}[{place}].forecast"):
                given.append(size_kw(asset) * self._files.read(field, window, None))
            elif getattr(asset, "module", None) and np.isfinite(weather["irradiance_kw_m2"]).any():
                usual_c = usual_of(past.values["outdoor_c"], window, past.measured)
                coming = weather | {"outdoor_c": first_known(weather["outdoor_c"], usual_c)}
                given.append(self._power_kw(key, place, window, coming))
            else:
                others.append(place)
        for place in others if given else ():
            own_kw = bridged(key, self._power_kw(key, place, window, past.values), window, 0, [])
            given.append(usual_of(own_kw, window, past.measured))
        return np.sum(given, axis=0) if given else none


def first_known(*series: Floats) -> Floats:
    found = series[0].copy()
    for each in series[1:]:
        np.copyto(found, each, where=np.isnan(found))
    return found


def size_kw(asset: Any) -> float:
    return float(asset.peak_kw if hasattr(asset, "peak_kw") else asset.mean_kw)
