"""A table with a row for each event: which columns are which, and their times in UTC."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...compiled import Floats
from ...errors import InputError
from ...mended import Fault
from ...site.events import EventFile
from .dates import clocks, serial_date
from .durations import seconds_in
from .intervals import DAY, HOUR
from .layouts import Layout
from .moments import DURATION, TimeColumns, is_time, stem_of
from .names import words
from .notes import Notes, counted
from .numbers import Column
from .providers import PLAIN, zone_in_notes
from .reading import sheets_asked
from .rows import filtered
from .stamps import stamps_in
from .tables import listed, table_in
from .zone_names import zone_in_header
from .zones import (
    Labels,
    both_readings,
    is_fixed,
    labels_in,
    rows_by_zone,
)

Mask = NDArray[np.bool_]

_NOT_YET = (
    r"(?i)\s*(in progress|ongoing|active|running|open|(still )?charging|pending|tb[ad]|not \w+"
    r"|läuft|(0000-00-00|0001-01-01|19[07]0-01-01|9999-12-31).*)\s*"
)
"""What back offices write for a time that has not come."""


class Role(NamedTuple):
    """What a column is for, and how its name shows that."""

    key: str
    """Names it in a site file."""
    marks: tuple[str, ...]
    """Patterns on the words of a name. The first that any filled column fits counts."""
    unlike: str = "$^"
    required: bool = True


class Moment(NamedTuple):
    """The columns that give one time of each event."""

    stamp: str | None = None
    """Of whole stamps, or of dates."""
    clock: str | None = None
    """Without a `stamp`, it is the next time after the event's start that the clock shows so."""
    duration: str | None = None
    """Counts where the others are absent or empty."""

    @property
    def names(self) -> list[str]:
        return [name for name in (self.stamp, self.clock) if name]


