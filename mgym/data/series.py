"""Reading the series that a site names, for the days that it plays."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats
from ..errors import InputError
from ..site import Site
from .bundles import CATALOGUE, Quantity, bundled_series
from .noise import Stream, normals
from .splits import split_of

_FINEST = 288
_FLICKER = {"load": 0.01, "pv": 0.03, "wind": 0.03}
"""The relative size of the fluctuations in a series that is played finer than its source."""


class SiteSeries:
    """Reads series by interval and day, and notes what it has read."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self.modelled: dict[str, None] = {}
        # Without defaults, so that a new optional parameter leaves old fingerprints alone.
        self.digest = hashlib.sha256(site.model_dump_json(exclude_defaults=True).encode())
        self.dates = self._all_dates()
        splits = np.array(
            [
                split_of(day, stressed, site.calendar) or ""
                for day, stressed in zip(self.dates.tolist(), self._stressed(), strict=True)
            ]
        )
        if (splits == "").all():
            first, last = self.dates[[0, -1]]
            raise InputError(f"{site.name}: calendar leaves no day of {first} to {last}.")
        self.dates, self.splits = self.dates[splits != ""], splits[splits != ""]

    def read(self, field: str, name: str, quantity: Quantity) -> Floats:
        values = self._by_day(field, name, quantity)
        self.digest.update(values.tobytes())
        if CATALOGUE[name].modelled:
            self.modelled[name] = None
        steps = self._site.timing.intervals_per_day
        if len(values.T) % steps and quantity in _FLICKER:
            return resampled(_flickering(values.T, self.dates, _FLICKER[quantity]), steps)
        return resampled(values.T, steps)

    def weather(self) -> tuple[Floats, Floats]:
        """Outdoor temperature and irradiance."""
        assert self._site.weather
        return (
            self.read("weather.temperature", self._site.weather.temperature, "temperature"),
            self.read("weather.irradiance", self._site.weather.irradiance, "irradiance"),
        )

    def _by_day(self, field: str, name: str, quantity: Quantity) -> Floats:
        series = bundled_series(name, quantity, f"{self._site.name}: {field}")
        first, last = series.index.to_numpy()[[0, -1]].astype("datetime64[D]")
        if self.dates[0] < first or self.dates[-1] > last:
            raise InputError(
                f"{self._site.name}: {field}: '{name}' covers {first} to {last}, but the site's "
                f"days run from {self.dates[0]} to {self.dates[-1]}. Take series from one bundle."
            )
        return series.to_numpy().reshape((last - first).astype(int) + 1, -1)[
            (self.dates - first).astype(int)
        ]

    def _all_dates(self) -> NDArray[Any]:
        """Those of the first series that the site names."""
        for field, name, quantity in self._leading_series():
            starts = bundled_series(name, quantity, f"{self._site.name}: {field}").index
            return np.unique(starts.to_numpy().astype("datetime64[D]"))
        raise InputError(f"{self._site.name} names no series, so it has no days. Add a load.")

    def _leading_series(self) -> Iterator[tuple[str, str, Quantity]]:
        site = self._site
        if site.market.day_ahead_price:
            yield "market.day_ahead_price", site.market.day_ahead_price, "price"
        if site.weather:
            yield "weather.temperature", site.weather.temperature, "temperature"
        if site.loads:
            yield "loads[0].profile", site.loads[0].profile, "load"
        if site.pv and site.pv[0].profile:
            yield "pv[0].profile", site.pv[0].profile, "pv"
        if site.wind:
            yield "wind[0].profile", site.wind[0].profile, "wind"

    def _stressed(self) -> NDArray[np.bool_]:
        calendar, stressed = self._site.calendar, np.zeros(len(self.dates), bool)
        limits = {"price": calendar.scarcity_price, "temperature": calendar.heat_wave_c}
        for field, name, quantity in self._leading_series():
            if (limit := limits.get(quantity)) is not None:
                stressed |= self._by_day(field, name, quantity).max(axis=1) > limit
        if calendar.high_load_kw is not None and self._site.loads:
            loads_kw = [
                load.mean_kw * self._by_day(f"loads[{index}].profile", load.profile, "load")
                for index, load in enumerate(self._site.loads)
            ]
            stressed |= np.sum(loads_kw, axis=0).max(axis=1) > calendar.high_load_kw
        return stressed


def _flickering(values: Floats, dates: NDArray[Any], size: float) -> Floats:
    """Five-minute steps with seeded fluctuations, which keep the mean of each given step."""
    shocks = normals(dates.astype(np.int64), _FINEST, Stream.FLICKER).T
    shocks -= resampled(resampled(shocks, len(values)), _FINEST)
    return resampled(values, _FINEST) * (1 + size * shocks)


def resampled(values: Floats, steps: int) -> Floats:
    """Days in `steps` equal steps that keep the energy: means if coarser, held if finer."""
    if steps >= len(values):
        return values.repeat(steps // len(values), axis=0)
    return np.ascontiguousarray(values.reshape(steps, -1, values.shape[1]).mean(axis=1))


def held(values: Floats, minutes: int) -> Floats:
    """Each period's mean, in each of its intervals."""
    return resampled(resampled(values, 24 * 60 // minutes), len(values))
