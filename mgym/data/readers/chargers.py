"""Which charger each session of a log is at. A charger holds one vehicle."""

import heapq
import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...compiled import Floats
from ...errors import InputError
from ...mended import Fault
from ..session_list import charger_key
from .events import Events, Role
from .names import words
from .notes import counted

Names = NDArray[np.str_]

_SOCKET = r"(port|connector|socket|outlet)( ?(id|number|no))?"
_ONE_VEHICLE = rf"(space|bay)( ?(id|number|no))?|{_SOCKET}"
CHARGER = Role(
    "charger",
    (
        r"^(charger|station|evse|charge ?point|charging (station|point))( ?(id|number|no))?$",
        r"(charger|station|evse|point|lades[aä]ule|ladepunkt|borne|laadpaal)( ?(id|name|nr))?$",
        rf"^({_ONE_VEHICLE})$",
    ),
    required=False,
)
_PLUGS = "typ|ccs|chademo|j1772|nacs|schuko|combo"
_MOST_CHARGERS = 2000
ROUNDING_SECONDS = 60
"""By so much, two sessions on one charger may overlap."""


def named_chargers(events: Events) -> Names | None:
    """With their sockets, if the log tells those. Empty where a row names no charger."""
    table = events.table
    fitting = [each for found in events.fitting(CHARGER, table.names) for each in found]
    filled = [each for each in fitting if not events.is_empty(each).any()]
    stations = [each for each in filled if not re.fullmatch(_SOCKET, words(each))]
    if (column := events.column(CHARGER, stations or table.names)) is None:
        return None
    names = _respelt(events, column)
    for socket in _socket_columns(events):
        sockets, empty = _respelt(events, socket), events.is_empty(socket)
        if empty.any():
            events.notes.warn(f"Sessions with no '{socket}' are put at the most common one.")
            events.notes.mended.add(Fault.CHARGER_NAMES)
        usual = sockets[~empty].mode()[0]
        names = names + "-" + sockets.mask(empty, usual)
    return np.array(names.mask(events.is_empty(column), "").tolist(), str)


def one_vehicle_each(
    events: Events, names: Names | None, arrival: Floats, departure: Floats
) -> Names:
    """Sessions at once are at several sockets, unless the log tells that there is only one."""
    if names is None:
        events.notes.add("It names no chargers, so each session takes the first that is free.")
        names = _first_free(arrival, departure, 0).astype(str)
    elif not _names_each_socket(events):
        names = _with_sockets(events, names, arrival, departure)
    if (count := len(np.unique(names))) > _MOST_CHARGERS:
        raise InputError(
            f"{events.table.name} has {count:,} chargers, and passes the limit of "
            f"{_MOST_CHARGERS:,}. Name their column with `charger`, or choose one place with "
            "`where`."
        )
    return names


def _names_each_socket(events: Events) -> bool:
    """A column of connectors may hold only their types, or have gaps."""
    for name in _socket_columns(events):
        is_type = events.table.cells[name].str.contains(_PLUGS, case=False).any()
        if not (is_type or events.is_empty(name).any()):
            return True
    return bool(re.fullmatch(_ONE_VEHICLE, words(events.columns["charger"])))


def _socket_columns(events: Events) -> list[str]:
    """Those that tell any sockets apart."""
    return [
        name
        for name in events.table.names
        if re.fullmatch(_SOCKET, words(name))
        and name != events.columns["charger"]
        and events.table.cells[name][~events.is_empty(name)].nunique() > 1
    ]


def _respelt(events: Events, column: str) -> "pd.Series[str]":
    """Each name in its most common spelling."""
    cells = events.table.cells[column].str.strip()
    counts = cells.value_counts(sort=False).sort_values(ascending=False, kind="stable")
    usual: dict[str, str] = {}
    spellings = {name: usual.setdefault(charger_key(name), name) for name in counts.index}
    if others := [name for name in spellings if spellings[name] != name]:
        events.notes.warn(
            f"'{others[0]}' under '{column}' is taken for '{spellings[others[0]]}'."
            + f" So it is with {counted(len(others) - 1, 'more spelling')}." * (len(others) > 1)
        )
        events.notes.mended.add(Fault.CHARGER_NAMES)
    return cells.map(spellings)


def _with_sockets(events: Events, names: Names, arrival: Floats, departure: Floats) -> Names:
    """The second socket of `A` is `A #2`."""
    sockets = np.ones(len(names), np.int64)
    for rows in pd.Series(names).groupby(names).indices.values():
        sockets[rows] = _first_free(arrival[rows], departure[rows], ROUNDING_SECONDS)
    if len(shared := np.unique(names[sockets > 1])):
        events.notes.warn(
            f"Sessions overlap at {counted(len(shared), 'station')}, such as '{shared[0]}', so "
            f"those are taken to have up to {sockets.max()} sockets, each a charger of its own."
        )
    return np.where(sockets > 1, np.char.add(np.char.add(names, " #"), sockets.astype(str)), names)


def _first_free(arrival: Floats, departure: Floats, overlap: float) -> NDArray[np.int64]:
    """For each session, the lowest number from 1 on that no other holds."""
    numbers, free, taken = np.zeros(len(arrival), np.int64), list[int](), list[tuple[float, int]]()
    for row in np.argsort(arrival, kind="stable"):
        while taken and taken[0][0] <= arrival[row] + overlap:
            heapq.heappush(free, heapq.heappop(taken)[1])
        numbers[row] = heapq.heappop(free) if free else len(taken) + 1
        heapq.heappush(taken, (departure[row], int(numbers[row])))
    return numbers
