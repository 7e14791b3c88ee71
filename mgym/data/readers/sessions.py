"""Charging sessions from a user's file."""

import heapq
import re
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...compiled import Floats
from ...errors import InputError
from ...site.events import SessionFile
from ..session_list import SessionList
from .columns import unit_of
from .events import Events, Role
from .names import words
from .numbers import is_numeric, numbers_in
from .providers import Provider
from .units import unit_named

_STATED = r"stated|estimat|request|planned|expect|desired|geplant|pr[eé]vu|verwacht"
_NOT_THE_STAY = rf"{_STATED}|done|complete|modif|updat|creat"
_LEAVING = (
    r"depart|leave|disconnect|unplug|plug ?out|abfahrt|vertrek|salida",
    r"\b(end|ende|stop|until|to|bis|fin|eind)|(end|stop)(time|date)?\b",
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
CHARGER = Role(
    "charger",
    (
        r"^(charger|station|evse|charge ?point|charging (station|point))( ?(id|number|no))?$",
        r"(charger|station|evse|point|lades[aä]ule|ladepunkt|borne|laadpaal)( ?(id|name|nr))?$",
        r"^(space|bay|socket|connector|port|outlet)( ?(id|number|no))?$",
    ),
    required=False,
)
_SOCKET = r"(port|connector|socket|outlet)( ?(id|number|no))?"
_MOST_CHARGERS = 2000
_ROUNDING_SECONDS = 60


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
    events.refuse(np.isnan(departure), "it has no departure")
    events.refuse(departure < arrival, "the departure is before the arrival")
    stated = np.where(np.isnan(said[0]), departure, said[0]) if said else departure
    events.refuse(stated < arrival, "the stated departure is before the arrival")
    if not said:
        events.notes.append("It has no stated departures, so drivers state the real ones.")
    wish_kwh, stations = _energy_kwh(events, asked), _stations(events, arrival, departure)
    sessions = SessionList(stations, arrival, departure, stated, wish_kwh)
    return _one_at_a_time(events, sessions)._replace(
        source=events.table.name, columns=tuple(events.columns.items()), notes=tuple(events.notes)
    )


def _energy_kwh(events: Events, asked: SessionFile) -> Floats:
    """Where a driver has asked for nothing, what the vehicle took stands in."""
    table = events.table
    numeric = [name for name in table.names if is_numeric(table, name)]
    column = str(events.column(ENERGY, numeric))
    kwh = _in_kwh(events, asked, column)
    others = [each for each in numeric if re.search("deliver", words(each)) and each != column]
    if np.isnan(kwh).any() and len(others) == 1:
        events.notes.append(f"{np.isnan(kwh).sum()} sessions have the energy of '{others[0]}'.")
        kwh = np.where(np.isnan(kwh), _in_kwh(events, asked, others[0]), kwh)
    events.refuse(np.isnan(kwh), f"'{column}' is empty")
    events.refuse(kwh < 0, f"'{column}' is below zero")
    return kwh


def _in_kwh(events: Events, asked: SessionFile, column: str) -> Floats:
    table = events.table
    if asked.unit:
        unit = unit_named(asked.unit)
    else:
        named = unit_named("kWh") if "kwh" in column.lower() else None
        unit = unit_of(table, column, Provider("table", "")) or named
    if unit is None or unit.kind != "energy":
        raise InputError(
            f"'{column}' of {table.name} has no unit of energy. Give `unit`, such as kWh, or name "
            "another column with `energy`."
        )
    return unit.factor * numbers_in(table, column, asked.decimal, None)


def _stations(events: Events, arrival: Floats, departure: Floats) -> NDArray[np.str_]:
    table = events.table
    if (column := events.column(CHARGER, table.names)) is None:
        events.notes.append("It names no chargers, so each session takes the first that is free.")
        names = pd.Series(_first_free(arrival, departure)).astype(str)
    else:
        names = table.cells[column].str.strip()
        events.refuse((names == "").to_numpy(bool), f"'{column}' is empty")
        for socket in (each for each in table.names if re.fullmatch(_SOCKET, words(each))):
            if socket != column and table.cells[socket].nunique() > 1:
                names = names + "-" + table.cells[socket].str.strip()
    if (count := names.nunique()) > _MOST_CHARGERS:
        raise InputError(
            f"{table.name} has {count:,} chargers, and passes the limit of {_MOST_CHARGERS:,}. "
            "Name their column with `charger`, or choose one place with `where`."
        )
    return np.array(names.tolist(), str)


def _first_free(arrival: Floats, departure: Floats) -> NDArray[np.int64]:
    numbers, free, taken = np.zeros(len(arrival), np.int64), list[int](), list[tuple[float, int]]()
    for row in np.argsort(arrival, kind="stable"):
        while taken and taken[0][0] <= arrival[row]:
            heapq.heappush(free, heapq.heappop(taken)[1])
        numbers[row] = heapq.heappop(free) if free else len(taken) + 1
        heapq.heappush(taken, (departure[row], int(numbers[row])))
    return numbers


def _one_at_a_time(events: Events, sessions: SessionList) -> SessionList:
    """By charger, then by time. A row that repeats another counts once."""
    rows = np.flatnonzero(~pd.DataFrame(dict(enumerate(sessions[:5]))).duplicated())
    if repeats := len(sessions.arrival) - len(rows):
        events.notes.append(f"Left out {repeats} rows that repeat another.")
    rows = rows[np.lexsort([each[rows] for each in sessions[2::-1]])]
    found = SessionList._make([*(each[rows] for each in sessions[:5]), *sessions[5:]])
    same = found.stations[1:] == found.stations[:-1]
    overlap = same * (found.departure[:-1] - found.arrival[1:])
    for at in np.flatnonzero(overlap > _ROUNDING_SECONDS)[:1]:
        first, second = (events.table.place(row) for row in rows[at : at + 2])
        raise InputError(
            f"{first} and {second.rpartition(', ')[2]} are two sessions at once on the charger "
            f"'{found.stations[at]}'. Mend one, or name the column of sockets with `charger`."
        )
    found.departure[:-1] -= overlap.clip(0)
    return found
