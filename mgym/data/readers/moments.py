"""Which columns of a log belong together: a date, its time of day, and its zone."""

import re
from collections.abc import Callable

from .dates import clocks, is_clock, is_stamp
from .layouts import has_times
from .names import without_unit, words
from .tables import Table
from .zones import zone_columns

DURATION = (
    r"duration|dauer|dur[eé]e|duur|length"
    r"|\b(total|elapsed|connected|parking) ?time|(ausfall|stand)zeit",
    r"(?<!start )(?<!end )\b(days|hours|hrs|minutes|mins?|seconds)\b",
)
"""Patterns on the words of a name, the surer one first."""
_SPAN = r"(charg\w+|idle|down) ?time|ladezeit|time to\b"
"""Such a column may look like a time of day."""
_DATE, _CLOCK = r"date|datum|day|tag|fecha", r"time|uhrzeit|zeit|heure|tijd|hora|hours?|clock"


class TimeColumns:
    def __init__(self, table: Table) -> None:
        self._table, self._zones = table, zone_columns(table)
        names = [
            name
            for name in table.names
            if name not in self._zones and not re.search("|".join(DURATION), words(name))
        ]
        self.stamps = [name for name in names if _mostly(is_time, table.sample(name))]
        self.dates = [name for name in self.stamps if not has_times(table, name)]
        """The stamps that lack a time of day."""
        self.clocks = [name for name in names if name not in self.stamps and self._is_clock(name)]
        self.partners = self._pairs()
        """Each date's clock, and each clock's date."""

    def zone_of(self, name: str) -> str | None:
        """The column of zones that is named alike, or else the next one, or else the last."""
        alike = (
            each
            for each in self._zones
            if stem_of(re.sub("(?i)zone|tz", "", each)) == stem_of(name)
        )
        later = (each for each in self._zones if self._place(each) > self._place(name))
        return next(alike, None) or next(later, None) or next(reversed(self._zones), None)

    def _is_clock(self, name: str) -> bool:
        """Plain numbers such as 1430 or 14.30 count under a name that says so, beside a date."""
        cells = self._table.sample(name)
        if _mostly(is_clock, cells):
            return True
        is_named = re.search(rf"({_CLOCK})\b", words(name)) and not re.search(_SPAN, words(name))
        return bool(self.dates and is_named and cells and (clocks(cells)[0].seconds >= 0).all())

    def _pairs(self) -> dict[str, str]:
        """By their names, and then by their order in the table."""
        pairs: dict[str, str] = {}
        for date in self.dates:
            alike = (each for each in self.clocks if stem_of(each) == stem_of(date))
            if clock := next((each for each in alike if each not in pairs), None):
                pairs |= {date: clock, clock: date}
        dates = [each for each in self.dates if each not in pairs]
        free = [e for e in self.clocks if e not in pairs and not re.search(_SPAN, words(e))]
        if len(dates) == len(free):
            return pairs | dict(zip(dates + free, free + dates, strict=True))
        for step in (1, -1):
            for date in (each for each in dates if each not in pairs):
                beside = (e for e in free if self._place(e) - self._place(date) == step)
                if clock := next((each for each in beside if each not in pairs), None):
                    pairs |= {date: clock, clock: date}
        return pairs

    def _place(self, name: str) -> int:
        return self._table.names.index(name)


def is_time(cell: str) -> bool:
    return is_stamp(cell, numeric=True)


def stem_of(name: str) -> str:
    """Alike for a column of dates and its column of times."""
    marks = rf"({_DATE}|{_CLOCK})\b|\b({_DATE}|{_CLOCK})"
    return "".join(re.sub(marks, "", words(without_unit(name))).split())


def _mostly(fits: Callable[[str], bool], cells: list[str]) -> bool:
    cells = [cell for cell in cells if re.search(r"\d", cell)] or cells  # not those such as `NA`
    return 2 * sum(map(fits, cells)) > len(cells)
