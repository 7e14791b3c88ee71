"""What a file says of its clock: in its header, in a column of zones, or after each stamp."""

import re
import unicodedata
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...compiled import Floats
from ...mended import Fault
from ...site.timezones import fixed_zone, standard_offset, zone_named
from .intervals import HOUR
from .names import key, without_unit, words
from .notes import Notes
from .tables import Table

Labels = NDArray[np.object_]
"""By row, a zone as the file spells it, in lower case. Empty where a row has none."""

_REGIONS = {  # the labels of standard time and of summer time, then other names for the clock
    "Europe/London": ("gmt", "bst"),
    "Europe/Lisbon": ("wet", "west"),
    "Europe/Brussels": ("cet|mez", "cest|mesz", "central european"),
    "Europe/Athens": ("eet", "eest", "eastern european"),
    "America/New_York": ("est", "edt", "ept|et|eastern"),
    "America/Chicago": ("cst", "cdt", "cpt|ct|central"),
    "America/Denver": ("mst", "mdt", "mpt|mt|mountain"),
    "America/Los_Angeles": ("pst", "pdt", "ppt|pt|pacific"),
    "America/Anchorage": ("akst", "akdt", "alaska"),
    "Australia/Adelaide": ("acst", "acdt"),
    "Australia/Sydney": ("aest", "aedt"),
    "Pacific/Auckland": ("nzst", "nzdt"),
}
_YEAR = 2021
_STANDARD = {label: zone for zone, labels in _REGIONS.items() for label in labels[0].split("|")}
_SUMMER = {label: zone for zone, labels in _REGIONS.items() for label in labels[1].split("|")}
_WALL_CLOCKS = {
    label: zone
    for zone, (_, _, *names) in _REGIONS.items()
    for label in "".join(names).split("|")
    if label
}
_HOURS_AHEAD = {
    "z": 0,
    "utc": 0,
    "ut": 0,
    "tu": 0,
    "zulu": 0,
    "gmt": 0,
    "sast": 2,
    "msk": 3,
    "hst": -10,
}
_HOURS_AHEAD |= {"awst": 8, "hkt": 8, "sgt": 8, "jst": 9, "kst": 9}
_HOMONYMS = {("cst", 8), ("cst", 9.5), ("pst", 8), ("est", 10), ("bst", 6)}
"""With the hours of the zones that use them too, such as China's and the Philippines'."""
_ALL_YEAR = ("cet", "mez", "eet", "wet")
"""Europe's exchanges write these in summer too, and mean the wall clock."""
_ZONE_COLUMN = r"time ?zone|\btz|zeitzone|tijdzone|fuseau|zona horaria|\b(utc|gmt|time) offset"
_OFFSET = r"(?:(?:utc|gmt) ?|\( ?)([+-]) ?(\d\d?)(?::?(\d\d)|[.,](5|75))?(?!\d)"


def zone_in_header(names: list[str], given: str | None, notes: Notes) -> str | None:
    """`given` is the user's word on the clock, which settles what an abbreviation leaves open."""
    for name in names:
        if zone := _spelt_out(name, given):
            return zone
        labels = [each for each in words(name).split() if _may_be_a_zone(each, name)]
        if zone := _abbreviated(labels, name, given, notes):
            return zone
    return None


def _may_be_a_zone(word: str, name: str) -> bool:
    """Short words count only at the name's end, unlike those in `DATE ET HEURE` or `not UTC`."""
    if re.search(rf"\b(not|nicht|non) (in )?{word}\b", words(name)):
        return False
    if len(word) > 2 and word not in ("est", "west"):
        return True
    return words(name).endswith(word) and (word.upper() in name or word == "z")


