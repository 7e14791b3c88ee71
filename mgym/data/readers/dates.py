"""Dates and times of day, in the spellings that people and spreadsheets use.

Patterns are matched on whole columns by Arrow, so they keep to what RE2 and `re` share.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as compute
from numpy.typing import NDArray

from ...compiled import Floats
from .intervals import DAY

NO_YEAR = 1904
"""Stands in where a stamp has no year. It is a leap year, so any date exists in it."""

_MONTHS = (
    "jan|ene|gen",
    "feb|fév|fev",
    "mar|mär|mrz|mrt",
    "apr|avr|abr",
    "may|mai|mei|maj|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aoû|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|déc|dic|des",
)
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-zéû]*"
_FIELD, _BETWEEN = rf"\d{{1,4}}|{_MONTH}", r"(?:st|nd|rd|th)?(?:[-/., ]|de )+"
_DATE = rf"(?:[a-z]+\.?,? )??(?P<a>{_FIELD}){_BETWEEN}(?P<b>{_FIELD}){_BETWEEN}(?P<c>\d{{4}}|\d\d?)"
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)?"
)
_ZONE = r" ?\(?(?P<zone>z|(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|[a-z]{2,5}|\*)?\)?(?:\[.*\])?"
_STAMP = rf"^{_DATE}\.?(?:(?:[t :_,-]+| at ){_CLOCK}{_ZONE})?$"
_TIME = rf"^{_CLOCK}{_ZONE}$"

_RANGE = r"^(?P<first>.*:\d\d.*?) (?:-|to|bis) (?P<last>.*\d.*)$"
_CLOCK_RANGE = r"^(?P<first>\d[^-+]*?) ?(?:-|to|bis) ?(?P<last>\d[^-]*)$"
_TIDYING = (
    ("[\\s\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}]+", " "),
    ("[\N{HYPHEN}-\N{HORIZONTAL BAR}\N{MINUS SIGN}]", "-"),
    (r"^[ '=\x22]+|[ \x22]+$", ""),
    (r"[年月년월] ?", "-"),
    (r"[日일]", " "),
    (r"^((?:19|20)\d\d)([01]\d)([0-3]\d)", r"\1-\2-\3 "),
    (rf"^(\d\d?/\d\d?|{_MONTH} \d\d?),? (\d\d?:\d\d)", rf"\1 {NO_YEAR} \2"),
    (r" $", ""),
)
_EXCEL_EPOCH_DAYS = 25569


class Clock(NamedTuple):
    seconds: Floats
    """From midnight. NaN where a cell has no time of day."""
    zones: NDArray[np.object_]
    """An offset or an abbreviation, where a cell has one."""


class Spelt(NamedTuple):
    """Stamps as they are written: which of day, month and year comes first is still open."""

    fields: Floats
    """By field and row. NaN where a cell is no stamp."""
    order: NDArray[np.object_]
    """`ymd`, `dmy` or `mdy` where the spelling shows it, else its separator."""
    clock: Clock


def is_stamp(cell: str, numeric: bool = False) -> bool:
    """Plain numbers count only with `numeric`: an id may look like one."""
    if len(cell) > 100 or not any(map(str.isdigit, cell)):
        return False
    if re.fullmatch(r"\s*\d+([.,]\d+)?\s*", cell):
        return numeric and not np.isnan(spelt_stamps([cell])[0].fields[0, 0])
    text = cell.lower()
    for pattern, replacement in _TIDYING:
        text = re.sub(pattern, replacement, text)
    if halves := re.match(_RANGE, text):
        text = halves["first"]
    found = re.match(_STAMP, text)
    return bool(found) and not re.fullmatch(r"[\d.,]*,[\d.,]*|[\d ]+[.,]\d+", text)


def is_clock(cell: str) -> bool:
    """`13:00`, `1 PM`, or a range of hours such as `13 - 14`."""
    text = " ".join(cell.lower().replace("\N{EN DASH}", "-").split()).lstrip("'")
    if halves := re.match(_CLOCK_RANGE, text):
        return bool(re.match(_TIME, halves["first"]))
    return bool(re.search(r":|[ap]\.? ?m|\dh|uhr", text) and re.match(_TIME, text))


def spelt_stamps(cells: "pd.Series[str] | list[str]") -> tuple[Spelt, Clock]:
    """Also the time of day at which each ends, if it is a range."""
    codes, texts = _tidied_uniques(cells)
    first, last = _halves(texts, _RANGE)
    found = _extracted(first, _STAMP)
    fields = np.array([_numbered(found[name]) for name in "abc"])
    lettered = [found[name].str.match("[a-z]").to_numpy(bool) for name in "ab"]
    year_first = (found["a"].str.len() == 4).to_numpy(bool) & ~lettered[0]
    dotted = compute.match_substring_regex(first, r"^\d+\. ?\d+\.").to_numpy(zero_copy_only=False)
    order = np.select(
        [year_first, *lettered, dotted], ["ymd", "mdy", "dmy", "."], default="/"
    ).astype(object)
    clock = _clock(found)
    _read_numeric_stamps(texts, fields, order, clock)
    ends = _clock(_extracted(compute.replace_substring_regex(last, rf"^{_DATE}[t ,]+", ""), _TIME))
    return Spelt(fields[:, codes], order[codes], _taken(clock, codes)), _taken(ends, codes)


def clocks(cells: "pd.Series[str] | list[str]") -> tuple[Clock, Clock]:
    """Times of day, and where a cell is a range, its end."""
    codes, texts = _tidied_uniques(cells)
    first, last = (_clock(_extracted(each, _TIME)) for each in _halves(texts, _CLOCK_RANGE))
    return _taken(first, codes), _taken(last, codes)


def days_since_1970(year: Floats, month: Floats, day: Floats) -> Floats:
    """NaN where there is no such date."""
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    valid = (year >= 1900) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype("datetime64[M]")
    first, following = (
        each.astype("datetime64[D]").astype(float)
        for each in (months, months + np.timedelta64(1, "M"))
    )
    return np.where(valid & (first + day <= following), first + day - 1, np.nan)


def serial_date(number: str) -> str:
    """The date that a spreadsheet means by a whole number."""
    return str(np.datetime64(int(number) - _EXCEL_EPOCH_DAYS, "D"))


def calendar_fields(days: Floats) -> Floats:
    """Year, month and day, by field."""
    dates = pd.DatetimeIndex(np.floor(days).astype("datetime64[D]"))
    return np.array([dates.year, dates.month, dates.day], float)


def _tidied_uniques(cells: "pd.Series[str] | list[str]") -> tuple[NDArray[np.intp], pa.Array]:
    codes, uniques = pd.factorize(np.asarray(cells, object))
    texts = compute.utf8_lower(pa.array(uniques, pa.string()))
    for pattern, replacement in _TIDYING:
        texts = compute.replace_substring_regex(texts, pattern, replacement)
    return codes, texts


def _halves(texts: pa.Array, pattern: str) -> tuple[pa.Array, pa.Array]:
    first, last = compute.extract_regex(texts, pattern).flatten()
    return compute.coalesce(first, texts), last.fill_null("")


def _extracted(texts: pa.Array, pattern: str) -> dict[str, "pd.Series[str]"]:
    found = compute.extract_regex(texts, pattern)
    return {
        field.name: pd.Series(pd.arrays.ArrowExtensionArray(values.fill_null("")))
        for field, values in zip(found.type, found.flatten(), strict=True)
    }


def _numbered(fields: "pd.Series[str]") -> Floats:
    def number(text: str) -> float:
        months = (at for at, names in enumerate(_MONTHS, 1) if re.match(names, text))
        return float(text.replace(",", ".")) if text[:1].isdigit() else next(months, np.nan)

    codes, uniques = pd.factorize(fields)
    return np.array([number(text) for text in uniques], float)[codes]


def _clock(found: dict[str, "pd.Series[str]"]) -> Clock:
    hour, half = _numbered(found["hour"]), found["half"].to_numpy(object)
    hour = np.where((half == "") | (hour > 12), hour, hour % 12 + 12 * (half == "p"))
    minute, second = (np.nan_to_num(_numbered(found[name])) for name in ("minute", "second"))
    seconds = np.where((hour <= 25) & (minute <= 60), 3600 * hour + 60 * minute + second, np.nan)
    return Clock(seconds, found["zone"].to_numpy(object))


def _read_numeric_stamps(
    texts: pa.Array, fields: Floats, order: NDArray[np.object_], clock: Clock
) -> None:
    """Unix time in seconds or milliseconds, and a spreadsheet's serial days."""
    plain = compute.extract_regex(texts, r"^(?P<n>\d{5}(?:[.,]\d+)?|\d{9,13}(?:\.\d+)?)$")
    digits = compute.replace_substring(plain.flatten()[0], ",", ".")
    number = digits.cast(pa.float64()).to_numpy(zero_copy_only=False)
    serial = (number > 20_000) & (number < 80_000)
    unix = np.where(number > 1e11, number / 1000, number)
    seconds = np.where(serial, np.round((number - _EXCEL_EPOCH_DAYS) * DAY), unix)
    rows = serial | ((unix > 3e8) & (unix < 4e9))
    fields[:, rows], order[rows] = calendar_fields(seconds[rows] / DAY), "ymd"
    clock.seconds[rows], clock.zones[rows & ~serial] = seconds[rows] % DAY, "z"


def _taken(clock: Clock, rows: NDArray[np.intp]) -> Clock:
    return Clock(clock.seconds[rows], clock.zones[rows])
