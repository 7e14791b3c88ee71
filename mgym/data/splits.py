"""Which days belong to which split."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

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


def week_of(day: date) -> int:
    """Weeks from 1 January. A typical weather year repeats, so a date has one week in all years."""
    return (same_date(day, 2001) - date(2001, 1, 1)).days // 7


def same_date(day: date, year: int) -> date:
    """29 February takes the 28th."""
    return date(year, day.month, min(day.day, 28) if day.month == 2 else day.day)


def split_of(day: date, stressed: bool, calendar: Calendar) -> str | None:
    """The day's split, or None if it is out of season."""
    if stressed:
        return "stress"
    today, first, last = day.strftime("%m-%d"), calendar.first_day, calendar.last_day
    in_season = first <= today <= last if first <= last else not last < today < first
    return _CYCLE_OF_WEEKS[week_of(day) % len(_CYCLE_OF_WEEKS)] if in_season else None


def episode_starts(days: int, length: int, split: str, sliding: bool) -> NDArray[np.int64]:
    """On which of `days` days the split's episodes of `length` days start.

    They lie end to end within blocks, or if `sliding`, around each day of those blocks. Episodes
    that are longer than a block lie end to end in all the data, whatever the split.
    """
    if length > BLOCK_DAYS:
        first = min(PAST_DAYS, days - length)  # a year of data should hold a year's episode
        return np.arange(first, days - length + 1, length)[
            : days * (first >= 0 and split != "stress")
        ]
    starts: list[int] = []
    for first, end in _stretches(days, split):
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


def block_of(day: int, length: int) -> int:
    """Of the episode that starts so many days into the data."""
    return max(day - PAST_DAYS, 0) // max(length, BLOCK_DAYS)


def days_needed(length: int, split: str) -> int:
    """For one episode."""
    if length > BLOCK_DAYS:
        return length
    return PAST_DAYS + BLOCK_DAYS * _CYCLE_OF_BLOCKS.index(split) + length


def _stretches(days: int, split: str) -> list[tuple[int, int]]:
    """The first day and the end of each run of the split's blocks."""
    inside = np.zeros(days + 2, bool)
    for block, first in enumerate(range(PAST_DAYS, days, BLOCK_DAYS)):
        ours = _CYCLE_OF_BLOCKS[block % len(_CYCLE_OF_BLOCKS)] == split
        inside[1 + first : 1 + min(first + BLOCK_DAYS, days)] = ours
    edges = np.flatnonzero(np.diff(inside)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
