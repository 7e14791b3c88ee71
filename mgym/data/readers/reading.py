"""One series from a user's file, with an account of how it was read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pyarrow as pa

from ...compiled import Floats
from ...errors import InputError, suggestion
from ...mended import Fault
from ...site import TimeSeries
from ...site.series import OwnFile
from ..open_files import KEPT_SERIES, opened
from .channels import Channel, channels_by_column, channels_by_row, counts_exports, netted
from .columns import named_column, only_column, spellings_of, unit_of
from .intervals import HOUR, Intervals, held_states, only_rises, rises, stamped
from .layouts import Layout, layout_of
from .limits import Budget, Sheet
from .notes import Notes, counted
from .numbers import Column, numbers_in
from .providers import Provider, provider_of, rated_kw_in
from .rows import current, filtered, one_per_time, require_one_series
from .sheets import sheets_of, typed_sheet
from .stamps import Stamps, stamps_in
from .tables import Table, listed, table_in
from .timeline import timeline_of
from .units import Unit, unit_named

_SENTINELS = (-999, -999.9, -9999, -9999.9, -9900)
"""What weather services and loggers write for a missing value. A price can be that low."""
_SOME_UNITS = "W, kW, MW, Wh, kWh, MWh, USD/MWh, EUR/kWh, ct/kWh, W/m2, Wh/m2, degC, degF, K, p.u."


@dataclass(frozen=True)
class Reading:
    name: str
    provider: Provider
    column: str
    unit: Unit | None
    intervals: Intervals
    zone: str
    side: str
    running_total: bool
    may_be_total: bool
    """It looks like one, and nothing says whether it is."""
    typical_year: bool
    rated_kw: float | None
    notes: Notes
    is_net: bool = False
    """Of a meter's import and export channels."""
    is_export: bool = False
    """A meter's channel of exports alone, with the sign that the file gives it."""

    def summary(self) -> dict[str, Any]:
        """`mean` is over time, in the file's own unit; for a running total, its rise per hour."""
        starts, ends, values = self.intervals
        known, lengths = np.isfinite(values), self.intervals.lengths
        absent = np.round((starts[1:] - ends[:-1]) / np.maximum(lengths[:-1], np.median(lengths)))
        if self.running_total:
            mean = values[known].sum() / lengths[known].sum() * HOUR
        else:
            amounts = self.unit is not None and self.unit.accumulates
            mean = np.average(values[known], weights=None if amounts else lengths[known])
        regular = bool(np.ptp(lengths) < 1)
        return {
            "first_start": _iso(starts[0]),
            "last_start": _iso(starts[-1]),
            "intervals": int(known.sum()),
            "missing": int((~known).sum() + absent.sum()),
            "mean": float(mean),
            "unit": self.unit and self.unit.name,
            "minimum": float(values[known].min()),
            "maximum": float(values[known].max()),
            "step_minutes": float(lengths[0] / 60) if regular else None,
            "read_as": self.provider.name,
            "column": self.column,
            "timezone": self.zone,
            "stamps": self.side,
            "running_total": self.running_total,
            "typical_year": self.typical_year,
            "notes": list(self.notes),
        }


class _File:
    """The sheets of a series' file or files, which other series may share."""

    def __init__(self, asked: TimeSeries) -> None:
        self._name, self._sheets = str(asked.file or "The pandas Series"), list(sheets_asked(asked))
        self._last: Table | None = None

    def table_with(self, column: str | None) -> Table:
        if not (self._last and self._last.is_alone):
            self._last = table_in(self._sheets, self._name, spellings_of(column))
        return self._last


