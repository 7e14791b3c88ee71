"""From the time on a file's own clock to UTC, through both changes of daylight saving time."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...compiled import Floats
from ...site.timezones import standard_offset, zone_named
from .intervals import DAY, HOUR
from .names import words
from .stamps import Stamps

_STANDARD = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "cet": 1, "mez": 1, "eet": 2, "aest": 10}
_STANDARD |= {"est": -5, "cst": -6, "mst": -7, "pst": -8, "jst": 9, "kst": 9}
_SUMMER = {"bst": 1, "west": 1, "cest": 2, "mesz": 2, "eest": 3, "aedt": 11}
_SUMMER |= {"edt": -4, "cdt": -5, "mdt": -6, "pdt": -7}
_IN_HEADERS = {
    "utc|gmt": "UTC",
    "cet|cest|mez": "Europe/Brussels",  # exchanges write CET all year, and mean local time
    "eet|eest": "Europe/Athens",
    "wet": "Europe/Lisbon",
    "ept": "America/New_York",
    "cpt": "America/Chicago",
    "mpt": "America/Denver",
    "ppt": "America/Los_Angeles",
    "aest": "UTC+10:00",
    "jst|kst": "UTC+09:00",
}


def zone_in_header(names: list[str]) -> str | None:
    for name in names:
        if found := re.search(
            r"(?:utc|gmt) ?[+-]\d\d?(?::?\d\d)?|\b[a-z]+/[a-z_]{4,}", name.lower()
        ):
            try:
                return zone_named(found[0])
            except ValueError:
                pass
        for marks, zone in _IN_HEADERS.items():
            if re.search(rf"\b({marks})\b", words(name)):
                return zone
    return None


def stated_offsets(stamps: Stamps, abbreviations: bool) -> Floats:
    """Seconds ahead of UTC, where a stamp says so itself."""

    def offset(label: str) -> float:
        if label in _STANDARD | _SUMMER and (abbreviations or label in ("z", "utc")):
            return HOUR * (_STANDARD | _SUMMER)[label]
        try:
            return standard_offset(zone_named(label), 2000) if re.search(r"\d", label) else np.nan
        except ValueError:
            return np.nan

    codes, labels = pd.factorize(stamps.zones)
    return np.array([offset(label) for label in labels], float)[codes]


def in_utc(stamps: Stamps, zone: str, step: float, has_value: NDArray[np.bool_]) -> Floats:
    """NaN for a time that the clocks skipped."""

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


def both_readings(times: Floats, zone: str) -> tuple[Floats, Floats]:
    """They differ only in the hour that comes twice."""
    local = pd.DatetimeIndex(np.floor(times).astype("datetime64[s]"))
    readings = []
    for summer in (True, False):
        utc = local.tz_localize(zone, ambiguous=np.full(len(times), summer), nonexistent="NaT")
        seconds = utc.tz_convert(None).to_numpy("datetime64[s]").astype(float)
        readings.append(np.where(utc.isna(), np.nan, seconds + times % 1))
    return np.minimum(*readings), np.maximum(*readings)


def _localised(times: Floats, zone: str, stamps: Stamps) -> Floats:
    earlier, later = both_readings(times, zone)
    rows = np.flatnonzero(later > earlier)
    if stamps.repeated.any() and stamps.repeated.sum() == stamps.repeated[rows].sum():
        again = stamps.repeated[rows]
    else:
        again = _come_again(times, rows)
    labels = stamps.zones[rows]
    again = (again | np.isin(labels, list(_STANDARD))) & ~np.isin(labels, list(_SUMMER))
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
