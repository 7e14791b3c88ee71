"""Where each row lies in time: its side of the interval, its year and its zone."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...compiled import Floats
from ...errors import InputError
from ...site import TimeSeries
from ...site.timezones import fixed_zone, standard_offset
from .clock_changes import in_utc, stated_offsets, zone_in_header
from .dates import NO_YEAR, calendar_fields, days_since_1970
from .intervals import DAY, HOUR, usual_step
from .layouts import Layout
from .names import key
from .providers import Provider, zone_in_notes
from .stamps import Stamps
from .tables import Table

_COMMON_YEAR, _LEAP_YEAR = 2021, 2020
"""On which a typical year is shown."""


class Timeline(NamedTuple):
    times: Floats
    """Seconds since 1970 in UTC. NaN for a time that does not exist."""
    side: str
    zone: str
    typical_year: bool


def timeline_of(
    table: Table,
    layout: Layout,
    stamps: Stamps,
    column: str,
    values: Floats,
    provider: Provider,
    asked: TimeSeries,
    notes: list[str],
) -> Timeline:
    stamps, typical = _on_one_year(stamps, notes)
    typical |= provider.typical_year
    step = usual_step(np.unique(stamps.times))
    if provider.stamps_within and not asked.stamps:
        stamps = replace(stamps, seconds=stamps.seconds // step * step)
    side = asked.stamps or stamps.side or _side(stamps, step, key(column), provider, notes)
    stamps = replace(stamps, side=side)
    if side == "end" and (stamps.seconds % 300 >= 240).all():  # 00:59 ends its hour inclusively
        stamps = replace(stamps, seconds=np.ceil(stamps.seconds / 300) * 300)
    stated = zone_in_header(layout.telling) or zone_in_notes(table)
    zone = stated or asked.timezone or provider.timezone
    times = stamps.times - stated_offsets(stamps, abbreviations=not (stated or asked.timezone))
    if np.isfinite(times).all():
        offsets = np.unique(stamps.times - times)
        zone = stated = fixed_zone(offsets[0]) if len(offsets) == 1 else "each stamp's own offset"
    elif zone is None:
        raise InputError(
            f"{table.name} states no time zone. Give `timezone` (--timezone): a name such as "
            "Europe/Berlin if its clock follows daylight saving time, else an offset such as UTC+1."
        )
    else:
        if typical or provider.standard_time:
            zone = fixed_zone(standard_offset(zone, _COMMON_YEAR))
        local = in_utc(stamps, zone, step, np.isfinite(values))
        times = np.where(np.isfinite(times), times, local)
    if stated and asked.timezone and asked.timezone != zone:
        notes.append(f"The file states its zone, so {asked.timezone} is not used.")
    if len(skipped := np.flatnonzero(np.isnan(times) & (np.nan_to_num(values) != 0))):
        raise InputError(
            f"{table.place(skipped[0])} has a value for a time that the clocks of {zone} skipped. "
            "If the file keeps standard time all year, give `timezone` (--timezone) as "
            f"{fixed_zone(standard_offset(zone, _COMMON_YEAR))}; if it is a filler, delete it."
        )
    return Timeline(times, side, zone, typical)


def _side(stamps: Stamps, step: float, column: str, provider: Provider, notes: list[str]) -> str:
    """For stamps whose header does not tell."""
    for columns in (provider.ends, provider.ends_below_hourly if step < HOUR else None):
        if columns is not None and re.search(columns, column):
            return "end"
    if (stamps.seconds >= DAY).any() and not (stamps.seconds == 0).any():
        return "end"  # such as hours 1 to 24
    first, last = stamps.times.min() % DAY, stamps.times.max() % DAY
    if first == step and last == 0 and provider.name == "table":
        notes.append(
            "The stamps start one step after midnight and stop at midnight: they are ends."
        )
        return "end"
    return "start"


def _on_one_year(stamps: Stamps, notes: list[str]) -> tuple[Stamps, bool]:
    """A typical year has no year, or takes each of its months from another."""
    days, codes = np.unique(stamps.days, return_inverse=True)
    year, month, day = calendar_fields(days)
    months = np.unique(12 * year + month)
    stitched = len(months) == len(np.unique(month)) == 12 and np.ptp(months) > 12
    if not stitched and (year != NO_YEAR).any():
        return stamps, False
    shown = _LEAP_YEAR if ((month == 2) & (day == 29)).any() else _COMMON_YEAR
    notes.append(f"A typical year, shown on {shown}. A site lays it on its own days.")
    return replace(stamps, days=days_since_1970(0 * year + shown, month, day)[codes]), True
