"""From the time on a file's own clock to UTC, through both changes of daylight saving time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...compiled import Floats
from ...site.timezones import standard_offset
from .intervals import DAY
from .stamps import Stamps
from .zones import both_readings, is_fixed


def in_utc(stamps: Stamps, zone: str, step: float, has_value: NDArray[np.bool_]) -> Floats:
    """NaN for a time that the clocks skipped."""
    if is_fixed(zone):
        return stamps.times - standard_offset(zone, 2000)

    def faults(times: Floats) -> int:
        return int(has_value.sum() - len(np.unique(times[has_value & np.isfinite(times)])))

    best = None
    for times in _conventions(stamps, zone, step):
        if best is None or faults(times) < faults(best):
            best = times
        if faults(best) == 0:
            break
    assert best is not None
    return best


def _conventions(stamps: Stamps, zone: str, step: float) -> Iterator[Floats]:
    """The ways in which files go through a change of the clocks. Between changes they agree."""
    if stamps.side == "end":  # "hour ending 2" is a name for the hour that starts at one
        yield _localised(stamps.times - step, zone, stamps) + step
    yield _localised(stamps.times, zone, stamps)
    if stamps.counted:  # a day has hours 1 to 23, or 1 to 25
        yield np.fmin(*both_readings(stamps.days * DAY, zone)) + stamps.seconds


def _localised(times: Floats, zone: str, stamps: Stamps) -> Floats:
    earlier, later = both_readings(times, zone)
    rows = np.flatnonzero(later > earlier)
    if stamps.repeated.any() and stamps.repeated.sum() == stamps.repeated[rows].sum():
        again = stamps.repeated[rows]
    else:
        again = _come_again(times, rows)
    earlier[rows[again]] = later[rows[again]]
    return earlier


def _come_again(times: Floats, rows: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Which of the `rows` in a repeated hour belong to its second pass. Only their order tells."""
    steps = np.diff(times)
    forwards = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    stamps = pd.Series(times[rows][::forwards])
    seen_before = stamps.groupby(stamps).cumcount() % 2 == 1
    if (forwards * steps < 0).sum() <= len(rows) / 2:  # sorted, but for the changes themselves
        latest = stamps.groupby(stamps // DAY).transform(lambda day: day.cummax().shift())
        seen_before |= stamps < latest
    return seen_before.to_numpy()[::forwards]
