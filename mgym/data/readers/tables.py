"""The table within a file: its header, its rows, and the notes around it."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ...errors import InputError, suggestion
from .dates import is_stamp
from .limits import Sheet
from .names import UNIT_NAMES, key, matching, part_named, tells_time
from .reshaping import by_rows
from .units import unit_named

Found = TypeVar("Found")

_SAMPLE_ROWS, _FOOTER_ROWS = 400, 40
_ENOUGH_ROWS = 30
"""So many rows of data make a header sure."""
_FORMATS = r"[dmyjt]{2,4}[-./][dmyjthsu:./ -]+|[hm]{1,2}(:[ms]{2})+"
_LINES = 2**32
"""A row's label is its sheet's number times this, plus its line."""


@dataclass(frozen=True)
class Table:
    name: str
    cells: pd.DataFrame
    notes: str
    """The lines above and below it, with facts as `key: value`."""
    decimal: str | None
    places: tuple[str, ...]
    is_alone: bool = False
    """Its file holds no other table, so it is the one for any column."""
    _found: dict[Hashable, Any] = field(default_factory=dict, init=False, compare=False)

    def once(self, key: Hashable, find: Callable[[], Found]) -> Found:
        """What holds for all its columns is found for the first, and kept for the others."""
        if key not in self._found:
            self._found[key] = find()
        return self._found[key]

    @property
    def names(self) -> list[str]:
        return list(self.cells.columns)

    def only(self, rows: Any) -> "Table":
        return replace(self, cells=self.cells[rows])

    def place(self, row: int) -> str:
        sheet, line = divmod(int(self.cells.index[row]), _LINES)
        return f"{self.places[sheet]} {line + 1}"

    def column(self, wanted: str) -> str:
        found = matching(wanted, self.names)
        if len(found) > 1:
            raise InputError(f"{self.name}: '{wanted}' may mean {listed(found)}. Name one in full.")
        if not found:
            choices = suggestion(wanted, self.names)
            raise InputError(f"{self.name} has no column '{wanted}'. {choices}")
        return found[0]

    def sample(self, column: str) -> list[str]:
        """Cells from all over a column, without the empty ones."""

        def drawn() -> list[str]:
            rows = np.unique(np.linspace(0, len(self.cells) - 1, 53).astype(int))
            return [cell for cell in self.cells[column].iloc[rows] if cell.strip()]

        return list(self.once(("sample", column), drawn))


class _Section(NamedTuple):
    names: list[str]
    cells: pd.DataFrame


def listed(values: Iterable[str], most: int = 8) -> str:
    shown = [f"'{value}'" for value in values]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")


def table_in(sheets: Iterable[Sheet], name: str, wanted: list[str]) -> Table:
    """The rows of all sheets that have a `wanted` column, joined by their columns' names."""
    parts: list[tuple[Sheet, pd.DataFrame, str, bool]] = []
    for sheet in sheets:
        if found := _rows_and_notes(sheet._replace(cells=by_rows(sheet.cells)), wanted):
            parts.append((sheet, *found))
    if not parts:
        raise InputError(
            f"{name} has no table with dates or times in its first {_SAMPLE_ROWS} lines. Each row "
            "needs a stamp such as 2025-07-01 13:00, and a value after a comma, semicolon or tab."
        )
    is_alone = all(each[3] and each[1].columns.equals(parts[0][1].columns) for each in parts)
    parts = [each for each in parts if _has(list(each[1].columns), wanted)] or parts
    spelling = {key(name): name for _, cells, *_ in reversed(parts) for name in cells.columns}
    frames = []
    for number, (sheet, cells, *_) in enumerate(parts):
        if number:
            cells = cells.rename(
                columns=lambda name: name if name in parts[0][1] else spelling[key(name)]
            )
        if sheet.title is not None and "sheet" not in cells:
            cells = cells.assign(sheet=sheet.title)
        frames.append(cells.set_axis(cells.index + number * _LINES))
    joined = frames[0] if len(frames) == 1 else pd.concat(frames).fillna("")
    places = tuple(f"{sheet.name}, {sheet.unit_of_place}" for sheet, *_ in parts)
    return Table(name, joined, parts[0][2], parts[0][0].decimal, places, is_alone)


