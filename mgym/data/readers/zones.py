"""The zone of each row: by a label after its stamp, or by a column of zones."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...compiled import Floats
from ...mended import Fault
from ...site.timezones import fixed_zone, standard_offset
from .intervals import HOUR
from .names import key, without_unit, words
from .notes import Notes
from .tables import Table
from .zone_names import ALL_YEAR, STANDARD, SUMMER, YEAR, is_alike, is_homonym, zone_labelled

Labels = NDArray[np.object_]
"""By row, a zone as the file spells it, in lower case. Empty where a row has none."""

_ZONE_COLUMN = r"time ?zone|\btz|zeitzone|tijdzone|fuseau|zona horaria|\b(utc|gmt|time) offset"


def zone_columns(table: Table) -> list[str]:
    """Those that are named for time zones, and those that hold nothing else."""

    def holds_zones(name: str) -> bool:
        cells = {cell.strip().lower() for cell in table.sample(name)}
        if re.search(_ZONE_COLUMN, words(without_unit(name))):
            return bool(cells) and not any(re.search(r"\d{4}-\d", each) for each in cells)
        marks = (
            r"^(?!west$)[a-z]{3,4}$|^[+-]\d\d:?\d\d$" if re.search("zon|offs", key(name)) else "$^"
        )
        plain = (re.search(rf"^(utc|gmt)|^[a-z]+/[a-z]|{marks}", each) for each in cells)
        return bool(cells) and all(plain) and all(map(zone_labelled, cells))

    return [name for name in table.names if holds_zones(name)]


def labels_in(table: Table, column: str) -> Labels:
    """A plain number is an offset in hours, unless the column's name says otherwise."""
    name = words(column)
    unit = 1 if re.search(r"\b(s|sec\w*)$", name) else 60 if re.search(r"\bmin", name) else HOUR
    is_offset = not re.search(r"\b(id|code|number)\b|zoneid", name)

    def label(cell: str) -> str:
        text = cell.strip().lower().replace("\N{MINUS SIGN}", "-")
        if re.fullmatch(r"[+-]?\d+([.,]\d+)?", text):
            seconds = unit * float(text.replace(",", "."))
            if is_offset and abs(seconds) <= 14 * HOUR:
                return fixed_zone(seconds).lower()
            return text if re.fullmatch(r"[+-]\d{4}", text) else f"number {text}"
        return f"+{text}" if re.match(r"\d\d?:", text) else text

    codes, cells = pd.factorize(table.cells[column])
    return np.array([label(each) for each in cells], object)[codes]


def rows_by_zone(
    labels: Labels, times: Floats, clock: str | None, regular: bool, notes: Notes
) -> dict[str | None, Any]:
    """A mask for each zone that the labels name. None has the rows that are on `clock`."""
    known = np.isfinite(times)
    if known.any() and _means_wall_clock(labels[known], times[known], clock, regular, notes):
        labels = np.full(len(labels), "", object)
    groups: dict[str | None, Any] = {}
    codes, distinct = pd.factorize(labels)
    for code, label in enumerate(distinct):
        zone = None if is_homonym(label, clock) else zone_labelled(label)
        if clock and zone is None and re.search(r"\w", label) and not is_homonym(label, clock):
            notes.warn(f"The zone '{label.upper():.40}' is unknown, so it is taken for {clock}.")
        groups[zone] = groups.get(zone, False) | (codes == code)
    return groups


def _means_wall_clock(
    labels: Labels, times: Floats, clock: str | None, regular: bool, notes: Notes
) -> bool:
    """Whether one abbreviation, written in a season that it does not fit, stands for `clock`.

    `times` are on the file's clock. If they are `regular`, they may show its changes.
    """
    label = str(labels[0])
    region = (STANDARD | SUMMER).get(label)
    if not (region and label != "gmt" and is_alike(region, clock) and "/" in str(clock)):
        return False
    if (labels != label).any():
        return False
    earlier, later = both_readings(times, str(clock))
    offsets = times - earlier
    if (offsets == standard_offset(str(zone_labelled(label)), YEAR)).all():
        return False
    twice = times[later > earlier]
    changes = np.ptp(offsets) > 0 and len(twice) >= 2 * len(np.unique(twice))
    loose = bool(label in SUMMER or label in ALL_YEAR or (regular and changes))
    meant = f"the wall clock of {clock}" if loose else f"standard time, {zone_labelled(label)}"
    notes.warn(f"Its times say {label.upper()} out of season. They are read as {meant}.")
    notes.mended.add(Fault.STATED_ZONE)
    return loose


def both_readings(times: Floats, zone: str) -> tuple[Floats, Floats]:
    """In UTC. They differ only in the hour that comes twice, and are NaN in a skipped one."""
    local = pd.DatetimeIndex(np.floor(times).astype("datetime64[s]"))
    readings = []
    for summer in (True, False):
        utc = local.tz_localize(zone, ambiguous=np.full(len(times), summer), nonexistent="NaT")
        seconds = utc.tz_convert(None).to_numpy("datetime64[s]").astype(float)
        readings.append(np.where(utc.isna(), np.nan, seconds + times % 1))
    return np.minimum(*readings), np.maximum(*readings)


def is_fixed(zone: str) -> bool:
    return zone.startswith("UTC")
