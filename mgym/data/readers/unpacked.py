"""How large a packed file will be, found without holding it: a few kB can stand for gigabytes."""

import gzip
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import IO
from zipfile import ZipFile

import numpy as np
import pyarrow as pa
import pyarrow.compute as compute
import pyarrow.parquet as parquet

from .limits import Budget

_CHUNK_BYTES = 2**22
_BATCH_ROWS, _CAUTIOUS_ROWS = 65_536, 64
_CELL = rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"'
_SHARED_CELL = rb't="s"[^>]*><(?:\w+:)?v>(\d+)<'
_ODS_ROW, _ODS_CELL = (rb"<table:table-%s(?=[\s>/])" % each for each in (b"row", b"cell"))


def spend_on_gzip(raw: bytes, name: str, budget: Budget) -> None:
    lines = Budget()
    with gzip.GzipFile(fileobj=io.BytesIO(raw)) as file:
        while chunk := file.read(2**16):  # small enough for the processor's cache
            budget.spend_bytes(len(chunk), name)
            breaks = np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n"))
            lines.spend_cells(int(breaks), 1, name)


def spend_on_parquet(raw: bytes, name: str, budget: Budget) -> list[str]:
    """Returns the columns to read: those of plain values. A text that repeats is stored once."""
    file = parquet.ParquetFile(io.BytesIO(raw))
    about, plain = file.metadata, [f for f in file.schema_arrow if not pa.types.is_nested(f.type)]
    budget.spend_cells(about.num_rows, about.num_columns, name)
    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    budget.spend_bytes(sum(chunk.total_uncompressed_size for chunk in chunks), name)
    texts = Budget(size=budget.size - sum(chunk.total_uncompressed_size for chunk in chunks))
    for field in plain:
        own = [chunk for chunk in chunks if chunk.path_in_schema == field.name]
        if pa.types.is_fixed_size_binary(field.type):
            texts.spend_bytes(field.type.byte_width * about.num_rows, name)
        elif own and own[0].physical_type == "BYTE_ARRAY":
            by_prefix = any("DELTA" in "".join(chunk.encodings) for chunk in own)
            for size in _text_sizes(raw, field.name, by_prefix):
                texts.spend_bytes(size, name)
    budget.size = max(budget.size, texts.size)
    return [field.name for field in plain]


def _text_sizes(raw: bytes, column: str, by_prefix: bool) -> Iterator[int]:
    file = parquet.ParquetFile(io.BytesIO(raw), read_dictionary=None if by_prefix else [column])
    rows = _CAUTIOUS_ROWS if by_prefix else _BATCH_ROWS
    for batch in file.iter_batches(rows, columns=[column], use_threads=False):
        values = batch.column(0)
        if pa.types.is_dictionary(values.type):
            yield (
                compute.sum(compute.binary_length(values.dictionary).take(values.indices)).as_py()
                or 0
            )
        else:
            yield values.nbytes


def spend_on_workbook(workbook: ZipFile, name: str, budget: Budget) -> None:
    """A stray cell in a far corner takes the memory of all between, and cells may share a text."""
    members = workbook.namelist()
    if "content.xml" in members:
        _spend_on_repeats(workbook.read("content.xml"), name, budget)
    uses: Counter[bytes] = Counter()
    for member in (each for each in members if re.match(r"xl/worksheets/[^/]+\.xml", each)):
        rows = columns = 0
        with workbook.open(member) as file:
            for chunk in _whole_tags(file):
                letters, numbers = zip(*re.findall(_CELL, chunk), (b"A", b"0"), strict=True)
                rows = max(rows, *map(int, set(numbers)))
                columns = max(columns, *map(_column_number, set(letters)))
                Budget().spend_cells(rows, columns, name)
                uses.update(re.findall(_SHARED_CELL, chunk))
    if "xl/sharedStrings.xml" in members:
        texts = re.split(rb"<(?:\w+:)?si[ >/]", workbook.read("xl/sharedStrings.xml"))[1:]
        budget.spend_bytes(sum(len(text) * uses[b"%d" % at] for at, text in enumerate(texts)), name)


def _whole_tags(file: IO[bytes]) -> Iterator[bytes]:
    """Chunks that are cut between rows."""
    rest = b""
    while chunk := file.read(_CHUNK_BYTES):
        whole, mark, rest = (rest[-_CHUNK_BYTES:] + chunk).rpartition(b"row>")
        yield whole + mark
    yield rest


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(letters[::-1]))


def _spend_on_repeats(content: bytes, name: str, budget: Budget) -> None:
    """OpenDocument says how often a row or a cell repeats. Empty ones at the end cost nothing."""

    def repeats(element: bytes, of: bytes) -> int:
        found = re.search(rb'number-%s-repeated="(\d{1,18})"' % of, element.partition(b">")[0])
        return int(found[1]) if found else 1

    for table in content.split(b"<table:table ")[1:]:
        rows = 0
        for row in re.split(_ODS_ROW, table)[1:]:
            height, columns = repeats(row, b"rows"), 0
            rows += height
            for cell in re.split(_ODS_CELL, row)[1:]:
                columns += (width := repeats(cell, b"columns"))
                if b"value-type" in cell:
                    Budget().spend_cells(rows, columns, name)
                    budget.spend_bytes(len(cell) * (height * width - 1), name)
