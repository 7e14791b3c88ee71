"""The vehicles that an optimiser plans for: those that wait, and those that usually come.

Each has a slot of the chargers' block, whose entries are described there.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mgym import Site

from ..views import Floats, View, column

_ALIKE_HOURS = 1.0
"""Past sessions tell when a driver will leave, as far as they began this near on the clock, and
stated a stay within twice as much."""
_OVERDUE_HOURS = 0.5
_COHORT_HOURS, _SHORT_STAY_HOURS = 3, 6
_SLOTS_AT_ONCE = 12
"""Slots are added so many at a time, as each number of them is a problem of its own."""
_NOTHING_KWH = 1e-9


class Visits(NamedTuple):
    """By slot. A cohort's are those of all its vehicles together."""

    charger: NDArray[np.int64]
    """Whose parameters it has."""
    vehicles: Floats
    arrival: Floats
    """In steps from now. One that is there has come before."""
    wish_kwh: Floats
    given_kwh: Floats
    leaving: Floats
    """By step, then by slot: the chance that it is gone at the step's end, and not before."""


def each_charger(site: Site, key: str) -> Floats:
    return column(site.chargers, key).repeat([len(group.stations) for group in site.chargers])


def waiting(site: Site, view: View) -> NDArray[np.int64]:
    """The chargers at which anything can be decided."""
    gives_back = view["given_kwh"] * (each_charger(site, "max_discharge_kw") > 0)
    return np.flatnonzero(view["wanted_kwh"] + gives_back > _NOTHING_KWH * view["given_kwh"].max())


def even_charging_kw(site: Site, view: View, steps: int) -> Floats:
    """Over the last steps, had each vehicle that has left charged evenly over its stay."""
    hours, real = site.timing.interval_hours, view["past_stay_hours"] > 0
    first = steps - 1 + np.round(view["past_arrival_hours"][real] / hours)
    stay_hours, changes_kw = view["past_stay_hours"][real], np.zeros(steps + 1)
    kw = np.minimum(view["past_wish_kwh"][real] / stay_hours, column(site.chargers, "max_kw").max())
    for sign, step in ((1, first), (-1, first + np.round(stay_hours / hours))):
        np.add.at(changes_kw, step.clip(0, steps).astype(int), sign * kw)
    even_kw = changes_kw.cumsum()[:-1]
    return even_kw * (even_kw > 1e-9 * even_kw.max(initial=0))  # the sum's rounding


def urgent_kw(view: View) -> float:
    """The same now, for those that are there, over the stay that they have stated."""
    stated_hours = (view["hours_plugged"] + view["hours_to_departure"]).clip(1e-9)
    wished_kwh = view["wanted_kwh"] + view["given_kwh"]
    return float((wished_kwh / stated_hours) @ (view["hours_to_departure"] > 0))


def expected_visits(site: Site, view: View, steps: int, uncertain: bool) -> View:
    """Over `steps`, at whose end all leave. Unless `uncertain`, drivers keep their word."""
    parts = _present(site, view, steps, uncertain), _coming(site, view, steps)
    count = sum(len(each.charger) for each in parts)
    blank = np.zeros(-count % _SLOTS_AT_ONCE or _SLOTS_AT_ONCE * (not count))
    spare = Visits(blank.astype(int), blank, blank, blank, blank, blank + np.zeros((steps, 1)))
    visits = Visits(*(np.concatenate(each, axis=-1) for each in zip(*parts, spare, strict=True)))
    now, hours = np.arange(steps)[:, None], site.timing.interval_hours
    there = visits.leaving[::-1].cumsum(axis=0)[::-1] * (now >= visits.arrival)
    each = {key: each_charger(site, key)[visits.charger] for key in _KEYS}
    could_kwh = (
        visits.vehicles * each["max_kw"] * each["efficiency"] * hours * (now + 1 - visits.arrival)
    )
    return {
        **_limits(each, visits.vehicles * (there > 0)),
        "vehicle_there": there,
        "vehicle_wish_kwh": visits.wish_kwh + 0 * there,
        "vehicle_leaving": visits.leaving,
        "vehicle_owed_kwh": visits.leaving * np.minimum(visits.wish_kwh, could_kwh),
        "vehicle_stays": np.ones_like(there),
        "vehicle_given_kwh": visits.given_kwh,
    }


