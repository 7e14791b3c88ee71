"""Made-up smart-meter files in the layouts of six operators, and others of the same kinds."""

import json
from pathlib import Path

import numpy as np
import pytest

import mgym
from mgym.data.site_days import days_of
from support import changed_site, run_command

FOLDER = Path(__file__).parent / "meters"
METERS = json.loads((FOLDER / "expected.json").read_bytes())
each_meter = pytest.mark.parametrize("meter", METERS, ids=lambda each: each["file"])
HOURS = [f"2025-03-01 {hour:02}:00" for hour in range(24)]


def table(header, *cells, between=","):
    """Each of `cells` is the rest of a row, and comes once for each hour."""
    return "\n".join([header, *(f"{hour}{between}{row}" for hour in HOURS for row in cells)])


@each_meter
def test_a_channel_is_read_to_its_expected_values(meter):
    said = json.loads(
        run_command("data", "inspect", FOLDER / meter["file"], *meter["args"], "--json")
    )
    assert {key: said[key] for key in meter["expected"]} == pytest.approx(
        meter["expected"], abs=1e-6
    )


@each_meter
def test_a_bill_is_for_imports_and_exports(meter, tmp_path):
    (tmp_path / "t.yaml").write_text(
        "timezone: UTC\nenergy: [{price: 1}]\nexport: [{price: 0.001}]"
    )
    said = run_command("bill", FOLDER / meter["file"], "--tariff", tmp_path / "t.yaml", "--json")
    (month,) = json.loads(said)["months"]
    assert month["energy"] == pytest.approx(meter["import_kwh"] - 0.001 * meter["export_kwh"])


@pytest.mark.parametrize("base", ["urban", "home"])
def test_a_site_takes_a_net_exchange_that_is_negative_on_average(base, tmp_path):
    (tmp_path / "m.csv").write_text(table("time (UTC),Import (kWh),Export (Wh)", "0.5,2000"))
    site = changed_site(
        base,
        timezone="UTC",
        loads=[{"name": "meter", "profile": tmp_path / "m.csv"}],
        calendar={"first_day": "01-01"},
    )
    days = days_of(site)
    assert days.actual["load_kw"][:, days.dates == np.datetime64("2025-03-01")] == pytest.approx(
        -1.5
    )


@pytest.mark.parametrize(
    "text",
    [
        table("time,Netzbezug (kWh),Einspeisung (kWh),Erzeugung (kWh)", "3,1,9"),
        table("time,Levering T1 kWh,Levering T2 kWh,Teruglevering T1 kWh", "1,2,1"),
        table("time,Import kWh,Export kWh,Import cost,Reactive import kvarh", "3,-1,7,7"),
        table("time,1-1:1.29.0 (kWh),1-1:2.29.0 (kWh)", "3,1"),
        table("time,Consumption (kWh),Generation (kWh)", "5,3"),
        table("time,Direction,kWh", "Import T1,1", "Import T2,1", "Export,"),
        table("time,Direction,kWh", "Delivered,3", "Received,1"),
        table(
            "time,Register,kWh", "Afname Dag,2", "Afname Nacht,1", "Injectie Dag,1", "Capacitief,8"
        ),
    ],
)
def test_channels_are_netted_however_they_are_laid_out(read, text):
    reading = read(text, timezone="UTC")
    assert reading.intervals.values.tolist() == [2] * 24
    assert "net exchange" in reading.notes[-1]


@pytest.mark.parametrize(
    "header",
    [
        "time,Import (kWh),PV production (kWh),x",
        "time,Import total (kWh),Import T1 (kWh),Export (kWh)",
        "time,Import (kWh),Export (kW),x",
    ],
)
def test_channels_that_make_no_exchange_are_not_guessed_at(read, header):
    with pytest.raises(mgym.InputError, match="Choose one with `column`"):
        read(table(header, "3,1,1"), timezone="UTC")


def test_a_missing_import_is_a_gap_unless_the_meter_exports(read):
    text = "time,Import kWh,Export kWh\n" + "\n".join(
        f"{a},{b}" for a, b in zip(HOURS, ["1,0", ",0", ",2", "0,"], strict=False)
    )
    assert read(text, timezone="UTC").intervals.values == pytest.approx(
        [1, np.nan, -2, 0], nan_ok=True
    )


