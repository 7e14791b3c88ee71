"""Bridging what readings and prices lack, and going on beyond them."""

import numpy as np

from ..compiled import Floats
from ..data.daily import filled
from ..data.long_days import mean_of_days_before
from ..errors import InputError
from .clock import Window

_NOTICED_DAYS = 14
"""Older gaps reach no policy."""
_OF_THE_SUN = ("pv_kw", "irradiance_kw_m2")
"""A late reading of these would keep the sun up."""


def by_the_day_before(values: Floats, per_day: int) -> Floats:
    """Each gap takes the latest value of its time of day, if there is one."""
    days = values.reshape(-1, per_day)
    latest = np.maximum.accumulate(np.isfinite(days) * np.arange(len(days))[:, None], axis=0)
    return np.take_along_axis(days, latest, axis=0).ravel()


def bridged(
    name: str, values: Floats, window: Window, longest_hours: float, notes: list[str]
) -> Floats:
    """Up to and with the present step. What precedes the first reading stays NaN."""
    now, per_day = window.now, window.clock.per_day
    known, per_hour = np.flatnonzero(np.isfinite(values[: now + 1])), per_day / 24
    if not len(known):
        raise InputError(f"There is no reading of {name} in the weeks before {window.text(now)}.")
    last, longest = known[-1], longest_hours * per_hour
    is_recent = now - (last + 1) <= (0 if name in _OF_THE_SUN else longest)
    if last + 1 < now:
        age = (
            f"the last one ended at {window.text(last + 1)}, {(now - last - 1) / per_hour:g} h ago"
        )
        if name == "load_kw" and not is_recent:
            raise InputError(
                f"The readings of {name} are stale: {age}. Give newer ones, or the present {name} "
                f"in the state. Up to calendar.longest_gap_hours ({longest_hours:g}) is bridged."
            )
        stand_in = "That reading" if is_recent else "The day before"
        notes.append(f"The readings of {name} are stale: {age}. {stand_in} stands in.")
    elif last < now:
        notes.append(f"There is no present reading of {name}, so the last one stands in.")
    noticed = values[max(known[0], now - _NOTICED_DAYS * per_day) : last]
    if missing := np.isnan(noticed).sum():
        notes.append(
            f"{name} lacks {missing / per_hour:g} h of the last 14 days, which are bridged."
        )
    values = values.copy()
    values[now + 1 :] = np.nan
    values[: now + 1] = filled(values[: now + 1], longest, hold=name == "carbon_intensity")
    if is_recent:
        values[last : now + 1] = values[last]
    values = by_the_day_before(values, per_day)
    values[known[0] : now + 1] = filled(values[known[0] : now + 1], per_day, hold=True)
    values[now + 1 :] = np.nan
    return values


def usual_of(values: Floats, window: Window, measured: np.ndarray) -> Floats:
    """The mean of the 7 days before each step, for a day from now. Then that day repeats."""
    now, per_day = window.now, window.clock.per_day
    table = window.by_interval(np.nan_to_num(values) * measured.repeat(per_day))
    usual = mean_of_days_before(table, measured).T.ravel()
    usual[now + per_day + 1 :] = np.nan
    return by_the_day_before(usual, per_day)


def complete_prices(
    name: str, values: Floats, window: Window, needed: slice, due: int, notes: list[str]
) -> Floats:
    """Those of the steps `needed` must be there. Others before the step `due` should be."""
    per_day, lacking = window.clock.per_day, np.isnan(values)
    if not lacking.all():
        values = filled(values, 2 * per_day / 24, hold=True)
    if lacking.all() or np.isnan(values[needed]).any():
        place = needed.start + np.append(np.isnan(values[needed]), False).argmax()
        raise InputError(
            f"There is no {name} for {window.text(place)}. Bring the site's file up to date, or "
            "from Python, give prices."
        )
    if lacking[needed.start : due].any():
        place = needed.start + lacking[needed.start : due].argmax()
        notes.append(f"There is no {name} for {window.text(place)}, so earlier prices stand in.")
    return np.nan_to_num(by_the_day_before(values, per_day), nan=float(np.nanmean(values)))
