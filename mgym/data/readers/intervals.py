"""From sorted stamps to intervals: how long each value lasts."""

from typing import NamedTuple

import numpy as np

from ...compiled import Floats
from .notes import Notes, counted

HOUR, DAY = 3600, 86400
_RUN = 6
"""So many equal steps in a row are a resolution of their own, not gaps."""
_SLACK = 1.5
"""A step up to this many times the usual one is a late stamp, not a gap."""
_STATE_HOURS, _ZERO_STATE_HOURS = 3, 24
"""How long a state is trusted to hold. A recorder that is down leaves no trace but silence."""
_RESET = 0.9
"""A total that falls below this share has started anew, as in Home Assistant."""


class Intervals(NamedTuple):
    """Sorted, without overlap, in seconds since 1970. Values are NaN where they are missing."""

    starts: Floats
    ends: Floats
    values: Floats

    @property
    def lengths(self) -> Floats:
        return self.ends - self.starts


def usual_step(times: Floats) -> float:
    """Of distinct, sorted times: the most common step, or if none is, the median."""
    if len(times) < 2:
        return HOUR
    steps, counts = np.unique(_rounded(np.diff(times)), return_counts=True)
    common = counts.max() > 0.3 * counts.sum()
    return float(steps[counts.argmax()] if common else np.median(np.diff(times)))


def stamped(times: Floats, values: Floats, side: str, stated: Floats) -> Intervals:
    """Each value lasts until the next stamp, unless a gap follows. `stated` lengths may be NaN."""
    if side == "end":
        mirrored = stamped(-times[::-1], values[::-1], "start", stated[::-1])
        return Intervals(-mirrored.ends[::-1], -mirrored.starts[::-1], values)
    steps = _local_steps(times)
    # An end such as 00:59 is meant inclusively, and one across a change of the clocks is off.
    steps = np.where(stated > 0, np.ceil(stated / 60 + (stated % 300 == 240)) * 60, steps)
    until_next = np.diff(times, append=times[-1] + steps[-1])
    return Intervals(
        times, times + np.where(until_next < _SLACK * steps, until_next, steps), values
    )


def held_states(times: Floats, values: Floats) -> Intervals:
    until_next = np.diff(times, append=times[-1] + usual_step(times))
    longest = HOUR * np.where(values == 0, _ZERO_STATE_HOURS, _STATE_HOURS)
    return Intervals(times, times + np.minimum(until_next, longest), values)


def rises(times: Floats, totals: Floats, states: bool, notes: Notes) -> Intervals:
    """What a running total gains from each reading to the next."""
    times, totals = times[np.isfinite(totals)], totals[np.isfinite(totals)]
    before, after = np.roll(totals, 1), np.roll(totals, -1)
    dropout = (totals < _RESET * before) & (after >= before)
    dropout[[0, -1]] = False
    times, totals = times[~dropout], totals[~dropout]
    reset = totals[1:] < _RESET * totals[:-1]
    unbroken = totals + np.cumsum([0, *np.where(reset, totals[:-1], 0)])
    gains = np.diff(np.maximum.accumulate(unbroken))  # a small step back must not count twice
    counts = {"reset": reset, "dropped out": dropout, "stepped back": np.diff(unbroken) < 0}
    for what in (each for each, rows in counts.items() if rows.any()):
        notes.warn(f"The total {what} {counted(counts[what].sum(), 'time')}.")
    lengths = np.diff(times)
    long = (lengths > np.maximum(_SLACK * _local_steps(times)[:-1], 2 * HOUR)) & (gains > 0)
    if not states:  # when within a long gap the energy flowed is unknown
        return Intervals(times[:-1], times[1:], np.where(long, np.nan, gains))
    # No row means no change, so the total stood still until the last hour: if an hour can hold it.
    most = np.max(gains * HOUR / np.maximum(lengths, HOUR), where=~long, initial=0)
    stood = np.flatnonzero(long & (gains <= most))
    edges = np.insert(times, stood + 1, times[stood + 1] - HOUR)
    gains = np.insert(np.where(long & (gains > most), np.nan, gains), stood, 0.0)
    return Intervals(edges[:-1], edges[1:], gains)


def only_rises(values: Floats) -> bool:
    """Whether the values look like a running total, which may be reset now and then."""
    changes = np.diff(values[np.isfinite(values)])
    return bool((changes > 0).sum() >= max(6 * (changes < 0).sum(), 12))


def _rounded(steps: Floats) -> Floats:
    """Loggers are a few seconds off."""
    return np.where(steps >= 240, np.round(steps / 60) * 60, np.maximum(np.round(steps), 1e-3))


def _local_steps(times: Floats) -> Floats:
    """The resolution at each stamp. A file may change it, as European markets did in 2025."""
    usual, steps = usual_step(times), _rounded(np.diff(times))
    runs = np.cumsum(np.diff(steps, prepend=np.nan) != 0)
    settled = (np.bincount(runs)[runs] >= _RUN) | (steps == usual)
    if settled.sum() < len(steps) / 2:  # irregular throughout
        reach = max(3 * usual, HOUR)
        return np.append(np.where(steps <= reach, np.diff(times), usual), usual)
    latest = np.maximum.accumulate(np.where(settled, np.arange(len(steps)), -1))
    local = np.where(latest < 0, steps[settled][:1], steps[latest]) if len(steps) else steps
    return np.append(local, local[-1] if len(local) else usual)
