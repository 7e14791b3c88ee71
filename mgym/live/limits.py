"""Which series a site has in live use, and which values of them can be true."""

from typing import NamedTuple

import numpy as np

from ..compiled import Floats
from ..errors import InputError
from ..site import Site, TimeSeries

_ROUNDING = 1e-9
_STANDBY, _OVERSHOOT = 0.05, 1.5
"""Of a plant's rated power, the most that it draws and that it gives, as in a site's files."""


class Limits(NamedTuple):
    least: float = -np.inf
    most: float = np.inf
    floor: float = -np.inf
    """A value from `least` up to this counts as this."""

    def checked(self, values: Floats, subject: str) -> Floats:
        """NaN passes."""
        slack = _ROUNDING * np.maximum(np.abs(values), 1.0)
        beyond = values[(values < self.least - slack) | (values > self.most + slack)]
        if len(beyond):
            least = max(self.least, self.floor)
            allowed = (
                f"from {least:g} to {self.most:g}" if self.most < np.inf else f"at least {least:g}"
            )
            raise InputError(f"{subject} is {beyond[0]:g}, but should be {allowed}.")
        return values.clip(max(self.least, self.floor), self.most)


_CARBON = Limits(0.0, 5.0)


def reading_limits(site: Site) -> dict[str, Limits]:
    """By the name of each series that is measured. The weather comes first, as PV may follow it."""
    limits: dict[str, Limits] = {}
    if site.weather:
        limits |= {"outdoor_c": Limits(-70.0, 60.0), "irradiance_kw_m2": Limits(-0.05, 1.6, 0.0)}
    if site.loads:
        limits["load_kw"] = Limits()
    for name, plants in ("pv_kw", site.pv), ("wind_kw", site.wind):
        if plants:
            rated_kw = sum(each.peak_kw for each in plants)
            limits[name] = Limits(-_STANDBY * rated_kw, _OVERSHOOT * rated_kw, 0.0)
    if site.has_long_episodes and _has_a_carbon_series(site):
        limits["carbon_intensity"] = _CARBON
    return limits


def price_limits(site: Site) -> dict[str, Limits]:
    """The same for what is published ahead. With a day-ahead market, the carbon intensity is."""
    market, trades = site.market, site.trades_day_ahead
    has = {
        "spot_price": site.tariff and site.tariff.spot_price,
        "day_ahead_price": market.day_ahead_price,
        "real_time_price": trades and not market.tariff_is_final,
        "export_price": isinstance(market.export_price, str | TimeSeries),
    }
    limits = {name: Limits() for name, is_there in has.items() if is_there}
    if trades and _has_a_carbon_series(site):
        limits["carbon_intensity"] = _CARBON
    return limits


def _has_a_carbon_series(site: Site) -> bool:
    return site.carbon is not None and isinstance(site.carbon.intensity, str | TimeSeries)