@lru_cache(maxsize=KEPT_SERIES)
def read_series(asked: TimeSeries) -> Reading:
    notes = Notes()
    table = opened((asked.file, asked.data), partial(_File, asked)).table_with(asked.column)
    provider = provider_of(table)
    if provider.name == "Enedis":
        notes.mended.add(Fault.ENEDIS_STAMPS)
    table = current(filtered(table, asked.where), notes)
    if table.cells.empty:
        raise InputError(f"{table.name} has only superseded rows.")
    table, layout, column, channels = _laid_out(table, asked.column, notes)
    if not channels:
        reading = _read(table, layout, column, provider, asked, notes)
        is_meter_format = provider.name in ("NEM12", "Green Button")
        if is_export := counts_exports(table, layout, column, is_meter_format):
            notes.mended.add(Fault.DIRECTION)
        return replace(reading, is_export=is_export)
    parts = [_read(each.table, layout, each.column, provider, asked, notes) for each in channels]
    return _net_of(channels, parts, notes)


def _read(
    table: Table,
    layout: Layout,
    column: str,
    provider: Provider,
    asked: TimeSeries,
    notes: Notes,
) -> Reading:
    if provider.channels_apart:
        table = table.only(_own_rows(table, column))
    stamps = _stamps(table, layout, provider, asked.date_order, notes)
    table, stamps = _dated_rows(table, layout, stamps, column, notes)
    require_one_series(table)
    unit = _unit(table, column, provider, asked.unit, notes)
    values = _values(table, column, provider, unit, asked.decimal, notes)
    timeline = timeline_of(table, layout, stamps, column, values, provider, asked, notes)
    rows = one_per_time(table, timeline.times, values, {*layout.columns, column}, notes)
    times, values = timeline.times[rows], values[rows]
    open_question = asked.running_total is None and (unit is None or unit.kind == "energy")
    rising = open_question and only_rises(values)
    total = asked.running_total or (rising and provider.states)
    if rising and total:
        notes.warn("The values only rise, so they are read as a running total.")
    elif rising:
        notes.add("The values only rise. For a total, give --running-total.")
    if total and np.isfinite(values).sum() > 1:
        intervals = rises(times, values, provider.states, notes)
    elif provider.states:
        intervals = held_states(times, values)
    else:
        intervals = stamped(times, values, timeline.side, stamps.lengths[rows])
    if not np.isfinite(intervals.values).any():
        raise InputError(f"{table.name}: '{column}' holds no value for any interval.")
    return Reading(
        name=table.name,
        provider=provider,
        column=column,
        unit=unit,
        intervals=intervals,
        zone=timeline.zone,
        side=timeline.side,
        running_total=bool(total),
        may_be_total=rising and not total,
        typical_year=timeline.typical_year if asked.typical_year is None else asked.typical_year,
        rated_kw=asked.rated_kw or rated_kw_in(table.notes),
        notes=notes,
    )


def _stamps(
    table: Table, layout: Layout, provider: Provider, order: str | None, notes: Notes
) -> Stamps:
    def parsed() -> tuple[Stamps, Notes]:
        own = Notes()
        return stamps_in(table, layout, provider, order, own), own

    stamps, own = table.once(("stamps", repr(layout), order), parsed)
    notes.include(own)
    return stamps


def sheets_asked(asked: OwnFile) -> Iterator[Sheet]:
    if asked.data:
        table = asked.data.table
        yield typed_sheet(pa.table({name: _arrow(table[name]) for name in table}), "The data")
        return
    assert asked.file
    if not asked.files:
        beside = [each.name for each in asked.file.parent.glob("*") if each.is_file()]
        hint = f" {suggestion(asked.file.name, beside).partition(' Choices')[0]}" if beside else ""
        raise InputError(f"There is no file {asked.file}.{hint}")
    budget = Budget()
    for path in asked.files:
        yield from sheets_of(path, budget)


def _arrow(column: Any) -> pa.Array:
    return pa.array(column.astype(str) if column.dtype == object else column)


