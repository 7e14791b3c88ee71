"""Users' sessions and outages, in the layouts that back offices and spreadsheets write."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mgym
from long_sites import charging_site, everything
from mgym.data.readers.outages import read_outages
from mgym.data.readers.sessions import read_sessions
from mgym.data.site_days import days_of
from mgym.site import save_site
from mgym.site.events import OutageFile, SessionFile
from support import run_command

HEADER = "charger,arrival,departure,energy (kWh)\n"
ACN_RECORDS = [
    {
        "_id": f"5bc9{index}",
        "connectionTime": f"Mon, 14 Jul 2025 {arrival}:00 GMT",
        "disconnectTime": f"{departure}:00 GMT",
        "doneChargingTime": None,
        "kWhDelivered": 7,
        "spaceID": f"CA-{index}",
        "stationID": name,
        "timezone": "America/Los_Angeles",
        "userInputs": wishes and [{"WhPerMile": 250, "kWhRequested": kwh} for kwh in wishes],
    }
    for index, (name, arrival, departure, wishes) in enumerate(
        [
            ("A", "06:00", "Mon, 14 Jul 2025 14:30", (9, 12.5)),
            ("B", "20:00", "Tue, 15 Jul 2025 04:00", None),
        ]
    )
]
LAYOUTS = {
    "plain": HEADER
    + "A,2025-07-14 08:00,2025-07-14 16:30,12.5\nB,2025-07-14 22:00,2025-07-15 06:00,7",
    "acn": "stationID,connectionTime,disconnectTime,doneChargingTime,kWhDelivered,kWhRequested\n"
    'A,"Mon, 14 Jul 2025 06:00:00 GMT","Mon, 14 Jul 2025 14:30:00 GMT",,3,12.5\n'
    'B,"Mon, 14 Jul 2025 20:00:00 GMT","Tue, 15 Jul 2025 04:00:00 GMT",,7,',
    "german": "Ladevorgänge Juli\n\n"
    "Ladepunkt;Start Datum;Start Uhrzeit;Ende Datum;Ende Uhrzeit;Energie [Wh]\n"
    "A;14.07.2025;08:00;14.07.2025;16:30;12500,0\n;;;;;\nB;14.07.2025;22:00;15.07.2025;06:00;7000\n"
    "Gesamt;;;;;19500",
    "american": "Station Name,Start Date,End Date,Energy (kWh),Fee\n"
    "A,7/14/2025 8:00 AM,7/14/2025 4:30 PM,12.5,$2\nB,7/14/2025 10:00 PM,7/15/2025 6:00 AM,7,$1",
    "clock times": "Date,EVSE ID,Plug in,Plug out,kWh\n"
    "2025-07-14,A,08:00,16:30,12.5\n2025-07-14,B,22:00,06:00,7",
    "durations": "Charger,Start,Duration (min),Energy_kWh\n"
    "B,2025-07-14T20:00Z,480,7\nA,2025-07-14T06:00Z,510,12.5",
    "hours and minutes": "Charger,Start,Total Duration (hh:mm:ss),Charging Time (hh:mm:ss),"
    "Energy (kWh)\n"
    "A,2025-07-14 08:00,8:30:00,2:00:00,12.5\nB,2025-07-14 22:00,8:00:00,1:00:00,7",
    "a row of units": "charger,arrival,departure,energy\n,,,Wh\n"
    "A,2025-07-14 08:00,2025-07-14 16:30,12500\nB,2025-07-14 22:00,2025-07-15 06:00,7000",
    "units under no name of a time": "Station,Plug in,Plug out,Energy\n,,,kWh\n"
    "A,2025-07-14 08:00,2025-07-14 16:30,12.5\nB,2025-07-14 22:00,2025-07-15 06:00,7",
    "a row of formats": "Station,Plug in,Plug out,Energy\n-,UTC,UTC,[Wh]\n"
    "A,2025-07-14 06:00,2025-07-14 14:30,12500\nB,2025-07-14 20:00,2025-07-15 04:00,7000",
    "unpaired clocks": "Station,Start date,Time,End date,Time,kWh\n"
    "A,2025-07-14,08:00,2025-07-14,16:30,12.5\nB,2025-07-14,22:00,2025-07-15,06:00,7",
    "the date last": "Station,Plug out,Plug in,Date,kWh\n"
    "A,16:30,08:00,2025-07-14,12.5\nB,06:00,22:00,2025-07-14,7",
    "utc": "Station,StartUTC,EndUTC,kWh\n"
    "A,2025-07-14 06:00,2025-07-14 14:30,12.5\nB,2025-07-14 20:00,2025-07-15 04:00,7",
    "columns of zones": "Station,Start Date,Start Time Zone,End Date,End Time Zone,kWh\n"
    "A,7/14/2025 6:00,UTC,7/14/2025 7:30,PDT,12.5\n"
    "B,7/14/2025 16:00,America/New_York,7/15/2025 6:00,CEST,7",
    "empty columns": "Station ID,Station Name,Start,End,Duration,kWh requested,kWh delivered\n"
    ",A,2025-07-14 08:00,,8h 30m,,12.5\n,B,2025-07-14 22:00,,8h,,7",
    "columns with gaps": "EVSE ID,Station Name,Start,End,Duration (h),kWh requested,Energy (Wh)\n"
    "7,A,2025-07-14 08:00,2025-07-14 16:30,1,12.5,1\n,B,2025-07-14 22:00,NA,8,,7000",
    "json": json.dumps({"_meta": {"site": "x"}, "_items": ACN_RECORDS}),
    "json lines": "\n".join(map(json.dumps, ACN_RECORDS)),
    "serial days": HEADER + "A,45852.33333333,45852.6875,12.5\nB,45852.91666667,45853.25,7",
    "repeated": HEADER
    + 2 * "A,2025-07-14 08:00,2025-07-14 16:30,12.5\n"
    + "B,2025-07-14 22:00,2025-07-15 06:00,7",
}


def utc(*stamps):
    return [pd.Timestamp(each, tz="UTC").timestamp() for each in stamps]


def sessions_in(text, folder, **options):
    (folder / "sessions.csv").write_text(text, encoding="utf-8")
    return read_sessions(SessionFile(file=folder / "sessions.csv", **options), "Europe/Berlin")


def assert_the_two_sessions(found):
    assert found.stations.tolist() == ["A", "B"]
    assert found.arrival.tolist() == utc("2025-07-14 06:00", "2025-07-14 20:00")
    assert found.departure.tolist() == utc("2025-07-14 14:30", "2025-07-15 04:00")
    assert found.stated_departure.tolist() == found.departure.tolist()
    assert found.wish_kwh.tolist() == [12.5, 7]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_sessions(layout, tmp_path):
    assert_the_two_sessions(sessions_in(LAYOUTS[layout], tmp_path))


def test_so_does_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(HEADER.strip().split(","))
    for name, *times, kwh in (line.split(",") for line in LAYOUTS["plain"].splitlines()[1:]):
        book.active.append([name, *map(pd.Timestamp, times), float(kwh)])
    book.save(tmp_path / "s.xlsx")
    assert_the_two_sessions(read_sessions(SessionFile(file=tmp_path / "s.xlsx"), "Europe/Berlin"))


def test_columns_can_be_named(tmp_path):
    text = LAYOUTS["plain"].replace(HEADER, "w,x,y,z\n")
    names = {"charger": "w", "arrival": "x", "departure": "y", "energy": "z", "unit": "kWh"}
    assert_the_two_sessions(sessions_in(text, tmp_path, **names))


def test_a_stated_departure_is_read_where_a_row_has_one(tmp_path):
    first, second = LAYOUTS["plain"].splitlines()[1:]
    text = f"{HEADER.strip()},estimated departure\n{first},2025-07-14 12:00\n{second},"
    found = sessions_in(text, tmp_path)
    assert found.stated_departure.tolist() == utc("2025-07-14 10:00", "2025-07-15 04:00")


def test_without_chargers_each_takes_the_first_that_is_free(tmp_path):
    rows = (
        f"2025-07-14 {a:02}:00,2025-07-14 {b:02}:00,{a}"
        for a, b in ((8, 12), (9, 10), (10, 15), (13, 14))
    )
    found = sessions_in("\n".join(["start,end,kWh", *rows]), tmp_path)
    assert dict(zip(found.wish_kwh, found.stations, strict=True)) == {
        8: "1",
        9: "2",
        10: "2",
        13: "1",
    }


def test_the_sockets_of_a_station_are_chargers(tmp_path):
    rows = (f"A,2025-07-14 08:00,2025-07-14 16:00,5,{port}" for port in (1, 2))
    found = sessions_in("\n".join([f"{HEADER.strip()},Port Number", *rows]), tmp_path)
    assert found.stations.tolist() == ["A-1", "A-2"]


@pytest.mark.parametrize(
    ("sockets", "chargers"),
    [
        (("1", "2", ""), ["A-1", "A-2"]),
        (("Type 2", "Type 2", "CCS"), ["A-CCS", "A-Type 2", "A-Type 2 #2"]),
    ],
)
def test_a_column_of_sockets_may_have_gaps_or_only_their_types(sockets, chargers, tmp_path):
    rows = (
        f"A,2025-07-{day} 08:00,2025-07-{day} 16:00,{kwh},{socket}"
        for day, kwh, socket in zip((14, 14, 15), (5, 6, 7), sockets, strict=True)
    )
    found = sessions_in("\n".join([f"{HEADER.strip()},Connector", *rows]), tmp_path)
    assert np.unique(found.stations).tolist() == chargers


def test_a_stay_over_a_change_of_the_clocks_has_its_real_length(tmp_path):
    rows = "A,2025-10-25 22:00,2025-10-26 06:00,1\nB,2025-10-26 02:40,2025-10-26 02:10,1"
    found = sessions_in(HEADER + rows, tmp_path)
    assert ((found.departure - found.arrival) / 3600).tolist() == [9, 0.5]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("C,2025-07-14 10:00,2025-07-14 09:00,1", "line 4: the departure is before the arrival"),
        ("C,2025-07-14 10:00,soon,1", "line 4: 'soon' under 'departure' is no date"),
        ("C,2025-02-30 10:00,2025-07-14 11:00,1", "line 4: '2025-02-30 10:00' under 'arrival'"),
        ("C,2025-07-14 10:00,2025-07-14 11:00,-1", r"line 4: 'energy \(kWh\)' is below zero"),
    ],
)
def test_a_wrong_row_is_named(row, message, tmp_path):
    with pytest.raises(mgym.InputError, match=message):
        sessions_in(f"{LAYOUTS['plain']}\n{row}", tmp_path)


@pytest.mark.parametrize(
    ("row", "lacks"),
    [
        ("C,2025-07-14 10:00,,1", "departure"),
        ("C,2025-07-14 10:00,In progress,1", "departure"),
        ("C,2025-07-14 10:00,1970-01-01 00:00:00,1", "departure"),
        ("C,,2025-07-14 11:00,1", "arrival"),
        ("C,2025-07-14 10:00,2025-07-14 11:00,", "energy"),
        (",2025-07-14 10:00,2025-07-14 11:00,1", "charger"),
    ],
)
def test_a_few_incomplete_rows_are_counted_and_left_out_but_not_most(row, lacks, tmp_path, caplog):
    assert_the_two_sessions(sessions_in(f"{LAYOUTS['plain']}\n{row}", tmp_path))
    assert f"Left out 1 row with no {lacks}, from line 4." in caplog.text
    with pytest.raises(mgym.InputError, match=f"line 4: it has no {lacks}.* 2 more rows"):
        sessions_in("\n".join([LAYOUTS["plain"], *[row] * 3]), tmp_path)


def test_a_station_with_sessions_at_once_has_sockets_unless_the_log_names_those(tmp_path, caplog):
    text = f"{LAYOUTS['plain']}\nA,2025-07-14 16:00,2025-07-14 18:00,1"
    found = sessions_in(text, tmp_path)
    assert found.stations.tolist() == ["A", "A #2", "B"]
    assert found.wish_kwh.tolist() == [12.5, 1, 7]
    assert "Sessions overlap at 1 station" in caplog.text
    with pytest.raises(mgym.InputError, match=r"line 2 and line 4 are two sessions at once .* 'A'"):
        sessions_in(text.replace("charger", "connector"), tmp_path)


@pytest.mark.parametrize(
    ("names", "chargers"),
    [
        (("CP-1", "cp-1", "CP 01", "CP1", "CP-1"), ["CP-1"]),
        (("Lot  A", "LOT A", "lot_a", "LOT A", "Lot\N{NO-BREAK SPACE}A"), ["LOT A"]),
        (("7", "7.0", "07"), ["7"]),
        (("1-11", "11-1", "111", "1.1", "1.10"), ["1-11", "1.1", "1.10", "11-1", "111"]),
    ],
)
def test_spellings_of_a_name_are_one_charger(names, chargers, tmp_path):
    rows = (f"{name},2025-07-2{at} 08:00,2025-07-2{at} 09:00,1" for at, name in enumerate(names))
    assert np.unique(sessions_in(HEADER + "\n".join(rows), tmp_path).stations).tolist() == chargers


def test_a_site_may_list_its_stations_in_another_spelling():
    listed = charging_site(("A", 8, 16, 12, 5), chargers={"stations": ["spare", "a"]})
    assert set(days_of(listed).sessions["charger"][1:].tolist()) == {1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"start": "2025-07-14 08:00"},', "line 1 is no whole JSON"),
        ('{"time": [1, 2]}', "no list of records"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep list"),
        pytest.param("[" + '{"a":' * 99 + "1" + "}" * 99 + "]", "too deeply", id="deep record"),
        ("start,duration,kWh\n2025-07-14 08:00,2 moons,1", "'2 moons' under 'duration' is no dur"),
        (HEADER + "A,03/04/2025 08:00,03/04/2025 09:00,1", "Give `date_order`"),
        ("arrival,departure,energy\n2025-07-14 08:00,2025-07-14 09:00,1", "Give `unit`"),
        ("arrival,kWh\n2025-07-14 08:00,1", "no column that looks like the departure"),
        ("start,duration,kWh\n2025-07-14 08:00,1,1", "'duration' states no unit"),
    ],
)
def test_what_is_unclear_is_asked_for(text, message, tmp_path):
    with pytest.raises(mgym.InputError, match=message):
        sessions_in(text, tmp_path)


def outages_in(text, folder):
    (folder / "outages.csv").write_text(text, encoding="utf-8")
    return read_outages(OutageFile(file=folder / "outages.csv"), "Europe/Berlin")[:2]


@pytest.mark.parametrize(
    "text",
    [
        "start,end\n2025-07-14 08:00,2025-07-14 10:30",
        "Date,Time Off,Time Restored,Cause\n14.07.2025,08:00,10:30,tree",
        "Date Event Began,Time Event Began,Date of Restoration,Time of Restoration\n"
        "7/14/2025,8:00 AM,7/14/2025,10:30 AM",
        "Beginn;Dauer (h)\n14.07.2025 08:00;2,5",
        "timestamp,duration_minutes\n1752472800,150",
        "Start date,Time,End date,Time\n2025-07-14,08:00,2025-07-14,10:30",
        "Time,Start date,Time,End date\n08:00,2025-07-14,10:30,2025-07-14",
        "Start date,End date,Clock 1,Clock 2\n2025-07-14,2025-07-14,08:00,10:30",
        "Date,Start,Date,End\n2025-07-14,08:00,2025-07-14,10:30",
        "Start date,Time,Duration (h)\n45852,08:00,2.5",
        "Start date,From,To\n2025-07-14,08:00,10:30",
        "Start date,Klokken,Duration (h)\n2025-07-14,08:00,2.5",
        "Start date,Start hour,Duration (h)\n2025-07-14,8,2.5",
        "Start date,Start time,End date,End time\n2025-07-14,0800,2025-07-14,1030",
        "Start date;Start time;End time\n2025-07-14;8.00;10.30",
        "Start date,Time (UTC),End date,Time (UTC)\n2025-07-14,06:00,2025-07-14,08:30",
        "Start (UTC),End (local)\n2025-07-14 06:00,2025-07-14 10:30",
        "Start (UTC),End (UTC),Start (local),End (local)\n"
        "2025-07-14 06:00,2025-07-14 08:30,2025-07-14 08:00,2025-07-14 10:30",
        "Début,Durée d'interruption\n2025-07-14 08:00,02:30",
        "Start date,Outage time,Duration (h)\n2025-07-14,08:00,2.5",
        "Start (UTC),End\n2025-07-14 06:00,2025-07-14 08:30",
        "Start,End,Zone\n2025-07-14 06:00,2025-07-14 08:30,UTC",
        "start,end\n2025-07-14 08:00,2025-07-14 10:30\n2025-07-20 08:00,ongoing",
        "Off,Lasted (hours)\n,h\n2025-07-14 08:00,2.5",
    ],
)
def test_every_layout_gives_the_same_outage(text, tmp_path):
    assert np.ravel(outages_in(text, tmp_path)).tolist() == utc(
        "2025-07-14 06:00", "2025-07-14 08:30"
    )


@pytest.mark.parametrize(
    ("name", "cell", "minutes"),
    [
        ("Duration (mm:ss)", "59:30", 59.5),
        ("Duration [min:sec]", "150:00", 150),
        ("duration_mm_ss", "45:30", 45.5),
        ("Duration (min)", "45:30", 45.5),
        ("Duration (mm:ss)", "1:10:30", 70.5),
        ("Duration (h:mm)", "26:30", 1590),
        ("Duration (h.mm)", "2.30", 150),
        ("Duration (d:hh:mm)", "1:02:30", 1590),
        ("Duration", "1:02:30:00", 1590),
        ("Duration", "1 days 02:30:00", 1590),
        ("Duration", "1.02:30:00", 1590),
        ("Duration", "2:30", 150),
        ("Duration (d.hh:mm:ss)", "02:30:00", 150),
        ("Duration (d hh:mm)", "1 02:30", 1590),
        ("Durée d'occupation (min)", "150", 150),
        ("Total time", "02:30:00", 150),
        ("Duration", "2h:30m:30s", 150.5),
        ("Duration (days)", "0.25", 360),
        ("Days", "2", 2880),
        ("Duration (ms)", "90000", 1.5),
        *(("Duration", cell, 150) for cell in ("2h 30m", "2h30", "2.5 h", "150 min", "PT2H30M")),
        ("Duration", "2 hours and 30 minutes", 150),
        ("Duration", "1d 2h 3m 30s", 1563.5),
    ],
)
def test_a_duration_is_read_in_its_unit(name, cell, minutes, tmp_path, caplog):
    starts, ends = outages_in(f"Start,{name}\n2025-07-14 08:00,{cell}", tmp_path)
    assert (ends - starts) / 60 == minutes
    assert ("is read as hours and minutes" in caplog.text) == (cell == "2:30")


def test_a_duration_from_pandas_is_read_whatever_its_header_says():
    data = pd.DataFrame({"start": ["2025-07-14 08:00"], "hours": [pd.Timedelta(minutes=150)]})
    starts, ends, _ = read_outages(OutageFile(data=data), "UTC")
    assert ends - starts == 9000


def test_a_summer_label_in_winter_means_the_wall_clock(tmp_path, caplog):
    text = "Start,End,Time Zone\n2025-01-14 08:00,2025-01-14 09:00,CEST"
    assert outages_in(text, tmp_path)[0].tolist() == utc("2025-01-14 07:00")
    assert "CEST out of season" in caplog.text


def test_dates_with_no_time_of_day_are_warned_of(tmp_path, caplog):
    assert outages_in("Start,End\n2025-01-14,2025-01-15", tmp_path)[0] == utc("2025-01-13 23:00")
    assert "'Start' has no time of day" in caplog.text


def test_an_outage_that_ends_before_it_starts_is_named(tmp_path):
    with pytest.raises(mgym.InputError, match="line 2: the end is before the start"):
        outages_in("start,end\n2025-07-14 08:00,2025-07-13 10:30", tmp_path)


def test_a_site_with_everything_is_saved_checked_and_the_same_again(tmp_path):
    times = pd.DataFrame({"start": ["2025-01-20 08:00"], "end": ["2025-01-20 11:00"]})
    site = everything(outages={"data": times})
    save_site(site, tmp_path / "site.yaml")
    again = mgym.load_site(tmp_path / "site.yaml")
    assert days_of(again).fingerprint == days_of(site).fingerprint
    said = run_command("site", "check", tmp_path / "site.yaml", "--plot", tmp_path / "p.png")
    assert "arrival 'arrival', departure 'departure', stated_departure 'stated departure'" in said
    assert "has 1 outages of 3 h in all" in said
    asked = ("site", "check", tmp_path / "site.yaml", "--plot", tmp_path / "p.png", "--json")
    assert json.loads(run_command(*asked))["days"]["test"]


def test_a_minute_more_in_a_session_changes_the_fingerprint_only_if_it_changes_a_step():
    first, same, other = (charging_site(("A", 8, 16, end, 5)) for end in (12, 12.1, 13))
    assert days_of(first).fingerprint == days_of(same).fingerprint != days_of(other).fingerprint
