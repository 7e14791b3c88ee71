"""When a site's grid is out, and how often a policy should expect that."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats
from ..site import Site
from ..site.events import HOURS_A_YEAR, DrawnOutages, OutageFile
from ..site.timezones import standard_offset
from .readers.intervals import DAY, HOUR


class OutageTable(NamedTuple):
    off_grid: NDArray[np.uint8]
    """By step from the first date. It is empty where outages are drawn."""
    per_year: Floats
    """By date. Of a file's outages, those count that had ended by its start."""
    mean_hours: Floats


def outage_table(site: Site, dates: NDArray[Any]) -> OutageTable:
    outages, unrecorded = site.outages, np.zeros(0, np.uint8)
    if isinstance(outages, OutageFile):
        return _recorded(site, dates, *recorded_outages(site, outages))
    rates = (outages.per_year, outages.mean_hours) if isinstance(outages, DrawnOutages) else (0, 0)
    return OutageTable(unrecorded, *(np.full(len(dates), float(each)) for each in rates))


def recorded_outages(site: Site, asked: OutageFile) -> tuple[Floats, Floats]:
    """Starts and ends in the site's standard time. Those that overlap are one."""
    from .readers.outages import read_outages  # the named tasks need not import the readers

    starts, ends, _ = read_outages(asked, str(site.timezone))
    order = np.argsort(starts, kind="stable")
    offset = standard_offset(str(site.timezone), 1970 + int(starts[0] / DAY / 365.25))
    starts, ends = starts[order] + offset, np.maximum.accumulate(ends[order]) + offset
    apart = starts[1:] > ends[:-1]
    return starts[np.append(True, apart)], ends[np.append(apart, True)]


def _recorded(site: Site, dates: NDArray[Any], starts: Floats, ends: Floats) -> OutageTable:
    """Each begins at the nearest step, and lasts the nearest whole number of them."""
    midnights, step = dates.astype(float) * DAY, site.timing.interval_hours * HOUR
    firsts = np.floor((starts - midnights[0]) / step + 0.5)
    lengths = np.floor((ends - starts) / step + 0.5)
    off_grid = np.zeros(len(dates) * site.timing.intervals_per_day, np.uint8)
    for first, end in np.transpose([firsts, firsts + lengths]).clip(0).astype(int):
        off_grid[first:end] = 1
    ended = np.searchsorted(ends, midnights, "right")
    known_hours = (midnights - min(midnights[0], starts[0])).clip(DAY) / HOUR
    mean_hours = np.append(0, np.cumsum(ends - starts) / HOUR)[ended] / ended.clip(1)
    return OutageTable(off_grid, ended * HOURS_A_YEAR / known_hours, mean_hours)
