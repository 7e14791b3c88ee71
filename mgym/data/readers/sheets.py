"""Any file that we read, as grids of text. What the cells mean is settled later, in one way."""

import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import pandas as pd
import pyarrow as pa
import pyarrow.compute as compute
import pyarrow.parquet as parquet

from ...errors import InputError
from ...files import is_clutter
from ...text import decoded
from .delimited import delimited_sheet
from .formats import epw_sheet, green_button_sheet
from .json_records import json_sheet
from .limits import Budget, Sheet
from .nem12 import is_nem12, nem12_sheet
from .unpacked import spend_on_gzip, spend_on_parquet, spend_on_workbook

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_DAMAGED = (BadZipFile, zlib.error, EOFError, pa.ArrowException, NotImplementedError, RuntimeError)


def sheets_of(path: Path, budget: Budget) -> Iterator[Sheet]:
    """The content decides the format, as exports often bear the wrong suffix."""
    try:
        budget.spend_bytes(path.stat().st_size, str(path))
        yield from _sheets_in(path.read_bytes(), str(path), budget, packed=False)
    except _DAMAGED as error:
        raise InputError(f"{path} is damaged ({error}). Download it again.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None


def typed_sheet(table: pa.Table, name: str) -> Sheet:
    cells = {
        place: _as_text(column).to_pandas().fillna("") for place, column in enumerate(table.columns)
    }
    header = pd.DataFrame([[re.sub(r"^__index.*", "index", each) for each in table.column_names]])
    grid = pd.concat([header, pd.DataFrame(cells)], ignore_index=True)
    return Sheet(name, grid, decimal=".", unit_of_place="row")


def _sheets_in(raw: bytes, name: str, budget: Budget, packed: bool) -> Iterator[Sheet]:
    if raw.startswith(b"PK\x03\x04"):
        yield from _zipped(raw, name, budget, packed)
    elif raw.startswith(b"\x1f\x8b") and not packed:
        spend_on_gzip(raw, name, budget)
        yield from _sheets_in(gzip.decompress(raw), name, budget, packed=True)
    elif raw.startswith(b"PAR1"):
        columns = spend_on_parquet(raw, name, budget)
        yield typed_sheet(parquet.ParquetFile(io.BytesIO(raw)).read(columns), name)
    elif raw.startswith(_OLD_EXCEL):
        yield from _workbook(raw, name, budget)
    else:
        yield _text_sheet(decoded(raw), name, budget)


def _text_sheet(text: str, name: str, budget: Budget) -> Sheet:
    start = text[:4000].lstrip()
    if not start:
        raise InputError(f"{name} is empty.")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise InputError(f"{name} is no table. Give a CSV, Excel or Parquet file.")
    if re.match(r'"?LOCATION"?,', start, re.IGNORECASE) and "DATA PERIODS" in text[:50_000].upper():
        return epw_sheet(text, name, budget)
    if is_nem12(start):
        return nem12_sheet(text, name, budget)
    if start.startswith("<") and "IntervalReading" in text:
        return green_button_sheet(text, name, budget)
    if re.match(r"[\[\s]*\{|(\[\s*){2}", start):
        return json_sheet(text, name, budget)
    if kind := re.match(r"(?P<HTML>(?i:<!doctype html|<html|<table))|(?P<XML><\?xml)", start):
        raise InputError(
            f"{name} holds {kind.lastgroup}, not a table. Download it as CSV, or save it so from a "
            "spreadsheet."
        )
    return delimited_sheet(text, name, budget)


def _zipped(raw: bytes, name: str, budget: Budget, packed: bool) -> Iterator[Sheet]:
    with ZipFile(io.BytesIO(raw)) as archive:
        members = [each for each in archive.infolist() if not each.is_dir()]
        budget.spend_bytes(sum(member.file_size for member in members), name)
        if any(re.fullmatch(r"xl/workbook\.\w+|content\.xml", each.filename) for each in members):
            spend_on_workbook(archive, name, budget)
            yield from _workbook(raw, name, budget)
        elif packed:
            raise InputError(f"{name} is an archive within an archive. Unpack the outer one.")
        else:
            for member in sorted(members, key=lambda each: each.filename):
                if not member.filename.startswith(".") and not is_clutter(Path(member.filename)):
                    inner = f"{name}/{member.filename}"
                    yield from _sheets_in(archive.read(member), inner, budget, packed=True)


def _workbook(raw: bytes, name: str, budget: Budget) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        for title in book.sheet_names:
            sheet = book.get_sheet_by_name(title)
            budget.spend_cells(sheet.height, sheet.width, name)
            rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
            grid = pd.DataFrame([[_cell_text(cell) for cell in row] for row in rows])
            yield Sheet(f"{name}, sheet {title}", grid, ".", "row", title)
    except CalamineError as error:
        raise InputError(f"Cannot read the workbook {name}: {error}.") from None


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if hasattr(cell, "total_seconds"):  # 24:00 is a duration to a spreadsheet
        return "{}:{:02}:00".format(*divmod(round(cell.total_seconds() / 60), 60))
    return str(cell)


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_timestamp(column.type):  # UTC needs no database of zones
        column = column.cast(pa.timestamp("ms", column.type.tz and "UTC"), safe=False)
    if pa.types.is_duration(column.type):  # a bare count would not say of what
        seconds = column.cast(pa.duration("s"), safe=False).cast(pa.int64()).cast(pa.string())
        return compute.binary_join_element_wise(seconds, "s", " ")
    try:
        return column.cast(pa.string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):  # lists and the like
        return pa.chunked_array([pa.nulls(len(column), pa.string())])