def _laid_out(
    table: Table, wanted: str | None, notes: Notes
) -> tuple[Table, Layout, str, list[Channel]]:
    by_rows, layout = table.once("layout", partial(layout_of, table, None))
    if wanted is None or len(by_rows.cells) > len(table.cells):
        if channels := channels_by_column(by_rows, layout):
            return by_rows, layout, channels[0].column, channels
        table, column = by_rows, only_column(by_rows, layout)
    elif (column := named_column(table, wanted)) in layout.columns:
        table, layout = layout_of(table, column)
    return table, layout, column, channels_by_row(table, layout, column, notes)


def _own_rows(table: Table, column: str) -> Any:
    """Those with a value, if any has: the others may be of a channel with another step."""
    filled = table.cells[column] != ""
    return filled if filled.any() else ~filled


def _net_of(channels: list[Channel], parts: list[Reading], notes: Notes) -> Reading:
    first, units = parts[0], [part.unit or parts[0].unit for part in parts]
    if len({unit and unit.kind for unit in units}) > 1:
        raise InputError(
            f"{first.name} has channels in different units: {listed(c.name for c in channels)}. "
            "Choose one with `column` (--column) or `where` (--where)."
        )
    factors = [unit.factor / first.unit.factor if unit and first.unit else 1.0 for unit in units]
    signed = [
        (channel.sign, part.intervals._replace(values=factor * part.intervals.values))
        for channel, part, factor in zip(channels, parts, factors, strict=True)
    ]
    terms = " ".join(f"{'plus' if each.sign > 0 else 'less'} '{each.name}'" for each in channels)
    notes.warn(f"Read as the net exchange: {terms.removeprefix('plus ')}.")
    notes.mended.add(Fault.NET_EXCHANGE)
    return replace(
        first,
        intervals=netted(signed, first.running_total or not first.unit or first.unit.accumulates),
        may_be_total=any(part.may_be_total for part in parts),
        is_net=channels[-1].sign < 0,
    )


def _dated_rows(
    table: Table, layout: Layout, stamps: Stamps, column: str, notes: Notes
) -> tuple[Table, Stamps]:
    """Titles and footers go. So does a closing row of totals, but no other row with a number."""
    dated = np.isfinite(stamps.times)
    undated = np.flatnonzero(~dated)
    for row in undated[Column(table.cells[column].iloc[undated]).is_number]:
        when = " ".join(table.cells[layout.telling].iloc[row]).strip()
        if dated[row:].any() or any(map(str.isdigit, when)):
            raise InputError(
                f"{table.place(row)}: '{when:.60}' is no date and time. Mend it, or delete the row."
            )
        notes.warn(f"Left out {table.place(row).rpartition(', ')[2]}, which has no stamp.")
    if not dated.any():
        raise InputError(f"{table.name} has no row with a date and a time.")
    return (table.only(dated), stamps.only(dated)) if len(undated) else (table, stamps)


def _unit(
    table: Table, column: str, provider: Provider, given: str | None, notes: Notes
) -> Unit | None:
    stated = unit_of(table, column, provider)
    if given is None:
        if stated and stated.is_in_cents:
            notes.mended.add(Fault.CENTS)
        return stated
    if (unit := unit_named(given)) is None:
        raise InputError(
            f"{table.name}: unknown unit '{given}'. Some that are known: {_SOME_UNITS}"
        )
    if stated and (stated.kind, stated.factor) != (unit.kind, unit.factor):
        notes.warn(f"The file says {stated.name}, but {unit.name} is used, as given.")
    return unit


def _values(
    table: Table,
    column: str,
    provider: Provider,
    unit: Unit | None,
    decimal: str | None,
    notes: Notes,
) -> Floats:
    values = numbers_in(table, column, decimal, provider.decimal, notes)
    if (unit is None or unit.kind != "price") and (marked := np.isin(values, _SENTINELS)).any():
        notes.warn(f"Took {counted(marked.sum(), 'value')} of {values[marked][0]:g} for missing.")
        values[marked] = np.nan
    return values


def _iso(seconds: float) -> str:
    return f"{np.datetime64(round(seconds), 's')}Z"