class Events:
    def __init__(self, asked: EventFile, site_timezone: str) -> None:
        self._asked, self._site_timezone, self.notes = asked, site_timezone, Notes()
        table = table_in(sheets_asked(asked), str(asked.file or "The DataFrame"), [])
        self.table = filtered(table, asked.where)
        self._times = TimeColumns(self.table)
        self.columns: dict[str, str] = {}
        """By role, what was read."""

    def fitting(self, role: Role, among: list[str]) -> Iterator[list[str]]:
        """For each of its marks that any fits, the columns that have no role yet, nor are empty."""
        free = [each for each in among if each not in self.columns.values()]
        free = [each for each in free if not re.search(role.unlike, words(each))]
        for mark in role.marks:
            found = (each for each in free if re.search(mark, words(each)))
            if filled := [each for each in found if not self.is_empty(each).all()]:
                yield filled

    def column(self, role: Role, among: list[str]) -> str | None:
        """The one that the site names, or else the one of `among` that fits."""
        table, named = self.table, getattr(self._asked, role.key)
        found = [table.column(named)] if named else next(self.fitting(role, among), [])
        rivals = [each for each in found[1:] if each != self._times.partners.get(found[0])]
        if any(_without_zone(each) != _without_zone(found[0]) for each in rivals):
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

    def is_empty(self, column: str) -> Mask:
        cells = self.table.cells[column]
        return Column(cells).is_empty | cells.str.fullmatch(_NOT_YET).to_numpy(bool)

    def moment(self, role: Role, may_last: bool = False) -> Moment | None:
        """With `may_last`, a duration serves where no column has the time itself."""
        times, lasting = self._times, role._replace(marks=DURATION, unlike="charg|available")
        timed = [name for name in self.table.names if name in (*times.stamps, *times.clocks)]
        name = self.column(role._replace(required=role.required and not may_last), timed)
        if name is None and may_last:
            name = self.column(lasting, self.table.names)
        if name is None:
            return None
        if name not in timed:
            if re.search("time|zeit", words(name)):  # `Total time` was taken for a time of day
                self.notes.mended.add(Fault.DURATIONS)
            return Moment(duration=name)
        partner = times.partners.get(name)
        if partner and stem_of(partner) != stem_of(name):
            is_sure = name in times.clocks or not stem_of(partner).strip("0123456789")
            (self.notes.add if is_sure else self.notes.warn)(f"'{partner}' goes with '{name}'.")
        if partner and name in times.dates:
            self.notes.mended.add(Fault.CLOCK_COLUMN)
        elif name in times.dates:
            self.notes.warn(f"'{name}' has no time of day, so it is read as midnight.")
        moment = Moment(name, partner) if name in times.stamps else Moment(partner, name)
        if may_last and self.is_empty(name).any():
            durations = next(self.fitting(lasting, self.table.names), [])
            return moment._replace(duration=durations[0] if len(durations) == 1 else None)
        return moment

    def times(self, first: Moment, *later: Moment) -> list[Floats]:
        """Seconds since 1970, or NaN for an empty cell. Rows that are no event are dropped."""
        if first.stamp is None:
            first = first._replace(stamp=self._only_dates(first))
        later = tuple(e._replace(stamp=None) if e.stamp == first.stamp else e for e in later)
        self._keep_events(first, *later)
        stamped = self._stamps([each for each in (first, *later) if each.stamp])
        found = [starts := self._in_utc(first, first, *stamped[first], after=-np.inf)]
        for moment in later:
            times = np.full(len(starts), np.nan)
            if moment.stamp:
                times = self._in_utc(moment, first, *stamped[moment], after=starts)
            elif moment.clock:
                local, labels = stamped[first]
                since = (clocks(self._texts(moment))[0].seconds - local) % DAY
                times = self._in_utc(moment, first, local + since, labels, after=starts)
            if moment.duration:
                times = np.where(np.isnan(times), starts + self._seconds(moment.duration), times)
            found.append(times)
        return found

    def refuse(self, rows: Any, problem: str, texts: "pd.Series[str] | None" = None) -> None:
        """The first of those rows, if there is any."""
        if rows.any():
            row, others = int(rows.argmax()), int(rows.sum()) - 1
            said = problem.replace("{}", "" if texts is None else f"{texts.iloc[row]:.60}", 1)
            more = f" So it is in {counted(others, 'more row')}." * bool(others)
            raise InputError(f"{self.table.place(row)}: {said}. Mend it, or delete the row.{more}")

    def complete(self, lacking: dict[str, Mask]) -> Mask:
        """The rows that lack nothing, which alone stay. Most of the log must be among them."""
        kept = ~np.logical_or.reduce(list(lacking.values()))
        for what, rows in lacking.items():
            if 2 * kept.sum() < len(kept):
                self.refuse(rows, f"it has no {what}")
            elif rows.any():
                first = self.table.place(int(rows.argmax())).rpartition(", ")[2]
                self.notes.warn(
                    f"Left out {counted(rows.sum(), 'row')} with no {what}, from {first}."
                )
        self.table = self.table.only(kept)
        return np.asarray(kept)

    def _only_dates(self, moment: Moment) -> str:
        if not moment.clock or len(self._times.stamps) != 1:
            name = moment.clock or moment.duration
            raise InputError(f"{self.table.name}: '{name}' holds no dates and times.")
        return self._times.stamps[0]

    def _texts(self, moment: Moment) -> "pd.Series[str]":
        """Empty where the time is not given."""
        *date, last = names = moment.names or [str(moment.duration)]
        texts = self.table.cells[last].str.strip()
        if date:
            days = self.table.cells[date[0]].str.strip()
            days = days.str.replace(r"^\d{5}$", lambda found: serial_date(found[0]), regex=True)
            texts = days.str.replace(r"[ T]00:00(:00)?(\.0+)?Z?$", "", regex=True) + " " + texts
        return texts.mask(np.logical_or.reduce([self.is_empty(name) for name in names]), "")

    def _keep_events(self, *moments: Moment) -> None:
        """Titles, totals and empty rows go."""
        texts = {each: self._texts(each) for each in moments}
        dated = [texts[each].map(is_time).to_numpy(bool) for each in moments if each.stamp]
        filled = sum(each.str.contains(r"\d").to_numpy(int) for each in texts.values())
        kept = np.logical_or.reduce(dated) | (filled > 1)
        if not kept.any():
            raise InputError(f"{self.table.name} has no row with a date and a time.")
        others = self.table.cells[~kept].to_numpy().tolist()
        if count := sum(any(re.match(r"\s*-?\d", cell) for cell in row) for row in others):
            self.notes.warn(f"Left out {counted(count, 'row')} with no date and time.")
        self.table = self.table.only(kept)

    def _stamps(self, moments: list[Moment]) -> dict[Moment, tuple[Floats, Labels]]:
        """The times on the file's clock, and the zones that they name."""
        name = str(moments[0].stamp)  # as one column, so that all have one order of day and month
        table = replace(self.table, cells=pd.concat(map(self._texts, moments)).to_frame(name))
        order = self._asked.date_order
        stamps = stamps_in(table, Layout(date=name), PLAIN, order, self.notes, regular=False)
        parts = (np.split(each, len(moments)) for each in (stamps.times, stamps.zones))
        return dict(zip(moments, zip(*parts, strict=True), strict=True))

    def _in_utc(
        self, moment: Moment, first: Moment, local: Floats, labels: Labels, after: Any
    ) -> Floats:
        """In the hour that comes twice, the first time that is not before `after`."""
        texts, known = self._texts(moment), np.isfinite(local)
        unread = ~known & (texts != "").to_numpy(bool)
        if moment.stamp or np.isfinite(after).all():
            self.refuse(unread, f"'{{}}' under '{moment.names[0]}' is no date and time", texts)
        times, after = np.full(len(local), np.nan), np.broadcast_to(after, local.shape)
        for zone, rows in self._zones(moment, first, local, labels, known).items():
            earlier, later = both_readings(local[rows], zone)
            skipped = both_readings(local[rows] - HOUR, zone)[0] + HOUR
            times[rows] = np.where(earlier < after[rows], later, earlier)
            times[rows] = np.where(np.isnan(earlier), skipped, times[rows])
        return times

    def _zones(
        self, moment: Moment, first: Moment, local: Floats, labels: Labels, known: Mask
    ) -> dict[str, Mask]:
        """The `known` rows, by their zone. What the start's header says holds for the end too."""
        notes, given = self.notes, self._asked.timezone or self._site_timezone
        is_local = re.search(r"\blo[ck]al", words(" ".join(moment.names)))
        stated = zone_in_header(moment.names + first.names * (not is_local), given, notes)
        if stated and not (moment is first or zone_in_header(first.names, given, notes)):
            notes.warn(f"'{moment.names[0]}' is in {stated}, but '{first.names[0]}' names no zone.")
        stated = stated or zone_in_notes(self.table, given, notes)
        clock, column = stated or given, self._times.zone_of(moment.names[0])
        if column and not (stated and is_fixed(stated)):
            labels = np.where(labels == "", labels_in(self.table, column), labels)
        zones: dict[str, Mask] = {}
        for zone, rows in rows_by_zone(labels, local, clock, False, notes).items():
            if (rows & known).any():
                zones[zone or clock] = zones.get(zone or clock, False) | (rows & known)
                if zone is None:
                    notes.add(f"Times are on the clock of {clock}.")
        if (stated or column) and zones.keys() != {given}:
            notes.mended.add(Fault.STATED_ZONE)
        return zones

    def _seconds(self, name: str) -> Floats:
        texts = self._texts(Moment(duration=name))
        empty = (texts == "").to_numpy(bool)
        table = replace(self.table, cells=self.table.cells.assign(**{name: texts}))
        seconds = seconds_in(table, name, self._asked.decimal, self.notes)
        problem = f"'{{}}' under '{name}' is no duration"
        self.refuse(np.isnan(seconds) & ~empty, problem, table.cells[name])
        return seconds


def _without_zone(name: str) -> str:
    """Alike for the columns that give one time in UTC and on the local clock."""
    return stem_of(re.sub(r"\b(utc|gmt|lo[ck]al)\b", "", words(name)))
