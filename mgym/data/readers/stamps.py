"""Each row's date and time of day, as the file's own clock shows them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compiled import Floats
from ...errors import InputError
from ...mended import Fault
from .dates import (
    NO_YEAR,
    Clock,
    Spelt,
    calendar_fields,
    clocks,
    days_since_1970,
    spelt_stamps,
)
from .intervals import DAY, HOUR
from .layouts import Layout
from .names import side_named
from .notes import Notes
from .numbers import Column
from .providers import Provider
from .tables import Table

_ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
"""Which fields hold year, month and day."""
_ORDER_NAMES = {"dmy": "the day", "mdy": "the month", "ymd": "the year"}


@dataclass(frozen=True)
class Stamps:
    days: Floats
    """Since 1970. NaN where a row has no date."""
    seconds: Floats
    """Since midnight, up to 25 hours."""
    lengths: Floats
    """Of each interval, where the file gives its end."""
    zones: NDArray[np.object_]
    repeated: NDArray[np.bool_]
    side: str | None
    """`start` or `end`, where the file shows it."""
    counted: bool
    """Hours are numbered, so they may count on through a change of the clocks."""

    @property
    def times(self) -> Floats:
        return self.days * DAY + self.seconds

    def only(self, rows: Any) -> "Stamps":
        arrays = ("days", "seconds", "lengths", "zones", "repeated")
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})


def stamps_in(
    table: Table,
    layout: Layout,
    provider: Provider,
    order: str | None,
    notes: Notes,
    regular: bool = True,
) -> Stamps:
    """Rows are `regular` if they are a series' steps, and not events."""
    cells, nothing = table.cells, np.full(len(table.cells), np.nan)
    clock = ends = Clock(nothing, np.full(len(cells), "", object))
    if layout.date:
        spelt, ends = spelt_stamps(cells[layout.date])
        days, clock = _days(table, layout.date, spelt, order, provider, notes), spelt.clock
    elif layout.parts.keys() == {"hour"}:
        return _hours_of_a_year(table, layout, clock)
    else:
        days = _days_from_parts(table, layout)
    named = layout.clock or layout.parts.get("hour") or layout.date or ""
    side, repeated = side_named(named), np.zeros(len(cells), bool)
    if side is None and layout.clock and not layout.end and side_named(layout.date or "") == "end":
        side = "end"
        notes.mended.add(Fault.STAMPED_ENDS)
    if layout.repeated:
        repeated = cells[layout.repeated].str.strip().str.upper().isin(["Y", "TRUE"]).to_numpy()
    counted = not layout.clock and bool(layout.parts.keys() & {"hour", "interval"})
    if layout.clock:
        clock, ends = clocks(cells[layout.clock])
    elif counted:
        seconds, side = _counted_seconds(table, layout, side, notes)
        if provider.hour_25_is_repeat:
            repeated = seconds == 25 * HOUR
            seconds = np.where(repeated, 2 * HOUR, seconds)
        clock = clock._replace(seconds=seconds)
    else:
        clock = clock._replace(seconds=np.nan_to_num(clock.seconds))
    if layout.end:
        ends = (
            clocks(cells[layout.end])[0]
            if layout.clock
            else spelt_stamps(cells[layout.end])[0].clock
        )
        ends = ends._replace(seconds=np.nan_to_num(ends.seconds))
    if np.isfinite(ends.seconds).any():
        side = "start"
    seconds = _with_hour_24(days, clock.seconds, notes) if regular else clock.seconds
    lengths = (ends.seconds - clock.seconds) % DAY
    return Stamps(days, seconds, lengths, clock.zones, repeated, side, counted)


def _with_hour_24(days: Floats, seconds: Floats, notes: Notes) -> Floats:
    """Some files end each day with 00:00 of the same date."""
    midnights = seconds == 0
    if len(np.unique(days[midnights])) == midnights.sum() and np.unique(days).size < len(days):
        for shift in (1, -1):
            late = (np.roll(days, shift) == days) & (np.roll(seconds, shift) >= 23 * HOUR)
            late[0 if shift == 1 else -1] = False
            if midnights.any() and late[midnights].all():
                notes.warn("00:00 follows the last hour of its date, so it is read as 24:00.")
                return np.where(midnights, DAY, seconds)
    return seconds


def _hours_of_a_year(table: Table, layout: Layout, blank: Clock) -> Stamps:
    hours = _whole(table, layout, "hour")
    if len(np.unique(hours[np.isfinite(hours)])) != 8760:
        raise InputError(f"{table.name} has hours but no dates. Add dates, or number 8760 hours.")
    days, hours = np.divmod(hours - np.nanmin(hours), 24)
    _, month, day = calendar_fields(days)
    days = days_since_1970(0 * days + NO_YEAR, month, day)
    never = np.zeros(len(days), bool)
    return Stamps(days, hours * HOUR, blank.seconds, blank.zones, never, "start", False)


def _whole(table: Table, layout: Layout, part: str) -> Floats:
    return Column(table.cells[layout.parts[part]]).values(".")


