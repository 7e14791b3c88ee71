"""A site's charging sessions, in its own steps."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Index, Record
from ..errors import InputError
from ..site import ChargerGroup, Site
from ..site.events import SessionFile
from ..site.timezones import standard_offset
from .bundles import bundled_sessions
from .daily import Daily
from .readers.intervals import DAY, HOUR
from .session_list import SessionList, charger_key

NEVER = 2**32 - 1
_LONGEST_PAUSE_DAYS = 21
"""More days than these without an arrival are taken as missing from the data."""
_MOST_DAYS = 50 * 366


class Session(Record):
    """Steps count from the site's first date. The vehicle is gone in that of `departure`."""

    charger: Index
    arrival: Index
    departure: Index
    stated_departure: Index
    wish_kwh: float
    capped: Index
    """Its driver asked for more than the charger could give by the stated departure."""


def recorded_sessions(site: Site, source: str | SessionFile) -> SessionList:
    """In the site's standard time."""
    if isinstance(source, str):
        return bundled_sessions(source)
    from .readers.sessions import read_sessions  # the named tasks need not import the readers

    found = read_sessions(source, str(site.timezone))
    if np.ptp(found.arrival) > _MOST_DAYS * DAY:
        raise InputError(f"{found.source} spans over 50 years. Look for a wrong date in it.")
    offset = standard_offset(str(site.timezone), 1970 + int(found.arrival[0] / DAY / 365.25))
    times = ("arrival", "departure", "stated_departure")
    return found._replace(**{name: getattr(found, name) + offset for name in times})


def stations_of(site: Site, group: ChargerGroup) -> tuple[str, ...]:
    def naturally(name: str) -> list[str]:
        return [part.zfill(20) for part in re.split(r"(\d+)", name)]

    found = recorded_sessions(site, group.sessions)
    names = sorted(np.unique(found.stations).tolist(), key=naturally)
    known = set(map(charger_key, group.stations))
    if group.stations and (unknown := [each for each in names if charger_key(each) not in known]):
        raise InputError(
            f"{found.source} has sessions at '{unknown[0]}', which is not among the stations. Add "
            "it, or leave stations out."
        )
    return group.stations or tuple(names)


def sessions_daily(site: Site, group: ChargerGroup) -> Daily:
    """The days that the sessions cover, with the energy that is asked for in each hour."""
    found = recorded_sessions(site, group.sessions)
    hours = (found.arrival // HOUR).astype(int)
    first, busy = hours.min() // 24, np.unique(hours // 24)
    days = np.arange(first, busy[-1] + 1)
    pauses = busy[np.searchsorted(busy, days)] - busy[np.searchsorted(busy, days, "right") - 1]
    covered = pauses <= _LONGEST_PAUSE_DAYS + 1
    wished_kwh = np.bincount(hours - 24 * first, found.wish_kwh, 24 * len(days)).reshape(-1, 24)
    modelled = bool(getattr(group.sessions, "modelled", False))
    dates = days[covered].astype("datetime64[D]")
    return Daily("sessions", dates, wished_kwh[covered], False, modelled)


def session_table(site: Site, dates: NDArray[Any]) -> Any:
    """By charger, then by time. Each charger's end with one that `NEVER` arrives."""
    tables, chargers = [Session.zeros(0)], 0
    for group in site.chargers:
        own, last = in_steps(site, group, dates), Session.zeros(len(group.stations))
        last["charger"], last["arrival"], last["departure"] = range(len(last)), NEVER, NEVER
        tables.append(np.concatenate([own, last]))
        tables[-1]["charger"] += chargers
        chargers += len(last)
    table = np.concatenate(tables)
    ordered = Session.zeros(len(table))
    ordered[:] = table[np.lexsort((table["arrival"], table["charger"]))]
    return ordered


def in_steps(site: Site, group: ChargerGroup, dates: NDArray[Any]) -> Any:
    """Times go to the nearest step, so a stay of a few minutes may vanish."""
    found, hours = recorded_sessions(site, group.sessions), site.timing.interval_hours
    arrival, departure, stated = (
        np.floor((times - dates[0].astype(float) * DAY) / (hours * HOUR) + 0.5)
        for times in (found.arrival, found.departure, found.stated_departure)
    )
    stated, end = np.maximum(stated, arrival + 1), len(dates) * site.timing.intervals_per_day
    most_kwh = group.max_kw * group.efficiency * hours * (stated - arrival)
    listed = {charger_key(name): number for number, name in enumerate(group.stations)}
    numbers = {name: listed[charger_key(name)] for name in np.unique(found.stations).tolist()}
    numbers |= {name: number for number, name in enumerate(group.stations)}
    columns = {
        "charger": np.array([numbers[name] for name in found.stations.tolist()]),
        "arrival": arrival,
        "departure": departure.clip(max=NEVER),
        "stated_departure": stated.clip(max=NEVER),
        "wish_kwh": np.minimum(found.wish_kwh, most_kwh),
        "capped": found.wish_kwh > most_kwh * (1 + 1e-9),
    }
    kept = (arrival >= 0) & (arrival < end) & (departure > arrival)
    table = Session.zeros(kept.sum())
    for name, values in columns.items():
        table[name] = values[kept]
    return table
