"""Time zones as files spell them: in a header, in a note, or as a label."""

import re
import unicodedata
from contextlib import suppress

from ...site.timezones import fixed_zone, standard_offset, zone_named
from .intervals import HOUR
from .names import words
from .notes import Notes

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
YEAR = 2021
STANDARD = {label: zone for zone, labels in _REGIONS.items() for label in labels[0].split("|")}
SUMMER = {label: zone for zone, labels in _REGIONS.items() for label in labels[1].split("|")}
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
ALL_YEAR = ("cet", "mez", "eet", "wet")
"""Europe's exchanges write these in summer too, and mean the wall clock."""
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
        return next((each for each in (given, region) if is_alike(offset, each)), None)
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
    regional = SUMMER | STANDARD | _WALL_CLOCKS
    for label in sorted(labels, key=lambda each: (each != "utc", each not in SUMMER)):
        if label in _HOURS_AHEAD or label == "aest":
            return zone_labelled(label)
        if label in regional and len(label) <= 4 and not is_homonym(label, given):
            zone = regional[label]
            is_open = label in STANDARD or label in SUMMER
            if is_open and label not in (*ALL_YEAR, "cest", "eest") and is_alike(zone, given):
                zone = str(given)
            if label in STANDARD and "/" in zone:
                notes.warn(f"'{name}' is read on the wall clock of {zone}, with its summer time.")
            return zone
    return None


def zone_labelled(label: str) -> str | None:
    """The zone that a label names, if it names one. An abbreviation is a fixed offset."""
    if label in _HOURS_AHEAD:
        return fixed_zone(HOUR * _HOURS_AHEAD[label])
    if region := (STANDARD | SUMMER).get(label):
        return fixed_zone(standard_offset(region, YEAR) + HOUR * (label in SUMMER))
    # Windows calls a wall clock "Pacific Standard Time" all year.
    name = re.sub(r"( standard| daylight| prevailing| summer)?( time)?( \(.*\))?$", "", label)
    if name in _WALL_CLOCKS or re.fullmatch("(coordinated )?universal", name):
        return _WALL_CLOCKS.get(name, "UTC")
    if re.search(r"/|[+-]\d", label):  # a bare name such as `Poland` is more often a market's
        with suppress(ValueError):
            return zone_named(re.sub(r"(?<=\d:\d\d):00$", "", label))
    return None


def is_alike(zone: str, other: str | None) -> bool:
    return other is not None and standard_offset(zone, YEAR) == standard_offset(other, YEAR)


def is_homonym(label: str, clock: str | None) -> bool:
    return clock is not None and (label, standard_offset(clock, YEAR) / HOUR) in _HOMONYMS