def _days_from_parts(table: Table, layout: Layout) -> Floats:
    ones, parts = np.ones(len(table.cells)), layout.parts
    year = _whole(table, layout, "year") if "year" in parts else NO_YEAR * ones
    if "month" in parts and "day" in parts:
        return days_since_1970(year, _whole(table, layout, "month"), _whole(table, layout, "day"))
    if "day of year" in parts and "year" in parts:
        return days_since_1970(year, ones, ones) + _whole(table, layout, "day of year") - 1
    raise InputError(f"{table.name} has no column of dates, nor columns of month and day.")


def _counted_seconds(
    table: Table, layout: Layout, side: str | None, notes: Notes
) -> tuple[Floats, str | None]:
    """From numbered hours, and the minutes or the numbered intervals within them."""
    parts = {part: _whole(table, layout, part) for part in layout.parts}
    intervals = parts.get("interval", np.zeros(1))
    most = np.nan_to_num(intervals).max()
    if "hour" not in parts:
        per_day = min((24, 48, 96, 288), key=lambda count: abs(count - most))
        return (intervals - (0 not in intervals)) * DAY / per_day, "start"
    hours = parts["hour"]
    hours = np.where(np.nan_to_num(hours).max() >= 100, hours // 100 + hours % 100 / 60, hours)
    # 14.30 is half past two. Decimal hours would have 14.75, or only halves.
    hundredths = set(np.round(100 * (hours[np.isfinite(hours)] % 1), 6).tolist())
    if hundredths <= set(range(0, 60, 5)) and hundredths - {0, 25, 50}:
        hours = hours // 1 + np.round(100 * (hours % 1)) / 60
        notes.mended.add(Fault.CLOCK_COLUMN)
    from_one = 0 not in hours and (side == "end" or np.nan_to_num(hours).max() >= 24)
    if most in (2, 4, 6, 12) and 0 not in intervals:
        return (hours - from_one + (intervals - 1) / most) * HOUR, "start"
    minutes = parts.get("minute", np.zeros(1))
    if (
        len(np.unique(minutes[np.isfinite(minutes)])) > 1
        and from_one
        and minutes[hours == 24].any()
    ):
        return (hours - 1) * HOUR + 60 * minutes, "end" if 60 in minutes else "start"
    return hours * HOUR + 60 * minutes * (not (minutes == 60).all()), side


def _days(
    table: Table, column: str, spelt: Spelt, given: str | None, provider: Provider, notes: Notes
) -> Floats:
    def read_as(order: str) -> Floats:
        return days_since_1970(*spelt.fields[list(_ORDERS[order])])

    days = np.full(len(spelt.order), np.nan)
    for order in _ORDERS:
        days = np.where(spelt.order == order, read_as(order), days)
    open_rows = np.isin(spelt.order, ["/", "."]) & np.isfinite(spelt.fields[0])
    if not open_rows.any():
        return days
    readings = {order: np.where(open_rows, read_as(order), days) for order in _ORDERS}
    if given:
        return readings[given]
    fewest = min(np.isnan(each).sum() for each in readings.values())
    # Beyond the fewest failures the choice is none: a row that fails is refused later.
    readings = {order: each for order, each in readings.items() if np.isnan(each).sum() == fewest}
    chosen = _date_order(readings, spelt, column, provider, notes)
    if chosen is None:
        row = int(open_rows.argmax())
        raise InputError(
            f"{table.place(row)}: in '{table.cells[column].iloc[row]}', the day or the month may "
            "come first. Give `date_order` (--date-order): dmy or mdy."
        )
    return readings[chosen]


def _date_order(
    readings: dict[str, Floats], spelt: Spelt, column: str, provider: Provider, notes: Notes
) -> str | None:
    """Of the orders under which the dates exist, the one that the file or its provider shows."""
    (order, first), *others = readings.items()
    if all(np.array_equal(first, each, equal_nan=True) for _, each in others):
        return order
    spans = {order: np.nanmax(each) - np.nanmin(each) for order, each in readings.items()}
    shortest = min(spans, key=spans.__getitem__)
    if shortest != "ymd" or list(spans.values()).count(spans["ymd"]) > 1:
        spans.pop("ymd", None)  # a year of two digits rarely comes first
    count = len(np.unique(first[np.isfinite(first)]))
    unbroken = [order for order, span in spans.items() if span < 2 * count]
    header = column.lower().replace("/", ".").replace("-", ".")
    guesses = {
        "only so do the days follow one another": unbroken,
        "the dates have dots": ["dmy"] * ("." in spelt.order),
    }
    evidence = {
        "only so do the dates exist": list(spans),
        "the header says so": [each for each in spans if f"{each[0] * 2}.{each[1] * 2}" in header],
        **guesses,
        f"{provider.name} writes them so": [each for each in spans if each == provider.date_order],
    }
    for reason, orders in evidence.items():
        if len(orders) == 1 and orders[0] in spans:
            text = f"Dates have {_ORDER_NAMES[orders[0]]} first: {reason}."
            if reason in guesses and orders[0] != provider.date_order:
                notes.warn(f"{text} If not, give `date_order` (--date-order).")
            else:
                notes.add(text)
            return orders[0]
    same = np.array_equal(readings.get("dmy", []), readings.get("mdy", [0]), equal_nan=True)
    return "dmy" if same else None
