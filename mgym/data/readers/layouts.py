"""Which columns tell the time."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .dates import clocks, is_clock, is_stamp, spelt_stamps
from .intervals import DAY
from .names import key, part_named, side_named, tells_time, words
from .numbers import is_numeric
from .tables import Table
from .zones import zone_columns

WIDE_VALUES = "values by hour"

_NO_INTERVALS = "updat|revis|publi|creat|issue|modif|run|forecastdate"
_FEWEST_WIDE_COLUMNS = 23
_HOUR_LABEL = r"\D{0,12}?0?(\d\d?)(?:[.,]0+)?\D{0,6}"
_MOSTLY = 0.7


@dataclass(frozen=True)
class Layout:
    date: str | None = None
    """Of dates, or of whole stamps."""
    clock: str | None = None
    end: str | None = None
    parts: dict[str, str] = field(default_factory=dict)
    """Columns of whole numbers, by what they count: `year`, `hour`, `interval` and so on."""
    zones: tuple[str, ...] = ()
    """The first is that of the stamps."""
    repeated: str | None = None
    """Flags the hour that comes twice in autumn."""
    others: tuple[str, ...] = ()
    """Further stamps, which are not needed."""

    @property
    def telling(self) -> list[str]:
        return [name for name in (self.date, self.clock, *self.parts.values()) if name]

    @property
    def columns(self) -> set[str | None]:
        return {*self.telling, self.end, *self.zones, self.repeated, *self.others}


def layout_of(table: Table, value_column: str | None) -> tuple[Table, Layout]:
    """A table with one column per hour comes back with one row per hour."""
    zones = [name for name in zone_columns(table) if name != value_column]
    names = [name for name in table.names if name not in ("sheet", *zones)]
    stamps = [name for name in names if name != value_column and _holds_stamps(table, name)]
    useful = [name for name in stamps if not re.search(_NO_INTERVALS, key(name))] or stamps
    layout = Layout(
        zones=tuple(zones),
        repeated=next(
            (name for name in names if re.search("repeatedhour|dstflag", key(name))), None
        ),
    )
    if timed := [name for name in useful if has_times(table, name)]:
        first, end = _start_and_end(table, timed)
        return table, replace(layout, date=first, end=end, others=tuple(stamps))
    rest = [name for name in names if name not in stamps and name != value_column]
    parts = {part_named(name): name for name in reversed(rest) if _counts(table, name)}
    wanted = ("hour", "minute", "interval") + ("year", "month", "day", "day of year") * (not useful)
    layout = replace(
        layout,
        date=_start_and_end(table, useful)[0] if useful else None,
        parts={part: parts[part] for part in wanted if part in parts},
        others=tuple(stamps),
    )
    of_date = {part: name for part, name in layout.parts.items() if part not in wanted[:3]}
    if hours := _hour_columns([name for name in names if name not in stamps]):
        return _by_rows(table, replace(layout, parts=of_date), hours)
    if times := [name for name in rest if _mostly(is_clock, table.sample(name))]:
        first, end = _start_and_end(table, times)
        return table, replace(layout, clock=first, end=end, parts=of_date, others=(*stamps, *times))
    return table, layout


def _mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
    return bool(cells) and sum(map(test, cells)) >= _MOSTLY * len(cells)


def _holds_stamps(table: Table, name: str) -> bool:
    # Titles and footers of a short table must not outvote its rows.
    cells = [cell for cell in table.sample(name) if re.match(r"\W*(\w+,? )?(\w+\W+)?\d", cell)]
    return _mostly(lambda cell: is_stamp(cell, numeric=tells_time(name)), cells)


def _counts(table: Table, name: str) -> bool:
    return part_named(name) is not None and is_numeric(table, name)


def has_times(table: Table, name: str) -> bool:
    """Spreadsheets give plain dates a time of midnight."""
    stamps, ends = spelt_stamps(table.cells[name].unique()[:300])
    return bool((stamps.clock.seconds % DAY > 0).any() or (ends.seconds % DAY > 0).any())


def _start_and_end(table: Table, names: list[str]) -> tuple[str, str | None]:
    """UTC goes before local time, as it has no hour twice; then starts go before ends."""

    def is_local(name: str) -> bool:
        stated = re.search(r"(z|utc|[+-]\d\d:?\d\d)$", table.sample(name)[0].strip().lower())
        return not (stated or re.search(r"\b(utc|gmt)\b", words(name)))

    first = min(names, key=lambda name: (is_local(name), side_named(name) == "end"))
    ends = [name for name in names if side_named(name) == "end" and name != first]
    return first, next((name for name in ends if is_local(name) == is_local(first)), None)


def _hour_columns(names: list[str]) -> dict[str, str]:
    """The columns that are named for a time of day, each with that time or its hour's number."""
    timed = {name: re.sub(r" #\d+$", "", name) for name in names}
    timed = {name: re.sub(r"^\D+(?=\d\d?:)", "", label) for name, label in timed.items()}
    if len(found := {a: b for a, b in timed.items() if is_clock(b)}) >= _FEWEST_WIDE_COLUMNS:
        return found if np.isfinite(clocks(list(found.values()))[0].seconds).all() else {}
    numbered = {a: hour[1] for a, b in timed.items() if (hour := re.fullmatch(_HOUR_LABEL, b))}
    numbers = set(map(int, numbered.values()))
    whole_day = any(numbers - {0} >= set(range(1, count)) for count in (24, 48, 96))
    # Meters may be numbered too, but then stamps have a time of day, which is looked for first.
    return (
        numbered if whole_day and not any(each.startswith("column ") for each in numbered) else {}
    )


def _by_rows(table: Table, layout: Layout, hours: dict[str, str]) -> tuple[Table, Layout]:
    kept = table.cells.drop(columns=list(hours))
    cells = kept.iloc[np.arange(len(kept)).repeat(len(hours))].copy()
    labels = list(hours.values())
    when = {"end": "ending", "start": "beginning", None: "of day"}[side_named(next(iter(hours)))]
    name = f"hour {when} (columns)"
    cells[name] = pd.Series(labels * len(kept), cells.index)
    cells[WIDE_VALUES] = table.cells[list(hours)].to_numpy().ravel()
    cells = cells[cells[WIDE_VALUES].str.strip() != ""]  # most days have no hour 25
    if is_clock(labels[0]):
        return replace(table, cells=cells), replace(layout, clock=name)
    part = "hour" if len(hours) <= 26 else "interval"
    return replace(table, cells=cells), replace(layout, parts=layout.parts | {part: name})
