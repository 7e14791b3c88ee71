"""What a site's own files and bundles hold of the days around the present."""

import re
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ..compiled import Floats
from ..data.bundles import bundled_daily
from ..data.daily import Daily
from ..data.named_series import blaming, bundled, named_series
from ..data.own_series import Setting, own_daily, own_steps, reading_of, without_false_peaks
from ..data.series import resampled
from ..site import Site, TimeSeries
from .clock import Clock, Window
from .scales import up_to


class Files:
    def __init__(self, site: Site, scaled: Site) -> None:
        """`scaled` is the site of the task, which says how large each series is."""
        self._site, self._named = site, named_series(scaled)

    @property
    def first_date(self) -> np.datetime64:
        """From which on all series that have dates of their own are there."""
        dailies = [each.daily for each in self._named.values()]
        dated = [each.dates[0] for each in dailies if not each.repeats]
        return np.datetime64(max(dated) if dated else dailies[0].dates[0])

    def has(self, field: str) -> bool:
        return isinstance(_at(self._site, field), str | TimeSeries)

    def read(self, field: str, window: Window, until: pd.Timestamp | None) -> Floats:
        """By step, with NaN where nothing is known by `until`. Powers are shares of a size."""
        source, like = _at(self._site, field), self._named[re.sub("_?forecast", _real, field)]
        if isinstance(source, str):
            return _laid_on(bundled(source, like.daily.quantity, like.rated_kw), window, until)
        with blaming(self._site, field):
            source, setting = up_to(source, until), Setting.of(self._site)
            is_forecast, reading = field.endswith("forecast"), reading_of(source)
            rated_kw = (is_forecast and reading.rated_kw) or like.rated_kw
            if reading.typical_year:
                daily = own_daily(source, like.daily.quantity, setting, rated_kw)
                return _laid_on(daily, window, until)
            first_day, means, covered, _ = own_steps(source, like.daily.quantity, setting, rated_kw)
        if like.daily.quantity == "exchange":
            means = without_false_peaks(means, covered)
        places = window.first_step - first_day.astype(int) * setting.steps + np.arange(window.steps)
        inside = (places >= 0) & (places < len(means))
        return np.where(inside, means[places * inside], np.nan)

    def stand_ins(self, window: Window) -> list[str]:
        """The series that are laid on the present from other dates."""
        today = window.dates[[window.now // window.clock.per_day]]
        return [
            field
            for field, (_, daily, _) in self._named.items()
            if daily.repeats and daily.dates[daily.rows_for(today)] != today
        ]


def end_of_readings(site: Site) -> pd.Timestamp | None:
    """Where the loads' series end, or without loads, those of PV and wind."""
    ends = []
    for source in (each.profile for each in site.loads or site.sources):  # type: ignore[attr-defined]
        if isinstance(source, TimeSeries):
            _, own_ends, values = reading_of(up_to(source, None)).intervals
            ends.append(pd.Timestamp(own_ends[np.isfinite(values)][-1], unit="s", tz="UTC"))
        elif source and site.loads:
            last = bundled_daily(source, "load").dates[-1].item()
            clock = Clock.of(site, last.year)
            ends.append(clock.starts((np.datetime64(last).astype(int) + 1) * clock.per_day)[0])
    return min(ends, default=None)


def _real(forecast: re.Match[str]) -> str:
    """A weather's key has `_forecast` at its end, and an asset has that in place of `profile`."""
    return "" if forecast[0].startswith("_") else "profile"


def _at(site: Site, field: str) -> Any:
    def within(section: Any, key: str) -> Any:
        return section[int(key)] if key.isdecimal() else getattr(section, key, None)

    return reduce(within, re.findall(r"\w+", field), site)


def _laid_on(daily: Daily, window: Window, until: pd.Timestamp | None) -> Floats:
    rows = daily.rows_for(window.dates)
    table = resampled(daily.values[rows].T.astype(float), window.clock.per_day)
    values = np.where(rows >= 0, table, np.nan).T.ravel()
    if until is not None:
        values[window.clock.step_at(until) - window.first_step :] = np.nan
    return values
