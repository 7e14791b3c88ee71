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
from ..errors import InputError
from ..site import Site, TimeSeries
from .clock import Clock, Window
from .scales import up_to


class Files:
    def __init__(self, site: Site, scaled: Site) -> None:
        """`scaled` is the site of the task, which says how large each series is."""
        self._site, self._named = site, named_series(scaled)
        if not self._named:
            raise InputError(f"{site.name} names no series, so it has no readings. Add a load.")

    @property
    def first_date(self) -> np.datetime64:
        """From which on all series that have dates of their own are there."""
        dailies = [each.daily for each in self._named.values()]
        dated = [each.dates[0] for each in dailies if not each.repeats]
        return np.datetime64(max(dated) if dated else dailies[0].dates[0])

    def has(self, field: str) -> bool:
        return isinstance(_at(self._site, field), str | TimeSeries)

    def read(self, field: str, window: Window, until: pd.Timestamp) -> Floats:
        """By step, with NaN where nothing is known by `until`. Powers are shares of a size."""
        _, daily, rated_kw = self._named[field]
        return self._series(field, daily.quantity, rated_kw, window, until)

    def forecast(
        self, field: str, real: str, window: Window, size_kw: float = 1.0
    ) -> Floats | None:
        """Likewise, scaled as the field `real` is, which PV that follows the weather lacks."""
        if not self.has(field):
            return None
        like, source = self._named.get(real), _at(self._site, field)
        quantity, rated_kw = (
            (like.daily.quantity, like.rated_kw) if like else ("pv", size_kw or 1.0)
        )
        if isinstance(source, TimeSeries):
            with blaming(self._site, field):
                rated_kw = reading_of(up_to(source, None)).rated_kw or rated_kw
        return self._series(field, quantity, rated_kw, window)

    def _series(
        self,
        field: str,
        quantity: Any,
        rated_kw: float,
        window: Window,
        until: pd.Timestamp | None = None,
    ) -> Floats:
        source, setting = _at(self._site, field), Setting.of(self._site)
        with blaming(self._site, field):
            if isinstance(source, str):
                return _laid_on(bundled(source, quantity, rated_kw), window, until)
            if reading_of(source := up_to(source, until)).typical_year:
                return _laid_on(own_daily(source, quantity, setting, rated_kw), window, until)
            first_day, means, covered, _ = own_steps(source, quantity, setting, rated_kw)
        if quantity == "exchange":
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


def _at(site: Site, field: str) -> Any:
    def within(section: Any, key: str) -> Any:
        return section[int(key)] if key.isdecimal() else getattr(section, key, None)

    return reduce(within, re.findall(r"\w+", field), site)


def _laid_on(daily: Daily, window: Window, until: pd.Timestamp | None) -> Floats:
    rows = daily.rows_for(window.dates)
    table = resampled(daily.values[rows].T.astype(float), window.clock.per_day)
    values = np.where(rows >= 0, table, np.nan).T.ravel()
    if until is not None:
        values[window.place_of(until) :] = np.nan
    return values