def _rows_and_notes(sheet: Sheet, wanted: list[str]) -> tuple[pd.DataFrame, str, bool] | None:
    """And whether the sheet has no other table."""
    rows = _filled_rows(sheet.cells.iloc[:_SAMPLE_ROWS])
    header = _header_line(rows)
    if header is not None:
        sections = list(_sections(sheet, *header))
    elif (first := next((at for at, row in rows.items() if _is_data(row)), None)) is not None:
        sections = [_Section(_named([""] * sheet.cells.shape[1]), sheet.cells.loc[first:])]
    else:
        return None
    # Of several tables in one sheet, the largest that has the column, with its continuations.
    chosen = max(sections, key=lambda each: (_has(each.names, wanted), len(each.cells)))
    alike = [each for each in sections if sorted(each.names) == sorted(chosen.names)]
    others = (each for each in sections if sorted(each.names) != sorted(chosen.names))
    rival = next((each for each in others if len(each.cells) >= _ENOUGH_ROWS / 2), None)
    if rival and not wanted:
        raise InputError(
            f"{sheet.name} holds several tables, with {listed(chosen.names)} and with "
            f"{listed(rival.names)}. Choose a `column` (--column)."
        )
    frames = [each.cells.iloc[:, : len(each.names)].set_axis(each.names, axis=1) for each in alike]
    cells = frames[0] if len(frames) == 1 else pd.concat(frames)
    if cells.empty:
        return None
    above = [row for at, row in rows.items() if at < cells.index[0]][: -1 if header else None]
    below = [row for row in _filled_rows(cells.iloc[-_FOOTER_ROWS:]).values() if not _is_data(row)]
    return cells, "\n".join([*_facts(above), *_facts(below)]), len(alike) == len(sections)


def _has(names: list[str], wanted: list[str]) -> bool:
    return any(matching(each, names) for each in wanted)


def _filled_rows(cells: pd.DataFrame) -> dict[int, list[str]]:
    rows = ([cell.strip() for cell in row] for row in cells.to_numpy().tolist())
    return {line: row for line, row in zip(cells.index, rows, strict=True) if any(row)}


def _is_data(row: list[str]) -> bool:
    return any(map(is_stamp, row))


def _is_units(row: list[str]) -> bool:
    """A further row of the header, which has nothing to say about the stamps."""
    if _is_only_units(row):
        return True
    units = [cell for cell in row if cell and (unit_named(cell) or not re.search(r"\w", cell))]
    names_time = any(tells_time(cell) for cell in row if key(cell) != "utc")
    has_numbers = any(re.match(r"[-+]?\d", cell) for cell in row)
    return (bool(units) or not row[0]) and not names_time and not has_numbers


def _is_only_units(row: list[str]) -> bool:
    """Nobody would name the columns so, whatever stands above."""
    stamp = rf"{_FORMATS}|utc|local( time)?|date ?time" if sum(map(bool, row)) > 2 else _FORMATS
    cells = [cell.strip("()[]").lower() for cell in row]
    is_unit = [bool(unit_named(cell)) or cell in ("h", "min", "s") for cell in cells]
    others = (cell for cell, unit in zip(cells, is_unit, strict=True) if not unit)
    return any(is_unit) and all(re.fullmatch(rf"\W*|text|id|{stamp}", cell) for cell in others)


def _header_line(rows: dict[int, list[str]]) -> tuple[int, int] | None:
    """The line that most rows of data follow, and a place in it that names their time."""
    lines, best, most = list(rows), None, 0
    for at, line in enumerate(lines):
        names = rows[line]
        named = [place for place, name in enumerate(names) if name]
        if (len(named) < 2 and named[0] == 0) or _is_data(names):
            continue
        following = [rows[each] for each in lines[at + 1 : at + 2 + _ENOUGH_ROWS]]
        is_more_header = (
            _is_units if any(map(tells_time, names)) or not names[0] else _is_only_units
        )
        while following and is_more_header(following[0]):
            following.pop(0)
        place = _place_of_time(names, following[0]) if following else None
        if place is not None:
            dated = [_place_of_time(names, row) is not None for row in following[:_ENOUGH_ROWS]]
            if (count := [*dated, False].index(False)) > most:
                best, most = (line, place), count
        if most == _ENOUGH_ROWS:
            break
    return best