def known_visits(site: Site, future: View) -> View:
    """Of a whole episode. Each charger is a slot, which all its vehicles use in turn."""
    if not site.chargers:
        return {}
    each = {key: each_charger(site, key) for key in _KEYS}
    steps, per_step_kwh = len(future["load_kw"]), each["max_kw"] * each["efficiency"]
    there, wish_kwh, leaving, owed_kwh, stays = np.zeros((5, steps, len(per_step_kwh)))
    names = ("session_charger", "session_arrival", "session_departure", "session_kwh")
    for slot, first, departure, kwh in zip(*(future[name] for name in names), strict=True):
        end = min(departure, steps)
        there[first:end, slot], wish_kwh[first:end, slot], stays[first + 1 : end, slot] = 1, kwh, 1
        could_kwh = per_step_kwh[slot] * site.timing.interval_hours * (end - first)
        leaving[end - 1, slot], owed_kwh[end - 1, slot] = 1, min(kwh, could_kwh)
    return {
        **_limits(each, there),
        "vehicle_there": there,
        "vehicle_wish_kwh": wish_kwh,
        "vehicle_leaving": leaving,
        "vehicle_owed_kwh": owed_kwh,
        "vehicle_stays": stays,
        "vehicle_given_kwh": np.zeros(len(per_step_kwh)),
    }


_KEYS = ("max_kw", "max_discharge_kw", "efficiency", "missing_price")


def _limits(each: dict[str, Floats], vehicles: Floats) -> View:
    return {
        "vehicle_plugged": vehicles > 0,
        "vehicle_max_kw": each["max_kw"] * vehicles,
        "vehicle_max_discharge_kw": each["max_discharge_kw"] * vehicles,
        "vehicle_efficiency": each["efficiency"],
        "vehicle_missing_price": each["missing_price"],
    }


def _present(site: Site, view: View, steps: int, uncertain: bool) -> Visits:
    chargers, hours = waiting(site, view), site.timing.interval_hours
    so_far, stated_left = view["hours_plugged"][chargers], view["hours_to_departure"][chargers]
    left = np.where(stated_left > 0, stated_left, _OVERDUE_HOURS)[None]
    weights, real = np.ones_like(left), view["past_stay_hours"] > 0
    if uncertain:
        came_apart = (view["past_arrival_hours"][real, None] + so_far + 12) % 24 - 12
        said_apart = so_far + stated_left - view["past_stated_hours"][real, None]
        distance = np.hypot(came_apart, said_apart / 2) / _ALIKE_HOURS
        others_left = view["past_stay_hours"][real, None] - so_far
        alike = np.exp(-(distance**2) / 2) * (others_left > hours / 2)
        left, weights = np.vstack([left, others_left]), np.vstack([weights / 2, alike])
    given_kwh = view["given_kwh"][chargers]
    wish_kwh, leaving = (
        given_kwh + view["wanted_kwh"][chargers],
        _chances(left / hours, weights, steps),
    )
    return Visits(chargers, np.ones(len(chargers)), -so_far / hours, wish_kwh, given_kwh, leaving)


def _coming(site: Site, view: View, steps: int) -> Visits:
    """As on the same weekday of the last two weeks, in cohorts that came and left at like times."""
    hours, stay_hours = site.timing.interval_hours, view["past_stay_hours"]
    largest = np.argmax([len(group.stations) for group in site.chargers])
    charger, group = (
        sum(len(own.stations) for own in site.chargers[:largest]),
        site.chargers[largest],
    )
    weeks_back, ahead = np.divmod(view["past_arrival_hours"], 24 * 7)
    rows = np.flatnonzero((stay_hours > 0) & (ahead > hours / 2) & (ahead < (steps - 1) * hours))
    keys = ahead[rows] // _COHORT_HOURS * 2 + (stay_hours[rows] > _SHORT_STAY_HOURS)
    cohorts, weeks = keys[:, None] == np.unique(keys), max(len(np.unique(weeks_back[rows])), 1)
    owed_kwh = np.minimum(view["past_wish_kwh"], group.max_kw * group.efficiency * stay_hours)[rows]
    weights = (owed_kwh[:, None] + 1e-12) * cohorts
    first, last = (
        each[rows] @ weights / weights.sum(axis=0) for each in (ahead, ahead + stay_hours)
    )
    arrival = np.round(first / hours)
    leaving = _chances(np.maximum(last / hours, arrival + 1)[None], np.ones((1, len(last))), steps)
    vehicles, wish_kwh = cohorts.sum(axis=0) / weeks, owed_kwh @ cohorts / weeks
    return Visits(np.full(len(arrival), charger), vehicles, arrival, wish_kwh, 0 * arrival, leaving)


def _chances(steps_left: Floats, weights: Floats, steps: int) -> Floats:
    """By step and slot, from weighted cases by slot."""
    last, slots = (np.round(steps_left) - 1).clip(0, steps - 1).astype(int), weights.shape[1]
    sums = np.bincount((last * slots + np.arange(slots)).ravel(), weights.ravel(), steps * slots)
    return np.asarray(sums.reshape(steps, slots) / weights.sum(axis=0))
