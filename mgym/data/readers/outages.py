"""Outages from a user's file."""

from functools import lru_cache

import numpy as np

from ...compiled import Floats
from ...site.events import OutageFile
from .events import Events, Role

START = Role(
    "start",
    (r"start|beg[ia]n|\b(from|von|van|d[eé]but|inicio|off|lost|down)\b", r"date|time"),
    r"restor|\bend|estimat|updat|creat",
)
END = Role(
    "end",
    (r"restor|\b(end|stop|until|bis|fin|back)|\b(to|tot|on(line)?|up)\b|end(time|date)?\b",),
    "estimat",
)


@lru_cache(maxsize=16)
def read_outages(asked: OutageFile, site_timezone: str) -> tuple[Floats, Floats, Events]:
    """Their starts and their ends, in UTC."""
    events = Events(asked, site_timezone)
    starts, ends = events.times(*filter(None, (events.moment(START), events.moment(END, True))))
    events.refuse(ends < starts, "the end is before the start")
    kept = events.complete({"start": np.isnan(starts), "end": np.isnan(ends)})
    events.notes.announce(events.table.name)
    return starts[kept], ends[kept], events
