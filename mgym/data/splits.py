"""Which days belong to which split."""

from datetime import date
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..site import Site
from ..site.conditions import Calendar

SPLITS = ("train", "validation", "test", "stress")
SEALED = "sealed"
"""No days of its own: those of `test`, with their real course drawn afresh."""

ALL = "all"
"""The whole history, for a policy that has not trained on any of it."""

_CYCLE_OF_WEEKS = ("train", "validation", "train", "test", "train")

PAST_DAYS = 14
"""How far back a policy sees in an episode of many days."""
BLOCK_DAYS = 28
_CYCLE_OF_BLOCKS = ("test", "train", "train", "test", "validation", "train")
"""A year has a test block in each season, and a short file has one at all."""


def splits_of(site: Site) -> tuple[str, ...]:
    """Those of `SPLITS` that it is meant to have."""
    lacks_stress = site.has_long_episodes and not site.calendar.stress_periods
    return SPLITS[:3] if lacks_stress else SPLITS


def week_of(day: date) -> int:
    """Weeks from 1 January. A typical weather year repeats, so a date has one week in all years."""
    return (same_date(day, 2001) - date(2001, 1, 1)).days // 7


def same_date(day: date, year: int) -> date:
    """29 February takes the 28th."""
    return date(year, day.month, min(day.day, 28) if day.month == 2 else day.day)


def splits_by_day(
    dates: NDArray[np.datetime64], stressed: NDArray[np.bool_], calendar: Calendar
) -> NDArray[np.str_]:
    """Each day's split. That of a day out of season is empty."""
    months = dates.astype("datetime64[M]")
    month, day = months.astype(int) % 12, (dates - months).astype(int)
    return np.where(stressed, "stress", _year(calendar.first_day, calendar.last_day)[month, day])


@cache
def _year(first: str, last: str) -> NDArray[np.str_]:
    """By month and day, from 0, the splits of a season from `first` to `last`."""
    splits = np.full((12, 31), "", "U10")
    for day in np.arange("2000", "2001", dtype="datetime64[D]").tolist():
        today = day.strftime("%m-%d")
        if first <= today <= last if first <= last else not last < today < first:
            splits[day.month - 1, day.day - 1] = _CYCLE_OF_WEEKS[
                week_of(day) % len(_CYCLE_OF_WEEKS)
            ]
    return splits


def in_stress_periods(dates: NDArray[np.datetime64], calendar: Calendar) -> NDArray[np.bool_]:
    firsts, lasts = (
        np.array(calendar.stress_periods, "datetime64[D]").reshape(-1, 2, 1).swapaxes(0, 1)
    )
    return np.asarray(((firsts <= dates) & (dates <= lasts)).any(axis=0))


def episode_starts(
    stressed: NDArray[np.bool_], length: int, split: str, sliding: bool
) -> NDArray[np.int64]:
    """On which days the split's episodes of `length` days start. `stressed` has each day.

    They lie end to end within blocks, or if `sliding`, around each day of those blocks. Episodes
    that are longer than a block lie end to end in all the data, whatever the split.
    """
    days = len(stressed)
    if length > BLOCK_DAYS:
        first = min(PAST_DAYS, days - length)  # a year of data should hold a year's episode
        return np.arange(first, days - length + 1, length)[
            : days * (first >= 0 and split != "stress")
        ]
    starts: list[int] = []
    for first, end in _stretches(stressed, split):
        if not sliding:
            blocks = ((each, min(each + BLOCK_DAYS, end)) for each in range(first, end, BLOCK_DAYS))
            starts += [day for low, high in blocks for day in range(low, high - length + 1, length)]
        elif end - first >= length:
            starts += (np.arange(first, end) - length // 2).clip(first, end - length).tolist()
    return np.array(starts, np.int64)


def end_to_end(can_start: NDArray[np.bool_], length: int) -> list[int]:
    """The first days of as many episodes as fit one after another, each as early as it can."""
    starts: list[int] = []
    for day in np.flatnonzero(can_start).tolist():
        if not starts or day >= starts[-1] + length:
            starts.append(day)
    return starts


def evenly_picked(
    dates: NDArray[np.int64], meters: NDArray[np.int64], count: int
) -> NDArray[np.bool_]:
    """Up to `count` of the episodes with those first dates and meters.

    The dates take turns, and each takes the meter that has been picked least so far.
    """
    picked, uses = np.zeros(len(dates), bool), np.zeros(meters.max(initial=0) + 1, int)
    distinct = np.unique(dates)
    if count < len(distinct):
        distinct = distinct[(2 * np.arange(count) + 1) * len(distinct) // (2 * count or 1)]
    for day in np.tile(distinct, len(uses)):
        if picked.sum() < count and len(free := np.flatnonzero((dates == day) & ~picked)):
            chosen = free[uses[meters[free]].argmin()]
            picked[chosen] = True
            uses[meters[chosen]] += 1
    return picked


def block_of(day: int, length: int) -> int:
    """Of the episode that starts so many days into the data."""
    return max(day - PAST_DAYS, 0) // max(length, BLOCK_DAYS)


def days_needed(length: int, split: str) -> int:
    """For one episode."""
    if length > BLOCK_DAYS:
        return length
    return PAST_DAYS + BLOCK_DAYS * _CYCLE_OF_BLOCKS.index(split) + length


def _stretches(stressed: NDArray[np.bool_], split: str) -> list[tuple[int, int]]:
    """The first day and the end of each run of the split's blocks."""
    days = len(stressed)
    inside = np.zeros(days + 2, bool)
    for block, first in enumerate(range(PAST_DAYS, days, BLOCK_DAYS)):
        usual = _CYCLE_OF_BLOCKS[block % len(_CYCLE_OF_BLOCKS)]
        ours = split == ("stress" if stressed[first : first + BLOCK_DAYS].any() else usual)
        inside[1 + first : 1 + min(first + BLOCK_DAYS, days)] = ours
    edges = np.flatnonzero(np.diff(inside)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
