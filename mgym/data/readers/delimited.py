"""CSV and its kin."""

import csv
import io
import re

import pandas as pd

from ...errors import InputError
from .dates import is_stamp
from .limits import Budget, Sheet

_SEPARATORS = ",;\t|"
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 400, 20_000
_NUMERIC = re.compile(r"[-+]?[\d.,:\s']*\d")


def delimited_sheet(text: str, name: str, budget: Budget) -> Sheet:
    content = text.encode().translate(None, b"\0\x1a").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    rows = content.count(b"\n") + 1
    Budget().spend_cells(rows, 1, name)  # before any loop over them
    lines = content.split(b"\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    sample = [line[:_SAMPLE_CHARACTERS].decode(errors="ignore") for line in lines]
    separator = max(_SEPARATORS, key=lambda each: _values_found(sample, each))
    mark = separator.encode()
    width = 1 + max(line.count(mark) for line in io.BytesIO(content))
    budget.spend_cells(rows, width, name)
    try:
        cells = pd.read_csv(
            io.BytesIO(mark * (width - 1) + b"\n" + content),  # so that any line may be the widest
            sep=separator,
            header=0,
            names=range(width),
            index_col=False,
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        line = re.search(r"(?:row|line) (\d+)", str(error))
        place = f"{name}, near line {line[1]}" if line else name
        raise InputError(f"{place}: a quotation mark is not closed. Mend that line.") from None
    return Sheet(name, cells, decimal=None if separator == ";" else ".")


def _values_found(lines: list[str], separator: str) -> int:
    """Counting mere fields would take decimal commas for separators."""
    found = 0
    for line in lines:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        if len(cells) > 1:
            found += sum(bool(_NUMERIC.fullmatch(each.strip())) or is_stamp(each) for each in cells)
    return found
