"""Real times as a site's steps, which count from 1970 in its standard time."""

from dataclasses import dataclass
from typing import Any, NamedTuple, SupportsInt

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..data.readers.intervals import DAY
from ..errors import InputError
from ..site import Site
from ..site.timezones import standard_offset


def zone_of(site: Site) -> str:
    return site.timezone or "UTC"


def moment_of(given: Any, zone: str) -> pd.Timestamp:
    """A time without an offset is on the wall clock."""
    if isinstance(given, str) and given.strip().lower() in ("now", "today"):
        return pd.Timestamp.now(zone)  # pandas would take the machine's clock for the site's
    try:
        moment = pd.NaT if isinstance(given, int | float) else pd.Timestamp(given)
    except (TypeError, ValueError):
        moment = pd.NaT
    if not isinstance(moment, pd.Timestamp):
        raise InputError(f"at should be a time such as 2025-06-01T14:00+02:00, not {given!r}.")
    return aware(pd.DatetimeIndex([moment]), zone, "at")[0]


def aware(times: pd.DatetimeIndex, zone: str, subject: str) -> pd.DatetimeIndex:
    if times.tz is not None:
        return times.tz_convert(zone)
    placed = times.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if placed.hasnans:
        raise InputError(
            f"{subject} has the time {times[placed.isna()][0]}, which the clocks of {zone} skip or "
            "show twice. Give it with its offset."
        )
    return placed


@dataclass(frozen=True)
class Clock:
    zone: str
    per_day: int
    offset: float
    """Seconds by which standard time is ahead of UTC."""

    @classmethod
    def of(cls, site: Site, year: int) -> "Clock":
        zone = zone_of(site)
        return cls(zone, site.timing.intervals_per_day, standard_offset(zone, year))

    @property
    def step_seconds(self) -> int:
        return DAY // self.per_day

    def step_at(self, moment: pd.Timestamp) -> int:
        return int((moment.timestamp() + self.offset) // self.step_seconds)

    def starts(self, steps: ArrayLike) -> pd.DatetimeIndex:
        seconds = np.atleast_1d(steps) * self.step_seconds - int(self.offset)
        return pd.to_datetime(seconds, unit="s", utc=True).tz_convert(self.zone)

    def text(self, step: int) -> str:
        return self.starts(step)[0].isoformat(timespec="minutes")


class Window(NamedTuple):
    """The whole days that one call works on."""

    clock: Clock
    first_day: int
    """Since 1970."""
    days: int
    at: pd.Timestamp

    @property
    def first_step(self) -> int:
        return self.first_day * self.clock.per_day

    @property
    def steps(self) -> int:
        return self.days * self.clock.per_day

    @property
    def now(self) -> int:
        """The place of the present step."""
        return self.place_of(self.at)

    def place_of(self, moment: pd.Timestamp) -> int:
        return self.clock.step_at(moment) - self.first_step

    @property
    def dates(self) -> NDArray[np.datetime64]:
        return (self.first_day + np.arange(self.days)).astype("datetime64[D]")

    def text(self, place: SupportsInt) -> str:
        return self.clock.text(self.first_step + int(place))

    def by_interval(self, values: Any) -> Any:
        """A series by step, as a table by interval and day."""
        return np.ascontiguousarray(values.reshape(-1, self.clock.per_day).T)
