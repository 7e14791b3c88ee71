"""Names of time zones."""

import re
from datetime import datetime, timedelta
from functools import cache
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator

from ..errors import suggestion

_OFFSET = re.compile(r"(?:utc|gmt)?\s*([+-])(\d{1,2})(?::?(\d\d))?")


def zone_named(text: str) -> str:
    """The spelling that pandas knows: an IANA name, or an offset such as `UTC+10:00`."""
    wanted = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    if wanted in ("utc", "gmt", "z"):
        return "UTC"
    if (offset := _OFFSET.fullmatch(wanted)) and int(offset[2]) <= 14:
        seconds = 3600 * int(offset[2]) + 60 * int(offset[3] or 0)
        return fixed_zone(-seconds if offset[1] == "-" else seconds)
    if (name := _known_zones().get(wanted.replace(" ", "_"))) is None:
        # The nearest to an abbreviation would be another zone's.
        nearest = f". {suggestion(text, _known_zones().values())[:-1]}" * (len(wanted) > 4)
        raise ValueError(
            f"'{text}' is neither a name such as Asia/Seoul nor an offset such as UTC+1{nearest}"
        )
    return name


def fixed_zone(offset_seconds: float) -> str:
    hours, minutes = divmod(round(abs(offset_seconds) / 60), 60)
    sign = "-" if offset_seconds < 0 else "+"
    return f"UTC{sign}{hours:02}:{minutes:02}" if hours or minutes else "UTC"


def standard_offset(zone: str, year: int) -> float:
    """Seconds ahead of UTC, without daylight saving time."""
    if offset := _OFFSET.fullmatch(zone.lower()):
        return int(f"{offset[1]}1") * (3600 * int(offset[2]) + 60 * int(offset[3]))
    seasons = (datetime(year, month, 15, tzinfo=ZoneInfo(zone)).utcoffset() for month in (1, 7))
    return min(offset.total_seconds() for offset in seasons if offset is not None)


def wall_offsets(utc: NDArray[Any], zone: str) -> NDArray[np.timedelta64]:
    """How far the wall clock is ahead at each of these times, with daylight saving time."""
    if _OFFSET.fullmatch(zone.lower()):
        return np.full(utc.shape, int(standard_offset(zone, 2000)), "timedelta64[s]")
    # Clocks change on a quarter of an hour.
    quarters, places = np.unique(utc.astype("datetime64[15m]"), return_inverse=True)
    seconds, clock = quarters.astype("datetime64[s]").astype(int).tolist(), ZoneInfo(zone)
    offsets = [datetime.fromtimestamp(each, clock).utcoffset() for each in seconds]
    return np.array(offsets, "timedelta64[s]")[places]


def may_be_summer_time(seconds: float, zone: str, place: str | None) -> bool:
    """Whether a clock in `zone` that shows so many seconds since 1970 is ahead of standard time.

    An offset alone does not tell. Then `place` decides if it has that offset, and else any zone.
    """
    shown = datetime(1970, 1, 1) + timedelta(seconds=float(seconds))

    def ahead(name: str) -> float:
        if name.startswith("UTC"):
            return standard_offset(name, shown.year)
        return (ZoneInfo(name).utcoffset(shown) or timedelta()).total_seconds()

    if not zone.startswith("UTC") or zone == "UTC":
        places = [zone]
    elif place and ahead(place) == ahead(zone):
        places = [place]
    else:
        places = [each for each in _known_zones().values() if ahead(each) == ahead(zone)]
    return any(ahead(each) > standard_offset(each, shown.year) for each in places)


@cache
def _known_zones() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}


TimeZone = Annotated[str, AfterValidator(zone_named)]