def _wall_clock_behind(offset: str, text: str, given: str | None) -> str | None:
    """Beside a place or a second offset, an offset names only the standard time of a wall clock."""
    region = next(
        (zone for name, zone in _WALL_CLOCKS.items() if len(name) > 3 and name in text), None
    )
    is_windows_style = re.match(r"\W*\((utc|gmt)[^)]*\) *[a-z]", text)
    has_seasons = re.search(r"summer|sommer|dst|cest|mesz|\d ?/ ?(utc|gmt)? ?[+-]\d", text)
    if is_windows_style or has_seasons:
        return next((each for each in (given, region) if _is_alike(offset, each)), None)
    return None


def _spelt_out(name: str, given: str | None) -> str | None:
    text = unicodedata.normalize("NFKC", name).lower()
    text = re.sub("[_ ]?(?:minus[_ ]?|[\N{HYPHEN}-\N{HORIZONTAL BAR}\N{MINUS SIGN}])", "-", text)
    for candidate in re.findall(r"[a-z]+(?:/[a-z_+-]{3,}\d*)+", text):
        with suppress(ValueError):
            return zone_named(candidate)
    if found := re.search(_OFFSET, re.sub("[_ ]?plus[_ ]?", "+", text)):
        hours = int(found[2]) + int(found[3] or 0) / 60 + float(f"0.{found[4] or 0}")
        if hours <= 14:
            offset = fixed_zone(HOUR * hours * int(f"{found[1]}1"))
            return _wall_clock_behind(offset, text, given) or offset
    if re.match(r"\W*\((utc|gmt)\) *[a-z]", text):
        return _wall_clock_behind("UTC", text, given) or "UTC"
    if re.search(
        r"universal time|temps universel|weltzeit|greenwich|\bu t c\b|\bg m t\b", words(name)
    ):
        return "UTC"
    return None


def _abbreviated(labels: list[str], name: str, given: str | None, notes: Notes) -> str | None:
    regional = _SUMMER | _STANDARD | _WALL_CLOCKS
    for label in sorted(labels, key=lambda each: (each != "utc", each not in _SUMMER)):
        if label in _HOURS_AHEAD or label == "aest":
            return zone_labelled(label)
        if label in regional and len(label) <= 4 and not _is_homonym(label, given):
            zone = regional[label]
            is_open = label in _STANDARD or label in _SUMMER
            if is_open and label not in (*_ALL_YEAR, "cest", "eest") and _is_alike(zone, given):
                zone = str(given)
            if label in _STANDARD and "/" in zone:
                notes.warn(f"'{name}' is read on the wall clock of {zone}, with its summer time.")
            return zone
    return None


def zone_labelled(label: str) -> str | None:
    """The zone that a label names, if it names one. An abbreviation is a fixed offset."""
    if label in _HOURS_AHEAD:
        return fixed_zone(HOUR * _HOURS_AHEAD[label])
    if region := (_STANDARD | _SUMMER).get(label):
        return fixed_zone(standard_offset(region, _YEAR) + HOUR * (label in _SUMMER))
    # Windows calls a wall clock "Pacific Standard Time" all year.
    name = re.sub(r"( standard| daylight| prevailing| summer)?( time)?( \(.*\))?$", "", label)
    if name in _WALL_CLOCKS or re.fullmatch("(coordinated )?universal", name):
        return _WALL_CLOCKS.get(name, "UTC")
    if re.search(r"/|[+-]\d", label):  # a bare name such as `Poland` is more often a market's
        with suppress(ValueError):
            return zone_named(re.sub(r"(?<=\d:\d\d):00$", "", label))
    return None


def zone_columns(table: Table) -> list[str]:
    """Those that are named for time zones, and those that hold nothing else."""

    def holds_zones(name: str) -> bool:
        cells = {cell.strip().lower() for cell in table.sample(name)}
        if re.search(_ZONE_COLUMN, words(without_unit(name))):
            return bool(cells) and not any(re.search(r"\d{4}-\d", each) for each in cells)
        marks = (
            r"^(?!west$)[a-z]{3,4}$|^[+-]\d\d:?\d\d$" if re.search("zon|offs", key(name)) else "$^"
        )
        plain = (re.search(rf"^(utc|gmt)|^[a-z]+/[a-z]|{marks}", each) for each in cells)
        return bool(cells) and all(plain) and all(map(zone_labelled, cells))

    return [name for name in table.names if holds_zones(name)]


