"""The series that a controller has been given from Python."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..compiled import Floats
from ..data.own_series import on_grid
from ..data.readers.intervals import DAY, HOUR, Intervals, stamped
from ..errors import InputError
from .clock import Clock, Window, aware
from .limits import Limits

Rows = dict[str, Intervals]
"""A user's table, by column."""

_KEPT_DAYS = 450
"""More than a ratchet or net metering looks back."""


@dataclass(frozen=True)
class Tracks:
    """Adding gives new tracks, so that a call which is refused leaves the old ones."""

    rows: Rows = field(default_factory=dict)

    def adding(self, table: Rows) -> "Tracks":
        """A new row replaces those that it overlaps, but NaN replaces nothing."""
        rows = dict(self.rows)
        for name, given in table.items():
            new = _where(given, np.isfinite(given.values))
            if len(new.values):
                rows[name] = _merged(rows.get(name, new), new)
        return Tracks(rows)

    def adding_step(self, values: Mapping[str, float], clock: Clock, step: int) -> "Tracks":
        start, end = (step + np.array([[0.0], [1.0]])) * clock.step_seconds - clock.offset
        return self.adding({k: Intervals(start, end, np.array([x])) for k, x in values.items()})

    def over(self, name: str, window: Window, until: pd.Timestamp | None = None) -> Floats:
        """By step: the mean of the rows that have ended by `until`, or NaN."""
        values, clock = np.full(window.steps, np.nan), window.clock
        if name not in self.rows:
            return values
        starts, ends, own = self.rows[name]
        first = window.first_day * DAY - clock.offset
        last = first + window.days * DAY if until is None else until.timestamp()
        kept = (starts >= first) & (ends <= last)
        if kept.any():
            local = Intervals(starts[kept] + clock.offset, ends[kept] + clock.offset, own[kept])
            means, _ = on_grid(local, window.first_day, clock.per_day)
            values[: len(means)] = means[: len(values)]
        return values

    @property
    def end(self) -> pd.Timestamp | None:
        ends = [own.ends[-1] for own in self.rows.values()]
        return pd.Timestamp(max(ends), unit="s", tz="UTC") if ends else None


def rows_of(
    given: Any, subject: str, limits: Mapping[str, Limits], zone: str, step_seconds: float
) -> Rows:
    """`limits` has the columns that are allowed. A stamp marks the start of its row."""
    if given is None:
        return {}
    table = given.to_frame() if isinstance(given, pd.Series) else given
    if not isinstance(table, pd.DataFrame) or not isinstance(table.index, pd.DatetimeIndex):
        raise InputError(f"{subject} should be a pandas DataFrame with a DatetimeIndex.")
    if unknown := [each for each in table.columns if each not in limits]:
        raise InputError.unknown(f"column of {subject}", unknown[0], limits)
    if table.index.hasnans or table.index.has_duplicates or table.columns.has_duplicates:
        raise InputError(f"{subject} has a missing time, or has a time or a column twice.")
    if table.empty:
        return {}
    stamps = aware(table.index, zone, subject)
    table = table.set_axis(stamps).sort_index()
    times = np.asarray((stamps.sort_values() - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(seconds=1))
    lengths = np.full(len(times), step_seconds if len(times) == 1 else np.nan)
    checked = {
        name: _numbers(table[name], f"{name} of {subject}", limits[name]) for name in table.columns
    }
    return {name: stamped(times, values, "start", lengths) for name, values in checked.items()}


def ended_by(table: Rows, at: pd.Timestamp) -> Rows:
    """A lone row does not show its length. If it began within the last hour, it ends at `at`."""
    now, ended = at.timestamp(), Rows()
    for name, own in table.items():
        is_latest = len(own.starts) == 1 and 0 < now - own.starts[0] <= HOUR
        ended[name] = (
            own._replace(ends=np.array([now])) if is_latest else _where(own, own.ends <= now)
        )
    return ended


def _where(rows: Intervals, kept: Any) -> Intervals:
    return Intervals(*(each[kept] for each in rows))


def _merged(old: Intervals, new: Intervals) -> Intervals:
    overlaps = np.searchsorted(new.starts, old.ends) > np.searchsorted(
        new.ends, old.starts, "right"
    )
    old = _where(old, ~overlaps & (old.ends > new.starts[0] - _KEPT_DAYS * DAY))
    both = Intervals(*map(np.concatenate, zip(old, new, strict=True)))
    return _where(both, both.starts.argsort())


def _numbers(column: "pd.Series[Any]", subject: str, limits: Limits) -> Floats:
    try:
        values = column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        values = np.array([np.inf])
    if np.isinf(values).any():
        raise InputError(f"{subject} should hold finite numbers, or NaN for a gap.")
    return limits.checked(values, subject)
