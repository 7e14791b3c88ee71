"""The series that a controller has been given from Python, by the site's steps."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from ..compiled import Floats
from ..data.own_series import on_grid
from ..data.readers.intervals import DAY, Intervals, stamped
from ..errors import InputError
from .clock import Clock, Window, aware

_KEPT_DAYS = 450
"""More than a ratchet or net metering looks back."""


class Tracks:
    """A value replaces the one that its step had, but NaN replaces nothing."""

    def __init__(self) -> None:
        self._days: dict[str, dict[int, Floats]] = {}

    def put(self, name: str, clock: Clock, first_step: int, values: Floats) -> None:
        days = self._days.setdefault(name, {})
        first_day, lead = divmod(first_step, clock.per_day)
        padding = lead, -(lead + len(values)) % clock.per_day
        rows = np.pad(np.asarray(values, float), padding, constant_values=np.nan)
        for day, row in enumerate(rows.reshape(-1, clock.per_day), first_day):
            days[day] = np.where(np.isnan(row), days.get(day, row), row)
        for day in [each for each in days if each < first_day - _KEPT_DAYS]:
            del days[day]

    def add(self, table: "Rows", clock: Clock) -> None:
        for name, (starts, ends, values) in table.items():
            if np.isfinite(values).any():
                local = Intervals(starts + clock.offset, ends + clock.offset, values)
                first_day = int(local.starts[0] // DAY)
                means, _ = on_grid(local, first_day, clock.per_day)
                self.put(name, clock, first_day * clock.per_day, means)

    def over(self, name: str, window: Window) -> Floats:
        rows = np.full((window.days, window.clock.per_day), np.nan)
        for day, row in self._days.get(name, {}).items():
            if 0 <= day - window.first_day < window.days:
                rows[day - window.first_day] = row
        return rows.ravel()


Rows = dict[str, Intervals]
"""A user's table, by column."""


def rows_of(given: Any, subject: str, known: Collection[str], zone: str, seconds: float) -> Rows:
    """A stamp marks the start of its row. A lone row lasts so many `seconds`."""
    if given is None:
        return {}
    table = given.to_frame() if isinstance(given, pd.Series) else given
    if not isinstance(table, pd.DataFrame) or not isinstance(table.index, pd.DatetimeIndex):
        raise InputError(f"{subject} should be a pandas DataFrame with a DatetimeIndex.")
    for column in (each for each in table.columns if each not in known):
        raise InputError.unknown(f"column of {subject}", column, known)
    if table.index.hasnans or table.index.has_duplicates or table.columns.has_duplicates:
        raise InputError(f"{subject} has a missing time, or has a time or a column twice.")
    if table.empty:
        return {}
    table = table.set_axis(aware(table.index, zone, subject)).sort_index()
    times = np.asarray((table.index - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(seconds=1))
    lengths = np.full(len(times), seconds if len(times) == 1 else np.nan)
    return {
        name: stamped(times, _numbers(table[name], subject), "start", lengths) for name in table
    }


def ended_by(table: Rows, at: pd.Timestamp) -> Rows:
    return {
        name: own._replace(values=np.where(own.ends <= at.timestamp(), own.values, np.nan))
        for name, own in table.items()
    }


def _numbers(column: "pd.Series[Any]", subject: str) -> Floats:
    try:
        values = column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        values = np.array([np.inf])
    if np.isinf(values).any():
        raise InputError(
            f"{column.name} of {subject} should hold finite numbers, or NaN for a gap."
        )
    return values