def labels_in(table: Table, column: str) -> Labels:
    """A plain number is an offset in hours, unless the column's name says otherwise."""
    name = words(column)
    unit = 1 if re.search(r"\b(s|sec\w*)$", name) else 60 if re.search(r"\bmin", name) else HOUR
    is_offset = not re.search(r"\b(id|code|number)\b|zoneid", name)

    def label(cell: str) -> str:
        text = cell.strip().lower().replace("\N{MINUS SIGN}", "-")
        if re.fullmatch(r"[+-]?\d+([.,]\d+)?", text):
            seconds = unit * float(text.replace(",", "."))
            if is_offset and abs(seconds) <= 14 * HOUR:
                return fixed_zone(seconds).lower()
            return text if re.fullmatch(r"[+-]\d{4}", text) else f"number {text}"
        return f"+{text}" if re.match(r"\d\d?:", text) else text

    codes, cells = pd.factorize(table.cells[column])
    return np.array([label(each) for each in cells], object)[codes]


def rows_by_zone(labels: Labels, clock: str | None, notes: Notes) -> dict[str | None, Any]:
    """A mask for each zone that the labels name. None has the rows that are on `clock`."""
    groups: dict[str | None, Any] = {}
    codes, distinct = pd.factorize(labels)
    for code, label in enumerate(distinct):
        zone = None if _is_homonym(label, clock) else zone_labelled(label)
        if clock and zone is None and re.search(r"\w", label) and not _is_homonym(label, clock):
            notes.warn(f"The zone '{label.upper():.40}' is unknown, so it is taken for {clock}.")
        groups[zone] = groups.get(zone, False) | (codes == code)
    return groups


def means_wall_clock(
    labels: Labels, times: Floats, clock: str | None, regular: bool, notes: Notes
) -> bool:
    """Whether one abbreviation, written in a season that it does not fit, stands for `clock`.

    `times` are on the file's clock. If they are `regular`, they may show its changes.
    """
    label = str(labels[0])
    region = (_STANDARD | _SUMMER).get(label)
    if not (region and label != "gmt" and _is_alike(region, clock) and "/" in str(clock)):
        return False
    if (labels != label).any():
        return False
    earlier, later = both_readings(times, str(clock))
    offsets = times - earlier
    if (offsets == standard_offset(str(zone_labelled(label)), _YEAR)).all():
        return False
    twice = times[later > earlier]
    changes = np.ptp(offsets) > 0 and len(twice) >= 2 * len(np.unique(twice))
    loose = bool(label in _SUMMER or label in _ALL_YEAR or (regular and changes))
    meant = f"the wall clock of {clock}" if loose else f"standard time, {zone_labelled(label)}"
    notes.warn(f"Its times say {label.upper()} out of season. They are read as {meant}.")
    notes.mended.add(Fault.STATED_ZONE)
    return loose


def both_readings(times: Floats, zone: str) -> tuple[Floats, Floats]:
    """In UTC. They differ only in the hour that comes twice, and are NaN in a skipped one."""
    local = pd.DatetimeIndex(np.floor(times).astype("datetime64[s]"))
    readings = []
    for summer in (True, False):
        utc = local.tz_localize(zone, ambiguous=np.full(len(times), summer), nonexistent="NaT")
        seconds = utc.tz_convert(None).to_numpy("datetime64[s]").astype(float)
        readings.append(np.where(utc.isna(), np.nan, seconds + times % 1))
    return np.minimum(*readings), np.maximum(*readings)


def is_fixed(zone: str) -> bool:
    return zone.startswith("UTC")


def _is_alike(zone: str, other: str | None) -> bool:
    return other is not None and standard_offset(zone, _YEAR) == standard_offset(other, _YEAR)


def _is_homonym(label: str, clock: str | None) -> bool:
    return clock is not None and (label, standard_offset(clock, _YEAR) / HOUR) in _HOMONYMS
