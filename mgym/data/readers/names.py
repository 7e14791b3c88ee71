"""What the name of a column says about it."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

_TIME = (
    r"\b(date|time|timestamp|datetime|stamp|datum|zeit\w*|day|ts|epoch|start|end|utc|mtu"
    r"|arrival|departure|plug (in|out))\b"
)
_END = r"\b(end|ending|ended|ende|bis|to|until|fin|he|tot|hasta|slut|loppuaika)\b"
_START = (
    r"\b(start|starting|begin|beginning|anfang|von|from|hb|van|d[eé]but|desde|inicio|alkuaika)\b"
)
_JOINED_ZONE = (
    r"(?i:(?<![a-z])(?:utc|gmt)|(?:utc|(?<!m)gmt)(?![a-z])|(?:(?<=time)|(?<=stamp))(?:utc|[ce]es?t))"
    r"|(?<=[a-z\d])(?:UTC|GMT|[CEW]ES?T|MES?Z|[ECMP][SDP]T|AE[SD]T|[JKB]ST|Z)(?![A-Za-z])"
)
"""As in `TimestampUTC`, `UTCTIME` and `HourEndingEST`, but not in `Dutch` or `mgmt`."""
UNIT_NAMES = (
    "units?|uom|unitofmeasure(?:ment)?|(?:mass)?einheit|eenheid|unit[eéàa]s?|unidade?|enhe[dt]"
    "|yksikk[öo](?:tyyppi)?|jednostka"
)
"""As keys."""
_PARTS = {
    "year": "year|yr|yyyy|jahr|año|ano|année|annee",
    "month": "month|mo|mon|monat|mes|mois",
    "day": "day|dy|dd|tag|dia|día|jour|day of month",
    "day of year": "doy|day of year",
    "hour": r"(\w+ )?(hours?|hr|he|hb|stunde|heure|hora|ora)( \w+){0,2}|h|hh|time|uhrzeit",
    "minute": "minutes?|min|mn",
    "interval": r"(\w+ )?(interval|period|quarter)( number| id)?",
}


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """In lower case and apart, however they were joined: `HourEnding` is `hour ending`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name))
    spaced = re.sub(_JOINED_ZONE, r" \g<0> ", spaced)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def key(name: str) -> str:
    return words(name).replace(" ", "")


def without_unit(name: str) -> str:
    return re.sub(r"\s*[(\[].*", "", name) or name


def tells_time(name: str) -> bool:
    return bool(re.search(_TIME, words(name))) or bool(re.search("date|timestamp", key(name)))


def side_named(name: str) -> str | None:
    """`start` or `end`, if the name says which of them its stamps mark."""
    if re.search(_END, words(name)) or re.search(
        r"endtime|enddate|ending|^he\d|^(deliveryhour|oprhr)$", key(name)
    ):
        return "end"
    return "start" if re.search(_START, words(name)) or "start" in key(name) else None


def part_named(name: str) -> str | None:
    """Which part of a stamp a column of whole numbers holds."""
    spelt = words(without_unit(name))
    if re.fullmatch("(delivery|opr)?hour(ending|beginning)?", key(spelt)):
        return "hour"
    if key(spelt) == "deliveryinterval":
        return "interval"
    return next((part for part, names in _PARTS.items() if re.fullmatch(names, spelt)), None)


def matching(wanted: str, names: Collection[str]) -> list[str]:
    """The names that `wanted` means, by the strictest comparison that finds any."""

    def ascii_key(name: str) -> str:  # a wrong code page spoils only the other letters
        return re.sub("[^a-z0-9]", "", name.lower())

    for form in (str, str.strip, str.casefold, key, ascii_key):
        for own_form in (form, lambda name, form=form: form(without_unit(name))):
            if form(wanted) and (
                found := [each for each in names if own_form(each) == form(wanted)]
            ):
                return found
    return []
