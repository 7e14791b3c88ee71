"""Charging sessions from a user's file."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ...compiled import Floats
from ...errors import InputError
from ...site.events import SessionFile
from ..session_list import SessionList
from .chargers import ROUNDING_SECONDS, named_chargers, one_vehicle_each
from .columns import unit_of
from .events import Events, Role
from .notes import counted
from .numbers import is_numeric, numbers_in
from .providers import PLAIN
from .units import unit_named

_STATED = r"stated|estimat|request|planned|expect|desired|geplant|pr[eé]vu|verwacht"
_NOT_THE_STAY = rf"{_STATED}|done|complete|modif|updat|creat"
_LEAVING = (
    r"depart|leave|disconnect|unplug|plug ?out|abfahrt|vertrek|salida",
    r"\b(end|stop|until|bis|fin|eind)|(^|\b(date|time) )to\b(?! full)|\bto$"
    r"|(end|stop)(time|date)?\b",
)
ARRIVAL = Role(
    "arrival",
    (
        r"arriv|(?<!dis)connect|plug ?in|plugged in|ankunft|aankomst|llegada",
        r"start|begin|\b(from|von|d[eé]but|inicio)\b",
    ),
    _NOT_THE_STAY,
)
DEPARTURE = Role("departure", _LEAVING, _NOT_THE_STAY)
STATED_DEPARTURE = Role("stated_departure", (_STATED,), "arriv|start", required=False)
_ENERGY = r"energ|[km]?wh\b|kwh|\bk wh|consum|verbrauch|volume"
ENERGY = Role(
    "energy",
    (rf"(?=.*({_STATED}|wish|need|target)).*({_ENERGY})", _ENERGY),
    r"price|cost|\bper\b|capacity|batter|meter|ghg",
)


@lru_cache(maxsize=16)
def read_sessions(asked: SessionFile, site_timezone: str) -> SessionList:
    """Its times are in UTC."""
    events = Events(asked, site_timezone)
    moments = (
        events.moment(ARRIVAL),
        events.moment(DEPARTURE, may_last=True),
        events.moment(STATED_DEPARTURE),
    )
    arrival, departure, *said = events.times(*filter(None, moments))
    events.refuse(departure < arrival, "the departure is before the arrival")
    stated = _stated_departure(events, arrival, departure, *said)
    wish_kwh, names = _energy_kwh(events, asked), named_chargers(events)
    columns: dict[str, Any] = {"arrival": arrival, "departure": departure, "stated": stated}
    columns["energy"] = wish_kwh
    lacking = {what: np.isnan(columns[what]) for what in ("arrival", "departure", "energy")}
    if names is not None:
        columns["charger"], lacking["charger"] = names, names == ""
    rows = pd.DataFrame(columns)[events.complete(lacking)]
    # With no name to tell by, rows that are alike may be two vehicles.
    if names is not None and (repeats := rows.duplicated().to_numpy()).any():
        events.notes.warn(f"Left out {counted(repeats.sum(), 'repeated row')}.")
        rows, events.table = rows[~repeats], events.table.only(~repeats)
    arrival, departure, stated, wish_kwh = rows.iloc[:, :4].to_numpy(float).T
    names = None if names is None else rows["charger"].to_numpy(str)
    stations = one_vehicle_each(events, names, arrival, departure)
    sessions = _in_order(events, SessionList(stations, arrival, departure, stated, wish_kwh))
    events.notes.announce(events.table.name)
    return sessions._replace(
        source=events.table.name, columns=tuple(events.columns.items()), notes=events.notes
    )


def _stated_departure(
    events: Events, arrival: Floats, departure: Floats, said: Floats | None = None
) -> Floats:
    """Where a driver has stated none, or one that is past, it is the real one."""
    if said is None:
        events.notes.add("It has no stated departures, so drivers state the real ones.")
        return departure
    if past := (said < arrival).sum():
        events.notes.warn(
            f"In {counted(past, 'row')} the stated departure is before the arrival, so the real "
            "one stands in."
        )
    return np.where(said >= arrival, said, departure)


def _energy_kwh(events: Events, asked: SessionFile) -> Floats:
    """Where a driver has asked for nothing, what the vehicle took stands in."""
    table = events.table
    numeric = [name for name in table.names if is_numeric(table, name)]
    column = str(events.column(ENERGY, numeric))
    kwh = _in_kwh(events, asked, column)
    others = next(events.fitting(ENERGY._replace(marks=("deliver", _ENERGY)), numeric), [])
    if np.isnan(kwh).any() and len(others) == 1:
        empty, other_kwh = np.isnan(kwh), _in_kwh(events, asked, others[0])
        events.notes.warn(
            f"In {counted(empty.sum(), 'row')} '{others[0]}' stands in for '{column}'."
        )
        kwh = np.where(empty, other_kwh, kwh)
    events.refuse(kwh < 0, f"'{column}' is below zero")
    return kwh


def _in_kwh(events: Events, asked: SessionFile, column: str) -> Floats:
    table = events.table
    if asked.unit:
        unit = unit_named(asked.unit)
    else:
        named = unit_named("kWh") if "kwh" in column.lower() else None
        unit = unit_of(table, column, PLAIN) or named
    if unit is None or unit.kind != "energy":
        raise InputError(
            f"'{column}' of {table.name} has no unit of energy. Give `unit`, such as kWh, or name "
            "another column with `energy`."
        )
    return unit.factor * numbers_in(table, column, asked.decimal, None, events.notes)


def _in_order(events: Events, sessions: SessionList) -> SessionList:
    """By charger, then by time."""
    rows = np.lexsort(sessions[2::-1])
    found = SessionList._make([*(each[rows] for each in sessions[:5]), *sessions[5:]])
    same = found.stations[1:] == found.stations[:-1]
    overlap = same * (found.departure[:-1] - found.arrival[1:])
    for at in np.flatnonzero(overlap > ROUNDING_SECONDS)[:1]:
        first, second = (events.table.place(row) for row in rows[at : at + 2])
        raise InputError(
            f"{first} and {second.rpartition(', ')[2]} are two sessions at once on the charger "
            f"'{found.stations[at]}'. Mend one, or name the column of sockets with `charger`."
        )
    found.departure[:-1] -= overlap.clip(0)
    return found