def _place_of_time(names: list[str], row: list[str]) -> int | None:
    for place, (name, cell) in enumerate(zip(names, row, strict=True)):
        if is_stamp(cell, numeric=tells_time(name)):
            return place
    parts = {part_named(name): at for at, name in enumerate(names) if _is_whole(row[at])}
    if "month" in parts or "day of year" in parts:
        return parts.get("day of year", parts.get("day"))
    return 0 if parts.get("hour") == 0 else None


def _is_whole(cell: str) -> bool:
    return bool(re.fullmatch(r"\d+([.,]0+)?", cell))


def _sections(sheet: Sheet, line: int, place: int) -> Iterator[_Section]:
    """A file may repeat its header, or go on with another table."""
    cells, name = sheet.cells, str(sheet.cells.iat[line, place])
    starts, width = [line], (cells.iloc[line] != "").sum()
    if name.strip():
        others = cells[~cells[place].str.contains(r"\d") & (cells[place] != "")]
        kin = others[place].map(tells_time).astype(bool) & ((others != "").sum(axis=1) == width)
        headers = _filled_rows(others[kin | (others[place] == name)])
        starts = sorted({line, *(at for at, row in headers.items() if not _is_only_units(row))})
    for start, end in zip(starts, [*starts[1:], len(cells)], strict=True):
        names, body = [cell.strip() for cell in cells.iloc[start]], cells.iloc[start + 1 : end]
        for first in takewhile(lambda row: _is_units(row[1]), _filled_rows(body.iloc[:4]).items()):
            units = (
                re.sub(r"^[(\[](.*)[)\]]$", r"\1", unit) * bool(re.search(r"\w", unit))
                for unit in first[1]
            )
            names = [f"{a} ({b})" if b else a for a, b in zip(names, units, strict=True)]
            body = body.loc[first[0] + 1 :]
        width = max(at + 1 for at, each in enumerate(names) if each or at == place)
        _require_nothing_beyond(sheet, body, width, place)
        yield _Section(_named(names[:width]), body)


def _require_nothing_beyond(sheet: Sheet, body: pd.DataFrame, width: int, place: int) -> None:
    """A comma that splits a number in two would otherwise cut it short unseen."""
    for column in body.columns[width : width + 1]:
        beyond = body[body[column] != ""]
        for line, row in _filled_rows(beyond.iloc[:_SAMPLE_ROWS]).items():
            if re.match(r"\d", row[width]) and is_stamp(row[place]):
                raise InputError(
                    f"{sheet.name}, {sheet.unit_of_place} {line + 1} has more cells than the "
                    "header. Name every column, and put numbers that hold a comma in quotes."
                )


def _named(names: list[str]) -> list[str]:
    """A column without a name goes by its number, and a repeated name is numbered."""
    seen: Counter[str] = Counter()
    unique = []
    for number, name in enumerate(names, start=1):
        name = " ".join(name.split()) or f"column {number}"
        seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return unique


def _facts(rows: list[list[str]]) -> Iterator[str]:
    """A fact's value stands beside its key, or beneath a row of keys."""
    keys: list[str] = []
    for row in rows:
        first, *others = (cell for cell in row if cell)
        yield f"{first.rstrip(':')}: {', '.join(others)}" if others else first
        under_unit = any(re.fullmatch(UNIT_NAMES, key(cell)) for cell in keys)
        names_unit = any(re.fullmatch(UNIT_NAMES, key(cell)) for cell in others)
        has_numbers = re.search(r"(^|\t)[-+]?\d", "\t".join(row))
        if under_unit:
            yield from (f"{a}: {b}" for a, b in zip(keys, row, strict=False) if a and b)
            keys = []
        elif names_unit or (len(others) > 2 and not has_numbers):
            keys = row
        elif len(others) > 2:
            yield from (f"{a}: {b}" for a, b in zip(keys, row, strict=False) if a and b)
