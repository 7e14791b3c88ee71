"""Small files that stand for far too much. Each is refused by a process of little memory."""

import gzip
import subprocess
import sys
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

pytest.importorskip("resource")

CAPPED = (
    "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)); "
    "from mgym.cli import main; main()"
)
HOUSES = "{rated_kw: [3, 7], length_m: [9, 9], width_m: [9, 9], wall_thickness_m: [0.2, 0.4]}"


def repeated_texts(path):
    texts = pa.DictionaryArray.from_arrays(np.zeros(40_000, np.int32), ["x" * 100_000])
    table = pa.table({"time": np.arange(40_000) * 60 + 1_700_000_000, "note": texts})
    parquet.write_table(table, path, store_schema=False)


def packed_zeros(path):
    path.write_bytes(gzip.compress(bytes(2**24)) * 200)


def packed_lines(path):
    path.write_bytes(gzip.compress(b"1\n" * 2**23) * 10)


def workbook(path, rows, shared=b""):
    openpyxl.Workbook().save(plain := path.with_name("plain.xlsx"))
    with ZipFile(plain) as source, ZipFile(path, "w", ZIP_DEFLATED) as archive:
        own = {
            "xl/worksheets/sheet1.xml": b"<worksheet><sheetData>%s</sheetData></worksheet>" % rows,
            "xl/sharedStrings.xml": b"<sst><si><t>%s</t></si></sst>" % shared,
        }
        for name in {*source.namelist(), *own}:
            archive.writestr(name, own.get(name) or source.read(name))


def shared_texts(path):
    rows = (
        b'<row r="%d"><c r="A%d" t="s"><v>0</v></c></row>' % (at, at) for at in range(1, 150_000)
    )
    workbook(path, b"".join(rows), b"x" * 32_000)


def far_corner(path):
    workbook(path, b'<row><c r="A1"><v>1</v></c></row><row><c r="XFD1048576"><v>1</v></c></row>')


def repeated_cells(path):
    row = b'<table:table-row table:number-rows-repeated="1000000">'
    cell = b'<table:table-cell table:number-columns-repeated="1000" office:value-type="float"/>'
    with ZipFile(path, "w") as archive:
        archive.writestr("content.xml", b'<table:table table:name="a">' + row + cell)


def refusal(*words):
    ran = subprocess.run(
        [sys.executable, "-c", CAPPED, *map(str, words)],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert ran.returncode == 2, ran.stderr
    return ran.stderr


@pytest.mark.parametrize(
    ("write", "limit"),
    [
        (repeated_texts, "1,073,741,824 bytes"),
        (packed_zeros, "1,073,741,824 bytes"),
        (packed_lines, "20,000,000 rows"),
        (shared_texts, "1,073,741,824 bytes"),
        (far_corner, "2,000 columns"),
        (repeated_cells, "200,000,000 cells"),
    ],
)
def test_a_series_is_refused_with_its_limit(write, limit, tmp_path):
    write(tmp_path / "file")
    assert f"limit of {limit}" in refusal("data", "inspect", tmp_path / "file")


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("zones: {group1: {rooms: 1000000000}}", "1,000,000 drawn houses"),
        ("zones: {group1: {rooms: '1000000000'}}", "1,000,000 drawn houses"),
        (
            f"zones: [&a {{rooms: 900000, houses: {HOUSES}}}" + ", *a" * 500 + "]",
            "1,000,000 drawn houses",
        ),
        ("pv: [" + "1," * 1_000_000 + "]", "500,000 values"),
        ("pv: [" + "1," * 490_000 + "]", "10,000 assets"),
        ("market: {tariff: {energy: [{when: [" + "{}," * 200_000 + "]}]}}", "limit of 2,000"),
        ("feeder: {voltage_kv: 1, lines: [" + "{}," * 200_000 + "]}", "limit of 10,000"),
    ],
    ids=["houses", "quoted houses", "groups", "values", "assets", "windows", "lines"],
)
def test_a_site_is_refused_with_its_limit(text, limit, tmp_path):
    (tmp_path / "site.yaml").write_text(f"extends: aircon\n{text}")
    assert limit in refusal("site", "check", tmp_path / "site.yaml")
