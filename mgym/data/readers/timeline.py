"""Where each row lies in time: its side of the interval, its year and its zone."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...compiled import Floats
from ...errors import InputError
from ...mended import Fault
from ...site import TimeSeries
from ...site.timezones import fixed_zone, may_be_summer_time, standard_offset
from .clock_changes import in_utc
from .dates import NO_YEAR, calendar_fields, days_since_1970
from .intervals import DAY, HOUR, usual_step
from .layouts import Layout
from .names import key
from .notes import Notes
from .providers import PLAIN, Provider, zone_in_notes
from .stamps import Stamps
from .tables import Table
from .zone_names import zone_in_header
from .zones import is_fixed, labels_in, rows_by_zone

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
    notes: Notes,
) -> Timeline:
    stamps, typical = _on_one_year(stamps, notes)
    typical |= provider.typical_year
    step = usual_step(np.unique(stamps.times))
    if provider.stamps_within and not asked.stamps:
        stamps = replace(stamps, seconds=stamps.seconds // step * step)
    clock, is_stated = _clock_of(table, layout, provider, asked.timezone, notes)
    if clock and (typical or provider.standard_time):
        clock = fixed_zone(standard_offset(clock, _COMMON_YEAR))
    zones = _zones_of_rows(table, layout, stamps, clock, is_stated, notes)
    side = asked.stamps or stamps.side or _usual_side(stamps, step, key(column), provider)
    if side is None and provider is PLAIN and _may_end_whole_days(stamps, step):
        side = _guessed_side(stamps, step, zones, clock, notes)
    stamps = replace(stamps, side=(side := side or "start"))
    if side == "end" and (stamps.seconds % 300 >= 240).all():  # 00:59 ends its hour inclusively
        stamps = replace(stamps, seconds=np.ceil(stamps.seconds / 300) * 300)
    times = np.zeros(len(values))
    for zone, rows in zones.items():
        times[rows] = in_utc(stamps.only(rows), zone, step, np.isfinite(values[rows]))
        _require_existing(table, rows & np.isnan(times) & (np.nan_to_num(values) != 0), zone)
    zone = next(iter(zones)) if len(zones) == 1 else "each stamp's own offset"
    if clock in zones and not is_fixed(str(clock)):
        zone = str(clock)
    if asked.timezone and (is_stated or clock not in zones):
        _note_unused(asked.timezone, zone, provider, notes)
    elif asked.timezone and provider.timezone not in (None, asked.timezone):
        notes.warn(
            f"Files of {provider.name} are in {provider.timezone}, but this one is read in "
            f"{asked.timezone}, as given."
        )
    return Timeline(times, side, zone, typical)


def _note_unused(given: str, zone: str, provider: Provider, notes: Notes) -> None:
    """The user's zone may still be that of a tariff."""
    if given != zone:
        notes.add(f"The file's stamps are in {zone}, so they are not read in {given}.")
        notes.mended.add(Fault.MARKET_TIME if provider.prescribes_zone else Fault.STATED_ZONE)


def _clock_of(
    table: Table, layout: Layout, provider: Provider, given: str | None, notes: Notes
) -> tuple[str | None, bool]:
    """The zone of the stamps that name none, and whether the file itself states it."""
    doubts = notes if provider is PLAIN else Notes()  # what a provider means by CET is known
    stated = zone_in_header(layout.telling, given, doubts) or zone_in_notes(table, given, doubts)
    if stated or provider.prescribes_zone:
        return stated or provider.timezone, True
    return given or provider.timezone, False


def _zones_of_rows(
    table: Table, layout: Layout, stamps: Stamps, clock: str | None, is_stated: bool, notes: Notes
) -> dict[str, Any]:
    """A mask for each zone. Beside stamps that are said to be in UTC, a column's is the site's."""
    labels = stamps.zones
    if layout.zones and not (is_stated and is_fixed(str(clock))):
        labels = np.where(labels == "", labels_in(table, layout.zones[0]), labels)
    zones: dict[str, Any] = {}
    for labelled, rows in rows_by_zone(labels, stamps.times, clock, True, notes).items():
        if (zone := labelled or clock) is None:
            raise InputError(
                f"{table.name} states no time zone. Give `timezone` (--timezone): a name such as "
                "Europe/Berlin if its clock follows daylight saving time, else an offset such as "
                "UTC+1."
            )
        zones[zone] = zones.get(zone, False) | rows
    return zones


def _require_existing(table: Table, skipped: Any, zone: str) -> None:
    if skipped.any():
        raise InputError(
            f"{table.place(skipped.argmax())} has a value for a time that the clocks of {zone} "
            "skipped. If the file keeps standard time all year, give `timezone` (--timezone) as "
            f"{fixed_zone(standard_offset(zone, _COMMON_YEAR))}; if it is a filler, delete it."
        )


def _usual_side(stamps: Stamps, step: float, column: str, provider: Provider) -> str | None:
    """For stamps whose header does not tell."""
    for columns in (provider.ends, provider.ends_below_hourly if step < HOUR else None):
        if columns is not None and re.search(columns, column):
            return "end"
    hours_1_to_24 = (stamps.seconds >= DAY).any() and not (stamps.seconds == 0).any()
    return "end" if hours_1_to_24 else None


def _may_end_whole_days(stamps: Stamps, step: float) -> bool:
    return bool(stamps.times.min() % DAY == step and stamps.times.max() % DAY == 0)


def _guessed_side(
    stamps: Stamps, step: float, zones: dict[str, Any], clock: str | None, notes: Notes
) -> str:
    """Under summer time, the hours of whole standard days also run from 01:00 to 00:00."""

    def is_summer(row: Any) -> bool:
        zone = next(zone for zone, rows in zones.items() if rows[row])
        return may_be_summer_time(stamps.times[row], zone, clock)

    if step == HOUR and is_summer(stamps.times.argmin()) and is_summer(stamps.times.argmax()):
        notes.warn(
            "Its stamps run from 01:00 to 00:00 in summer, as whole days of standard time do, so "
            "they are read as starts. If they mark ends, give `stamps: end` (--stamps end)."
        )
        notes.mended.add(Fault.STAMPED_ENDS)
        return "start"
    notes.warn(
        "Its stamps run from one step after midnight to midnight, so they are read as ends. If "
        "they mark starts, give `stamps: start` (--stamps start)."
    )
    return "end"


def _on_one_year(stamps: Stamps, notes: Notes) -> tuple[Stamps, bool]:
    """A typical year has no year, or takes each of its months from another."""
    days, codes = np.unique(stamps.days, return_inverse=True)
    year, month, day = calendar_fields(days)
    months = np.unique(12 * year + month)
    stitched = len(months) == len(np.unique(month)) == 12 and np.ptp(months) > 12
    if not stitched and (year != NO_YEAR).any():
        return stamps, False
    shown = _LEAP_YEAR if ((month == 2) & (day == 29)).any() else _COMMON_YEAR
    notes.add(f"A typical year, shown on {shown}. A site lays it on its own days.")
    return replace(stamps, days=days_since_1970(0 * year + shown, month, day)[codes]), True
