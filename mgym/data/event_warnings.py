"""Sessions and outages of a user's that will not be played as they were recorded."""

from collections.abc import Iterator

from ..errors import warn
from ..site.events import OutageFile
from .long_days import LongDays
from .outages import recorded_outages
from .readers.intervals import HOUR
from .sessions import in_steps, recorded_sessions


def warn_of_events(days: LongDays) -> None:
    for message in remarks_on_events(days, bundled=False):
        warn(days.site.name, message)


def remarks_on_events(days: LongDays, bundled: bool) -> Iterator[str]:
    site, minutes = days.site, days.site.timing.intraday_minutes
    for group in (each for each in site.chargers if bundled or not isinstance(each.sessions, str)):
        played, found = (
            in_steps(site, group, days.dates[: days.span]),
            recorded_sessions(site, group.sessions),
        )
        if capped := played["capped"].sum():
            yield (
                f"{capped} of {len(played)} sessions at '{group.name}' ask for more than "
                f"{group.max_kw:g} kW can give by their stated departure, and are capped at that."
            )
        if lost := len(found.arrival) - len(played):
            yield (
                f"{lost} sessions at '{group.name}' are left out, as they lie outside the site's "
                f"days or are too short for its step of {minutes} min."
            )
    if isinstance(site.outages, OutageFile):
        starts, ends = recorded_outages(site, site.outages)
        if short := ((ends - starts) < site.timing.interval_hours * HOUR / 2).sum():
            yield f"{short} outages are left out, as they last under half a step of {minutes} min."
        played_days = days.outages.off_grid.reshape(days.span, -1)[days.measured.max(axis=0)]
        if not played_days.any():
            yield "none of its outages falls on a day that is played."
