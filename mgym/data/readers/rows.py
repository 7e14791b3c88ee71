"""Which rows belong to the series."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ...compiled import Floats
from ...errors import InputError, suggestion
from .names import key, matching
from .notes import Notes, counted
from .numbers import Column, is_numeric
from .tables import Table, listed

_SENSORS = "entityid|statisticid|sensor(id)?|nmi"
"""Several of these are several series, even if no two of their stamps coincide."""
_VERSIONS = "version(nbr|number|no)?|revision(number)?"
_LIKELY_FILTERS = "name|node|point|zone|region|area|entity|type|sequence"


def filtered(table: Table, where: tuple[tuple[str, str], ...]) -> Table:
    for name, wanted in where:
        column = table.column(name)
        present = [str(each) for each in table.cells[column].unique()]
        found = [each for each in present if _same(each, wanted)] or matching(wanted, present)
        if "*" in wanted and not any(_same(each, wanted) for each in present):
            pattern = ".*".join(map(re.escape, wanted.strip().split("*")))
            found = [each for each in present if re.fullmatch(pattern, each.strip(), re.IGNORECASE)]
        elif len({key(each) for each in found}) > 1:
            found = []
        if not found:
            choices = suggestion(wanted, [each.strip() for each in present if each.strip()])
            raise InputError(f"{table.name} has no row whose '{column}' is '{wanted}'. {choices}")
        table = table.only(table.cells[column].isin(found))
    return table


def current(table: Table, notes: Notes) -> Table:
    """Without the rows that the provider has since corrected."""
    for column in (name for name in table.names if key(name) == "rowiscurrent"):
        flags = table.cells[column].str.strip().str.lower()
        if (superseded := flags.isin(["false", "f", "0", "n", "no", "falsch"])).any():
            notes.warn(f"Left out {counted(superseded.sum(), 'superseded row')}.")
            table = table.only(~superseded)
    return table


def require_one_series(table: Table) -> None:
    for column in (name for name in table.names if re.fullmatch(_SENSORS, key(name))):
        if len({each.strip() for each in table.cells[column].unique()}) > 1:
            raise _several(table, column)


def one_per_time(
    table: Table, times: Floats, values: Floats, used: Collection[str | None], notes: Notes
) -> NDArray[np.intp]:
    """The rows in order of time. Of those that share one, the latest version that has a value."""
    versions = np.zeros(len(times))
    for column in (name for name in table.names if re.fullmatch(_VERSIONS, key(name))):
        versions = np.nan_to_num(Column(table.cells[column]).values("."))
    rows = np.lexsort((versions, np.isfinite(values), times))
    rows = rows[np.isfinite(times[rows])]
    earlier, later = rows[:-1], rows[1:]
    same = times[earlier] == times[later]
    differ = np.isfinite(values[earlier]) & (values[earlier] != values[later])
    if (clash := same & differ & (versions[earlier] == versions[later])).any():
        raise _clash(table, earlier[clash], later[clash], used)
    if (np.diff(rows) < 0).any():
        notes.add("Sorted the rows by time.")
    if same.any():
        notes.warn(
            f"Left out {counted(same.sum(), 'row')} for a repeated time or an older version."
        )
    return rows[np.append(~same, True)]


def _same(cell: str, wanted: str) -> bool:
    return cell.strip().casefold().removesuffix(".0") == wanted.strip().casefold()


def _clash(
    table: Table, first: NDArray[np.intp], second: NDArray[np.intp], used: Collection[str | None]
) -> InputError:
    """If a column tells the rows apart, they are several series. Else the file is at fault."""
    telling = {}
    for column in (name for name in table.names if name not in used):
        cells = table.cells[column].to_numpy()
        if (cells[first] != cells[second]).any() and (
            not is_numeric(table, column) or len(set(cells)) <= len(cells) / 20
        ):
            likely = bool(re.search(_LIKELY_FILTERS, key(column)))
            telling[column] = (not is_numeric(table, column), likely, -len(column))
    if telling:
        return _several(table, max(telling, key=telling.__getitem__))
    return InputError(
        f"{table.place(first[0])} and {table.place(second[0]).rpartition(', ')[2]} give different "
        "values for the same time. Keep one; or if the clocks went back then, give the "
        "`timezone` (--timezone) in which they did."
    )


def _several(table: Table, column: str) -> InputError:
    choices = list(dict.fromkeys(each.strip() for each in table.cells[column].unique()))
    return InputError(
        f"{table.name} holds several series, by '{column}': {listed(choices)}. Choose one with "
        f"`where: {{{column}: {choices[0]}}}` (--where '{column}={choices[0]}')."
    )
