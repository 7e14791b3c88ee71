"""The days that a policy has seen, and which of them and of the coming ones are days off."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mgym import Site

from ..views import Floats, View

PAST_DAYS = 14
POWERS = ("load_kw", "pv_kw", "wind_kw")
_SATURDAY, _HOLIDAY = 5, 7
_DOUBT = 3.0
"""On the variance of a mean over days, as the days of a week are not independent."""


def past_kw(view: View, name: str) -> Floats:
    """What is known of a series, up to and with the current step."""
    past = view[f"past_{name}"]
    return np.concatenate((past[len(past) - int(view["past_steps"][0]) :], view[name][:1]))


def past_net_kw(view: View) -> Floats:
    load_kw, pv_kw, wind_kw = (past_kw(view, name) for name in POWERS)
    return load_kw - pv_kw - wind_kw


def last_days(series: Floats, days: int, per_day: int) -> Floats:
    """By day, and by step from the one after the last. Where it is too short, its days repeat."""
    whole = len(series) // per_day * per_day or len(series)
    return np.resize(series[::-1][:whole], (days, per_day))[::-1, ::-1]


def days_off(site: Site, view: View) -> tuple[Floats, Floats]:
    """1 at weekends and on holidays: for the steps of `past_kw`, and for the week after them."""
    per_day, known = site.timing.intervals_per_day, int(view["past_steps"][0]) + 1
    if "day_off" in view:
        flags = np.concatenate([view["past_day_off"], view["day_off"], view["day_off"][:1]])
    elif (today := int(view["weekday"][0])) != _HOLIDAY:
        first = today * per_day + round(float(view["hour"][0]) * per_day / 24)
        flags = _weekends(per_day)[first : first + (PAST_DAYS + 7) * per_day + 1]
    else:
        steps = np.arange(-PAST_DAYS * per_day, 7 * per_day + 1)
        days = (round(view["hour"][0] * per_day / 24) + steps) // per_day
        first = PAST_DAYS * per_day + 1 - known
        weekday = _likely_weekday(days[first:][:known], past_kw(view, "load_kw"))
        flags = ((weekday + days) % 7 >= _SATURDAY) | (days == 0)
    return flags[: -7 * per_day][-known:].astype(float), flags[-7 * per_day :].astype(float)


@cache
def _weekends(per_day: int) -> NDArray[np.bool_]:
    """By step of five weeks from a Monday. The past begins on the present weekday."""
    return (np.arange(35) % 7 >= _SATURDAY).repeat(per_day)


def _likely_weekday(days: Floats, load_kw: Floats) -> int:
    """On a holiday it is not shown. This one sets the weekends furthest from the other days."""
    weekends = (np.arange(7)[:, None] + days) % 7 >= _SATURDAY
    return int(np.abs(weekends @ (load_kw - load_kw.mean())).argmax())


class UsualDays(NamedTuple):
    """A series on a working day and on a day off, by time of day."""

    working: Floats
    when_off: Floats
    """What a day off adds."""

    @classmethod
    def of(cls, days: Floats, off: Floats) -> "UsualDays":
        """Both are by day and time. Days off differ only as far as that stands out of the noise."""
        share, mean = off.mean(axis=0), days.mean(axis=0)
        contrast = off - share
        weight = np.maximum((contrast**2).sum(axis=0), 0.5)
        gap = (contrast * days).sum(axis=0) / weight
        noise = np.mean((days - gap * contrast).var(axis=0) / weight)
        gap *= max(1 - _DOUBT * noise / (np.mean(gap**2) + 1e-24), 0.0)
        return cls(mean - gap * share, gap)

    def at(self, times: NDArray[np.int64]) -> "UsualDays":
        return UsualDays(self.working[times], self.when_off[times])

    def on(self, off: Floats) -> Floats:
        return self.working + self.when_off * off
