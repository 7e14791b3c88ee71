"""How long something lasted: a number in the column's unit, `2:30`, or `2h 30m`."""

import re

import numpy as np
import pandas as pd

from ...compiled import Floats
from ...errors import InputError
from ...mended import Fault
from .intervals import DAY, HOUR
from .names import words
from .notes import Notes
from .numbers import is_numeric, numbers_in
from .tables import Table

_UNITS = {
    "d|dd|days?|tag|tagen?|jours?|dagen|d[ií]as?": DAY,
    "h|u|hh|hrs?|hours?|std|stunden?|heures?|uur|horas?": HOUR,
    "m|mm|mn|mins?|minute[sn]?|minutos?": 60,
    "s|ss|secs?|seconds?|sek|sekunden?|secondes?": 1,
    "ms|milliseconds?": 1e-3,
}
_FIELDS = (DAY, HOUR, 60, 1)
_AMOUNT = r"\d+(?:[.,]\d+)?"


def seconds_in(table: Table, name: str, decimal: str | None, notes: Notes) -> Floats:
    """NaN where a cell is empty, or no duration."""
    fields, units = _fields_named(name), _units_named(name)
    if is_numeric(table, name) and not (fields and re.search(r"\w\.\w", name)):
        if len(units) != 1:
            raise InputError(
                f"{table.name}: '{name}' states no unit. Add (h) or (min) to its name."
            )
        return units[0] * numbers_in(table, name, decimal, None, notes)
    codes, cells = pd.factorize(table.cells[name].str.strip().str.lower())
    if any(re.fullmatch(r"\d+:\d\d", cell) for cell in cells):
        if not fields and units in ([], [DAY]):
            notes.warn(
                f"'{name}' is read as hours and minutes. If it holds minutes and seconds, add "
                "(mm:ss) to its name."
            )
        elif not fields and units == [60]:
            notes.warn(f"'{name}' is read as minutes and seconds. If not, add (h:mm) to its name.")
        fields = fields or ([60, 1] if units in ([60], [1]) else [HOUR, 60])
        if fields[0] < HOUR:
            notes.mended.add(Fault.DURATIONS)
    if any(re.fullmatch(r"\d+ s", cell) for cell in cells) or fields[:1] == [DAY]:
        notes.mended.add(Fault.DURATIONS)
    return np.array([_seconds(cell, fields) for cell in cells], float)[codes]


def _unit(word: str) -> float | None:
    return next((size for names, size in _UNITS.items() if re.fullmatch(names, word)), None)


def _units_named(name: str) -> list[float]:
    """A lone letter counts only at the end: French has `d'interruption`."""
    *others, last = words(name).split() or [""]
    return sorted({size for size in map(_unit, [*(e for e in others if len(e) > 1), last]) if size})


def _fields_named(name: str) -> list[float]:
    """The size of each field, where the name has a pattern such as `mm:ss` or `h:min`."""
    for pattern in re.findall(r"[a-z]+(?:[:. _][a-z]+)+", re.sub(r"[\[\]]", "", name.lower())):
        sizes = [size for size in map(_unit, re.split("[:. _]", pattern)) if size]
        if len(sizes) > 1 and sizes == sorted(set(sizes), reverse=True):
            return sizes
    return []


def _seconds(cell: str, fields: list[float]) -> float:
    cell = re.sub(r"^[<~] ?|(?<=:\d\d) ?(h|hrs?|std)$|(?<=[a-z]):", "", cell)
    if found := re.fullmatch(
        rf"(?:(\d+)(?: ?days?,? |d? |\.(?=\d+:\d+:)))?(\d+(?::{_AMOUNT})+)", cell
    ):
        parts = [float(each.replace(",", ".")) for each in found[2].split(":")]
        return DAY * float(found[1] or 0) + _sum_of_fields(parts, [] if found[1] else fields)
    if found := re.fullmatch(r"(\d+)(?:[.,](\d\d?))?", cell):  # under a header such as h.mm
        parts = [float(found[1]), float((found[2] or "").ljust(2, "0"))]
        return _sum_of_fields(parts, fields) if len(fields) == 2 else np.nan
    cell = re.sub(r"^p(?=[\dt])|(?<=[pd])t(?=\d)|, | and ", "", cell)  # as in ISO 8601's PT2H30M
    cell = re.sub(r"(?<=\d)( ?h ?\d\d)$", r"\1m", cell)
    if not re.fullmatch(rf"(?:{_AMOUNT} ?[^\W\d]+\.? ?)+", cell):
        return np.nan
    terms = re.findall(rf"({_AMOUNT}) ?([^\W\d]+)", cell)
    return sum(float(amount.replace(",", ".")) * (_unit(unit) or np.nan) for amount, unit in terms)


def _sum_of_fields(parts: list[float], fields: list[float]) -> float:
    """A cell with more fields than its header names has the usual ones."""
    if len(parts) < len(fields) and fields[0] == DAY:  # .NET leaves out days that are zero
        fields = fields[1:]
    if len(parts) > len(fields):
        fields = list(_FIELDS[len(parts) < len(_FIELDS) :])
    if len(parts) > len(fields):
        return np.nan
    return sum(part * size for part, size in zip(parts, fields, strict=False))
