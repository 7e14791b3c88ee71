"""Reading the series that a site names, for the days that it plays."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats
from ..errors import InputError, warn
from ..site import Site
from ..site.penalties import Penalties
from .named_series import named_series
from .noise import Stream, normals
from .splits import in_stress_periods, splits_by_day

_FINEST = 288
_FLICKER = {"load": 0.01, "exchange": 0.01, "pv": 0.03, "wind": 0.03}
"""The relative size of the fluctuations in a series that is played finer than its source."""


def site_digest(site: Site) -> "hashlib._Hash":
    """Without defaults, so that a new optional parameter leaves old fingerprints alone."""
    if site.market.real_time.calm_price:  # it counts with the data, whether stated or not
        site = site.replace(market={"real_time": {"calm_price": None}})
    if site.penalties.model_dump() == Penalties().model_dump():  # stated or not
        site = site.model_copy(update={"penalties": Penalties()})
    return hashlib.sha256(
        site.model_dump_json(exclude_defaults=True, context="fingerprint").encode()
    )


class SiteSeries:
    """Reads series by interval and day, and notes what it has read."""

    def __init__(self, site: Site) -> None:
        self._site, self.named = site, named_series(site)
        self.modelled: dict[str, None] = {}
        self.left_out: dict[str, NDArray[Any]] = {}
        """By series, the days that are not played because of its gaps."""
        self.digest = site_digest(site)
        self.site_fingerprint = self.digest.hexdigest()[:16]
        self.dates = self._common_dates()
        splits = splits_by_day(self.dates, self._stressed(), site.calendar)
        if (splits == "").all():
            first, last = self.dates[[0, -1]]
            raise InputError(
                f"{site.name}: calendar leaves no day of {first} to {last}. Change its first_day "
                f"({site.calendar.first_day}) and last_day ({site.calendar.last_day})."
            )
        self.dates, self.splits = self.dates[splits != ""], splits[splits != ""]
        self._require_matching_prices()
        if not all(isinstance(each.source, str) for each in self.named.values()):
            self.digest.update(self.dates.tobytes())

    def read(self, field: str) -> Floats:
        (source, daily, _), values = self.named[field], self._by_day(field)
        self.digest.update(values.tobytes())
        label = source if isinstance(source, str) else field
        if daily.modelled:
            self.modelled[label] = None
        elif self.is_moved(field):
            self.modelled[f"{label} (laid on other dates)"] = None
        elif daily.filled_hours:
            self.modelled[f"{label} ({daily.filled_hours:g} h of gaps filled)"] = None
        steps = self._site.timing.intervals_per_day
        # Drawn forecasts need a real day that moves within their steps.
        if len(values.T) % steps and daily.quantity in _FLICKER and self._site.draws_forecasts:
            if not daily.modelled:
                self.modelled[f"{label} (its five-minute fluctuations)"] = None
            return resampled(_flickering(values.T, self.dates, _FLICKER[daily.quantity]), steps)
        return resampled(values.T, steps)

    def weather(self) -> tuple[Floats, Floats]:
        """Outdoor temperature and irradiance."""
        return self.read("weather.temperature"), self.read("weather.irradiance")

    def report_gaps(self) -> None:
        for field, dates in self.left_out.items():
            source = self.named[field].source
            if isinstance(source, str) and (field.endswith(".sessions") or "screened" in source):
                continue  # the manual says so
            message = f"{len(dates)} days are left out for gaps in {field}."
            warn(self._site.name, f"{message} `mgym site check` lists them.")

    def is_moved(self, field: str) -> bool:
        daily = self.named[field].daily
        return bool((daily.dates[daily.rows_for(self.dates)] != self.dates).any())

    def _by_day(self, field: str) -> Floats:
        daily = self.named[field].daily
        return daily.values[daily.rows_for(self.dates)]

    def _common_dates(self) -> NDArray[Any]:
        """Those that all series with dates of their own cover. The others are laid on them."""
        if not self.named:
            raise InputError(f"{self._site.name} names no series, so it has no days. Add a load.")
        all_days = {field: each.daily for field, each in self.named.items()}
        dated = [each for each in all_days.values() if not each.repeats]
        firsts = [each.dates[0] for each in dated or all_days.values()]
        ends = [each.dates[-1] + np.timedelta64(1, "D") for each in dated or all_days.values()]
        span = np.arange(max(firsts), min(ends)) if dated else np.arange(firsts[0], ends[0])
        lacking = {field: daily.rows_for(span) < 0 for field, daily in all_days.items()}
        self.left_out = {field: span[each] for field, each in lacking.items() if each.any()}
        dates = span[~np.any([*lacking.values()], axis=0)]
        if not len(dates):
            covers = "; ".join(
                f"{field} covers {each.dates[0]} to {each.dates[-1]}"
                for field, each in all_days.items()
                if not each.repeats or field in self.left_out
            )
            raise InputError(
                f"{self._site.name}: its series have no whole day in common: {covers}. Take files "
                "of the same period, or lay one on the others' days with `typical_year: true`."
            )
        return dates

    def _require_matching_prices(self) -> None:
        fields = ("market.day_ahead_price", "market.real_time.price")
        if all(map(self.named.get, fields)) and len(set(map(self.is_moved, fields))) > 1:
            raise InputError(
                f"{self._site.name}: day-ahead and real-time prices are not of the same days, so "
                "their spread would be free money. Give both, or set "
                "market.real_time.price to null."
            )

    def _stressed(self) -> NDArray[np.bool_]:
        calendar, stressed = self._site.calendar, in_stress_periods(self.dates, self._site.calendar)
        limits = {
            "market.day_ahead_price": calendar.scarcity_price,
            "weather.temperature": calendar.heat_wave_c,
        }
        for field, limit in limits.items():
            if limit is not None and field in self.named:
                stressed |= self._by_day(field).max(axis=1) > limit
        if calendar.high_load_kw is not None and self._site.loads:
            loads_kw = [
                (load.mean_kw or 0.0)
                * resampled(self._by_day(f"loads[{index}].profile").T, _FINEST)
                for index, load in enumerate(self._site.loads)
            ]
            stressed |= np.sum(loads_kw, axis=0).max(axis=0) > calendar.high_load_kw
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