@pytest.mark.parametrize("zone", ["+02:00", "Z", ""])
def test_stamps_that_span_whole_days_from_one_step_after_midnight_are_ends(read, zone):
    stamps = [*HOURS[1:], "2025-03-02 00:00"]
    reading = read("time,kW\n" + "\n".join(f"{each}{zone},1" for each in stamps), timezone="UTC")
    assert reading.side == "end"


@pytest.mark.parametrize(
    "text",
    [
        table("time,value,type", "1,Active Import Interval (kWh)"),
        table("time,value,Eenheid,Status", "1,kWh,F"),
        table("time,Määrä,Yksikkötyyppi", "1,kWh"),
        table("time,value,what", "1,KWH"),
        table("Meter,Unité\n123,kWh\ntime,value", "1"),
        table("Unidad de medida:,kWh\ntime,value", "1"),
    ],
)
def test_a_unit_is_found_in_a_text_column_or_in_a_table_above(read, text):
    assert read(text, timezone="UTC").unit.name == "kWh"


@pytest.mark.parametrize("cells", ["1,F", "1,5 kW", "1,W"])
def test_a_flag_or_a_rating_is_no_unit(read, cells):
    assert read(table("time,value,about", cells), timezone="UTC", column="value").unit is None


@pytest.mark.parametrize("space", ["\N{NO-BREAK SPACE}", "\N{NARROW NO-BREAK SPACE}", " ", "'"])
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize(
    ("number", "value"), [("1 234,5", 1234.5), ("12 034", 12034), ("1 002 003", 1002003)]
)
@pytest.mark.parametrize("between", [";", "\t"])
def test_thousands_may_be_set_apart_by_a_space(read, space, encoding, number, value, between):
    text = table(f"Horodate{between}Valeur (W)", number.replace(" ", space), between=between)
    content = text.encode(encoding, "ignore")
    assert read(content, timezone="UTC").intervals.values.tolist() == [value] * 24


def nem12(*records):
    return "\n".join(["100,NEM12,202410310800,MDP,RETAILER", *records, "900"])


def channel(suffix, minutes=30, meter="1"):
    return f"200,{meter},E1E2B1,,{suffix},N1,7,KWH,{minutes},"


def day(value, date="20250301", count=48, quality="A"):
    return f"300,{date},{f'{value},' * count}{quality},,,20250401000000,"


def test_nem12_adds_its_imports_keeps_a_days_last_version_and_knows_null_data(read):
    records = (channel("E1"), day(9), day(1, quality="V"), "400,1,2,N,,", "400,3,48,A,,")
    others = (
        channel("E2"),
        day(0.5),
        channel("B1", 15),
        day(0.125, count=96),
        channel("Q1"),
        day(7),
    )
    assert read(nem12(*records), column="E1").summary()["intervals"] == 46
    assert read(nem12(*records, *others)).intervals.values[4:] == pytest.approx(0.625)
    assert read(nem12(channel("E1"), day(1), channel("E2"), day(2))).summary()["mean"] == 3


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ((channel("E1"), day(1, count=47)), "line 3 is no NEM12 record: it should hold 48 values"),
        ((channel("E1"), day(1, date="20251301")), "line 3 is no NEM12 record"),
        ((channel("E1", 0), day(1)), "line 3 is no NEM12 record"),
        ((channel("E1"),), "no day of readings"),
        ((channel("E1"), day(1), channel("E1", meter="2"), day(1)), "--where 'NMI=1'"),
    ],
)
def test_a_faulty_nem12_file_is_refused(read, records, message):
    with pytest.raises(mgym.InputError, match=message):
        read(nem12(*records))


def test_empty_rows_do_not_make_a_meters_number_a_value(tmp_path):
    lines = (FOLDER / "esb_networks.csv").read_text().splitlines()
    (tmp_path / "m.csv").write_text("\n".join([*lines[:9], ",,,,", *lines[9:], "", ""]))
    read = [
        json.loads(run_command("data", "inspect", path, "--json"))["mean"]
        for path in (FOLDER / "esb_networks.csv", tmp_path / "m.csv")
    ]
    assert read[0] == read[1]
