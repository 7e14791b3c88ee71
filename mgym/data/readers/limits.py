"""A grid of text, and how large the grids of one series may be."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ...errors import InputError

MOST_BYTES = 2**30
"""Unpacked. Ten years of five-minute data are about a million rows, and 50 MB."""
MOST_ROWS = 20_000_000
MOST_COLUMNS = 2000
MOST_CELLS = 200_000_000


class Sheet(NamedTuple):
    name: str
    cells: pd.DataFrame
    """Text, by line and by place in the line, both from zero."""
    decimal: str | None
    """The mark that its format makes likely."""
    unit_of_place: str = "line"
    title: str | None = None
    """Within a workbook."""


@dataclass
class Budget:
    """Spent before anything is loaded, so that too large a file is refused at once."""

    size: int = 0
    rows: int = 0
    cells: int = 0

    def spend_bytes(self, size: int, name: str) -> None:
        self.size += size
        _require(self.size, MOST_BYTES, "bytes", name)

    def spend_cells(self, rows: int, columns: int, name: str) -> None:
        self.rows, self.cells = self.rows + rows, self.cells + rows * columns
        _require(self.rows, MOST_ROWS, "rows", name)
        _require(columns, MOST_COLUMNS, "columns", name)
        _require(self.cells, MOST_CELLS, "cells", name)


def _require(count: int, most: int, what: str, name: str) -> None:
    if count > most:
        raise InputError(
            f"{name} passes the limit of {most:,} {what} for one series. Export only the place, "
            "the columns and the years that you need."
        )


def grid_of(rows: list[list[Any]]) -> pd.DataFrame:
    """Shorter rows are filled with blanks."""
    width = max(map(len, rows))
    return pd.DataFrame([[*row, *[""] * (width - len(row))] for row in rows]).fillna("")
