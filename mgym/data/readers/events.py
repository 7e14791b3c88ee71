"""A table with a row for each event: which columns are which, and their times in UTC."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...compiled import Floats
from ...errors import InputError
from ...site.events import EventFile
from .clock_changes import both_readings, stated_offsets, zone_in_header
from .dates import clocks, is_clock, is_stamp
from .intervals import DAY, HOUR
from .layouts import Layout
from .names import words
from .numbers import Column, is_numeric, numbers_in
from .providers import Provider, zone_in_notes
from .reading import sheets_asked
from .rows import filtered
from .stamps import stamps_in
from .tables import Table, listed, table_in

_DURATION = r"duration|dauer|dur[eé]e|duur|length|\b(hours|hrs|minutes|mins?|seconds)\b"
_SECONDS_IN = {r"h|hrs?|hours?|std|stunden": HOUR, r"mins?|minute[sn]": 60, r"s|secs?|seconds": 1}
_DATE, _CLOCK = r"date|datum|day|tag|fecha", r"time|uhrzeit|zeit|heure|tijd|hora"


class Role(NamedTuple):
    """What a column is for, and how its name shows that."""

    key: str
    """Names it in a site file."""
    marks: tuple[str, ...]
    """Patterns on the words of a name. The first that any column fits counts."""
    unlike: str = "$^"
    required: bool = True


class Moment(NamedTuple):
    """The columns that give one time of each event."""

    name: str
    texts: "pd.Series[str]"
    form: str
    """`stamp`, `clock` for a time of day alone, or `duration`."""


class Events:
    def __init__(self, asked: EventFile, site_timezone: str) -> None:
        self._asked, self._site_timezone, self.notes = asked, site_timezone, list[str]()
        table = table_in(sheets_asked(asked), str(asked.file or "The DataFrame"), [])
        self.table = filtered(table, asked.where)
        self.columns: dict[str, str] = {}
        """By role, what was read."""

    def column(self, role: Role, among: list[str]) -> str | None:
        """The one that the site names, or else the one of `among` that fits."""
        table, named = self.table, getattr(self._asked, role.key)
        free = [each for each in among if each not in self.columns.values()]
        free = [each for each in free if not re.search(role.unlike, words(each))]
        fitting = ([each for each in free if re.search(mark, words(each))] for mark in role.marks)
        found = [table.column(named)] if named else next(filter(None, fitting), [])
        if len(found) > 1 and len({_stem(each) for each in found}) > 1:
            raise InputError(
                f"{table.name}: the {role.key} may be {listed(found)}. Name one with `{role.key}`."
            )
        if not found and role.required:
            raise InputError(
                f"{table.name} has no column that looks like the {role.key}, among "
                f"{listed(table.names, 20)}. Name it with `{role.key}`."
            )
        if found:
            self.columns[role.key] = found[0]
        return found[0] if found else None

    def moment(self, role: Role, may_last: bool = False) -> Moment | None:
        """With `may_last`, a duration serves where no column has the time itself."""
        timed = [name for name in self.table.names if self._form(name) != "duration"]
        name = self.column(role._replace(required=role.required and not may_last), timed)
        if name is None and may_last:
            name = self.column(role._replace(marks=(_DURATION,), unlike="charg"), self.table.names)
        if name is None:
            return None
        forms = {self._form(each): each for each in timed if _stem(each) == _stem(name)}
        if {"stamp", "clock"} <= forms.keys() and not self._has_clock(forms["stamp"]):
            return Moment(name, self._joined(forms["stamp"], forms["clock"]), "stamp")
        return Moment(name, self.table.cells[name].str.strip(), self._form(name))

    def times(self, first: Moment, *later: Moment) -> list[Floats]:
        """Seconds since 1970, or NaN for an empty cell. Rows that are no event are dropped."""
        if first.form != "stamp":
            first = first._replace(texts=self._joined(self._dates(first), first.name), form="stamp")
        dated = [each.texts.map(_is_time) for each in (first, *later) if each.form == "stamp"]
        filled = sum(each.texts.str.contains(r"\d").to_numpy(int) for each in (first, *later))
        kept = np.asarray(np.array(dated, bool).any(axis=0) | (filled > 1))
        self.table = self.table.only(kept)
        if not kept.any():
            raise InputError(f"{self.table.name} has no row with a date and a time.")
        moments = [each._replace(texts=each.texts[kept]) for each in (first, *later)]
        local, offsets = self._stamps([each for each in moments if each.form == "stamp"])
        starts = self._in_utc(first, local[first.name], offsets[first.name], -np.inf)
        found = [starts]
        for each in moments[1:]:
            if each.form == "duration":
                found.append(starts + self._seconds(each))
                continue
            if each.form == "clock":  # the next time that the clock shows so
                since = (clocks(each.texts)[0].seconds - local[first.name]) % DAY
                local[each.name], offsets[each.name] = (
                    local[first.name] + since,
                    offsets[first.name],
                )
            found.append(self._in_utc(each, local[each.name], offsets[each.name], starts))
        for each, times in zip(moments, found, strict=True):
            wrong = np.isnan(times) & ~Column(each.texts).is_empty
            self.refuse(wrong, f"'{{}}' under '{each.name}' is no date and time", each.texts)
        self.refuse(np.isnan(starts), f"'{first.name}' is empty")
        return found

    def refuse(self, rows: Any, problem: str, texts: "pd.Series[str] | None" = None) -> None:
        """The first of those rows, if there is any."""
        if rows.any():
            row, others = int(rows.argmax()), int(rows.sum()) - 1
            said = problem.replace("{}", "" if texts is None else f"{texts.iloc[row]:.60}", 1)
            more = f" So it is in {others} more row{'s' * (others > 1)}." * bool(others)
            raise InputError(f"{self.table.place(row)}: {said}. Mend it, or delete the row.{more}")

    def _form(self, name: str) -> str:
        cells, lasts = self.table.sample(name), re.search(_DURATION, words(name))
        for form, fits in (("stamp", _is_time), ("clock", is_clock)):
            if not lasts and 2 * sum(map(fits, cells)) > len(cells):
                return form
        return "duration"

    def _has_clock(self, name: str) -> bool:
        return any(re.search(r"[1-9]\d?:\d\d|:[1-9]\d", cell) for cell in self.table.sample(name))

    def _joined(self, dates: str, times: str) -> "pd.Series[str]":
        cells = self.table.cells
        days = cells[dates].str.replace(r"[ T]00:00(:00)?(\.0+)?$", "", regex=True)
        return (days + " " + cells[times]).str.strip().where(cells[times].str.strip() != "", "")

    def _dates(self, moment: Moment) -> str:
        dates = [name for name in self.table.names if self._form(name) == "stamp"]
        if moment.form != "clock" or len(dates) != 1:
            raise InputError(f"{self.table.name}: '{moment.name}' holds no dates and times.")
        return dates[0]

    def _stamps(self, moments: list[Moment]) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """By column: the time on the file's clock, and the offset that it states, or NaN."""
        name = moments[0].name  # as one column, so that all have the same order of day and month
        cells = pd.concat([each.texts for each in moments]).to_frame(name)
        table, order = replace(self.table, cells=cells), self._asked.date_order
        stamps = stamps_in(table, Layout(date=name), Provider("table", ""), order, regular=False)
        self.notes += stamps.notes

        def by_column(values: Floats) -> dict[str, Floats]:
            return dict(zip((m.name for m in moments), np.split(values, len(moments)), strict=True))

        return by_column(stamps.times), by_column(stated_offsets(stamps, abbreviations=True))

    def _in_utc(self, moment: Moment, local: Floats, offsets: Floats, after: Any) -> Floats:
        """In the hour that comes twice, the first time that is not before `after`."""
        if not np.isnan(offsets[np.isfinite(local)]).any():
            return local - offsets
        stated = zone_in_header([moment.name]) or zone_in_notes(self.table)
        zone = stated or self._asked.timezone or self._site_timezone
        if (note := f"Times are on the clock of {zone}.") not in self.notes:
            self.notes.append(note)
        earlier, later = both_readings(np.nan_to_num(local), zone)
        skipped = both_readings(np.nan_to_num(local) - HOUR, zone)[0] + HOUR
        times = np.where(np.isnan(earlier), skipped, np.where(earlier < after, later, earlier))
        return np.where(np.isnan(offsets), times + 0 * local, local - offsets)

    def _seconds(self, moment: Moment) -> Floats:
        if not is_numeric(self.table, moment.name):
            parts = moment.texts.str.extract(r"^(\d+):(\d\d)(?::(\d\d))?$").astype(float)
            return np.asarray(parts.fillna({2: 0.0}).to_numpy() @ [HOUR, 60, 1])
        return _unit_seconds(self.table, moment.name, _SECONDS_IN) * numbers_in(
            self.table, moment.name, self._asked.decimal, None
        )


def _is_time(cell: str) -> bool:
    return is_stamp(cell, numeric=True)


def _stem(name: str) -> str:
    """Alike for a column of dates and its column of times."""
    return "".join(re.sub(rf"({_DATE}|{_CLOCK})\b|\b({_DATE}|{_CLOCK})", "", words(name)).split())


def _unit_seconds(table: Table, name: str, units: Mapping[str, float]) -> float:
    for marks, seconds in units.items():
        if re.search(rf"\b({marks})\b", words(name)):
            return seconds
    raise InputError(f"{table.name}: '{name}' states no unit. Add (h) or (min) to its name.")
