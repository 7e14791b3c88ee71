"""The vehicles that a controller is told of, as the sessions of an episode."""

from typing import Any, NamedTuple

import numpy as np

from ..assets.charger import KIND
from ..data.sessions import NEVER, Session, session_table
from ..errors import InputError
from ..site import Site
from .clock import Window
from .state import Told

_OF_A_VISIT = ("wanted_kwh", "hours_to_departure", "hours_plugged", "given_kwh")
"""The first two are required."""


class Visit(NamedTuple):
    """Its steps count from 1970."""

    charger: int
    arrival: int
    departure: int
    stated_departure: int
    wish_kwh: float


class Vehicles:
    """Those that have left count for the forecast of the next ones, as the site's file does."""

    def __init__(self, site: Site) -> None:
        self._site, self._stations = site, KIND.units(site)
        self._there: dict[int, Visit] = {}
        self._gone: list[Visit] = []

    def note(self, told: Told, step: int, notes: list[str]) -> Told:
        """Returns `told`, with what follows from earlier calls."""
        if not self._stations:
            return told
        if np.isnan([told["plugged"], told["wanted_kwh"]]).all():
            notes.append("Neither plugged nor wanted_kwh is given, so all chargers count as empty.")
        plugged = np.where(
            np.isnan(told["plugged"]), np.isfinite(told["wanted_kwh"]), told["plugged"] > 0
        )
        there = {at: self._visit(at, told, step) for at in np.flatnonzero(plugged).tolist()}
        for charger, visit in self._there.items():
            stays = charger in there and there[charger].arrival == visit.arrival
            if not stays and visit.arrival < step:
                self._gone.append(visit._replace(departure=step))
        self._there, wishes_kwh = there, np.zeros(len(plugged))
        wishes_kwh[list(there)] = [visit.wish_kwh for visit in there.values()]
        given_kwh = np.where(
            np.isnan(told["given_kwh"]), wishes_kwh - told["wanted_kwh"], told["given_kwh"]
        )
        return told | {"plugged": 1.0 * plugged, "given_kwh": given_kwh}

    def sessions(self, window: Window) -> Any:
        """Those that have ended, and those of the vehicles that are there."""
        recorded, first = session_table(self._site, window.dates), window.first_step
        recorded = recorded[(recorded["departure"] <= window.now) | (recorded["arrival"] == NEVER)]
        self._gone = [each for each in self._gone if each.arrival >= first]
        known = set(
            zip(
                recorded["charger"].tolist(),
                (first + recorded["arrival"].astype(int)).tolist(),
                strict=True,
            )
        )
        ended = [
            each
            for each in self._gone
            if each[:2] not in known and each.departure <= first + window.now
        ]
        own = Session.zeros(len(visits := [*ended, *self._there.values()]))
        own["charger"], own["wish_kwh"] = [v.charger for v in visits], [v.wish_kwh for v in visits]
        for name in ("arrival", "departure", "stated_departure"):
            own[name] = [max(getattr(each, name) - first, 0) for each in visits]
        table = Session.zeros(len(recorded) + len(own))
        table[:] = np.concatenate([recorded, own])
        table[:] = table[np.lexsort((table["departure"], table["charger"]))]
        return table

    def _visit(self, charger: int, told: Told, step: int) -> Visit:
        """In the schedule, it leaves when its driver said, but not within this step."""
        own = {name: values[charger] for name, values in told.items() if name in _OF_A_VISIT}
        for name in (each for each in _OF_A_VISIT[:2] if np.isnan(own[each])):
            raise InputError(
                f"A vehicle is at '{self._stations[charger].name}', so give its {name}."
            )
        hours, before = self._site.timing.interval_hours, self._there.get(charger)
        arrival = before.arrival if before and before.arrival <= step else step
        if np.isfinite(own["hours_plugged"]):
            arrival = step - round(own["hours_plugged"] / hours)
        wish_kwh = own["wanted_kwh"] + np.nan_to_num(own["given_kwh"])
        if np.isnan(own["given_kwh"]) and before and before.arrival == arrival:
            wish_kwh = max(wish_kwh, before.wish_kwh)
        stated = step + round(own["hours_to_departure"] / hours)
        return Visit(charger, arrival, max(stated, step + 1), stated, float(wish_kwh))
