"""A file's own word on its clock counts, in any spelling, and a guess is said aloud."""

import numpy as np
import pandas as pd
import pytest

from mgym.data.own_series import reading_of
from mgym.site import TimeSeries
from support import run_command

NEW_YORK = "America/New_York"
HOURS = [f"2024-07-15 {hour:02}:00" for hour in range(12)]


def table(header, rest="1", stamps=HOURS):
    return "\n".join([header, *(f"{stamp},{rest}" for stamp in stamps)])


def first_start(reading):
    return reading.summary()["first_start"][:16]


@pytest.mark.parametrize(
    ("name", "utc"),
    [
        *(
            (name, "2024-07-15T00:00")
            for name in (
                *("TimestampUTC", "timestamputc", "UTCTime", "UTCTIMESTAMP", "HourUTC", "time_gmt"),
                *("Minutes5UTC", "DATETIMEGMT", "Time (Z)", "Zulu time", "Time (U.T.C.)", "TimeZ"),
                *("Coordinated Universal Time", "Time (UTC+0)", "utcDate", "Time [UT]"),
            )
        ),
        ("IntervalEndUTC", "2024-07-14T23:00"),
        ("time (UTC-5)", "2024-07-15T05:00"),
        ("Time (UTC\N{MINUS SIGN}08:00)", "2024-07-15T08:00"),
        ("Time (GMT + 5.5)", "2024-07-14T18:30"),
        ("time_utc_plus_1", "2024-07-14T23:00"),
        ("Time (+02:00)", "2024-07-14T22:00"),
        ("Date/Time (Europe/Berlin)", "2024-07-14T22:00"),
        ("TimeCET", "2024-07-14T22:00"),
        ("Time (GMT/BST)", "2024-07-14T23:00"),
        ("Time (PT)", "2024-07-15T07:00"),
        ("Time (Etc/GMT-1)", "2024-07-14T23:00"),
        ("time_z", "2024-07-15T00:00"),
        ("Time (UTC-5/UTC-4)", "2024-07-15T04:00"),
        ("DATE PT HEURE", "2024-07-15T04:00"),
        ("Time (AEST)", "2024-07-14T14:00"),
        *((name, "2024-07-15T04:00") for name in ("Dutch time", "mgmt_time", "time_est", "Time")),
    ],
)
def test_a_zone_in_the_header_counts(read, name, utc):
    assert first_start(read(table(f"{name},kWh"), timezone=NEW_YORK)) == utc


@pytest.mark.parametrize(
    ("title", "utc"),
    [
        ("All times are in UTC", "2024-07-15T00:00"),
        ("# Timestamps in GMT", "2024-07-15T00:00"),
        ("Zeitzone: Europe/Berlin", "2024-07-14T22:00"),
        ("Time zone: (UTC+03:00) Istanbul", "2024-07-14T21:00"),
        ("Time zone,Pacific Standard Time", "2024-07-15T07:00"),
        ("All times UTC", "2024-07-15T00:00"),
        ("Time zone: Europe/Berlin (UTC+01:00)", "2024-07-14T22:00"),
        ("Time zone: (UTC-05:00) Eastern Time (US & Canada)", "2024-07-15T04:00"),
        ("Time zone: (UTC-08:00) Pacific Time (US & Canada)", "2024-07-15T07:00"),
        ("Times are local and not UTC", "2024-07-15T04:00"),
        ("Times are interval start (CT metered)", "2024-07-15T04:00"),
        ("Exported at 12:00 UTC", "2024-07-15T04:00"),
    ],
)
def test_so_does_one_in_a_title(read, title, utc):
    assert first_start(read(table(f"{title}\ntime,kWh"), timezone=NEW_YORK)) == utc


@pytest.mark.parametrize(
    ("name", "cell", "utc"),
    [
        ("Time Zone", "GMT", "2024-07-15T00:00"),
        ("zone", "UTC", "2024-07-15T00:00"),
        ("timezone", "America/Chicago", "2024-07-15T05:00"),
        ("place", "Europe/Berlin", "2024-07-14T22:00"),
        ("TZ", "PDT", "2024-07-15T07:00"),
        ("Zone", "CEST", "2024-07-14T22:00"),
        ("Zeitzone", "MESZ", "2024-07-14T22:00"),
        ("tz", "EST", "2024-07-15T05:00"),
        ("Time zone", "Mountain Time", "2024-07-15T06:00"),
        ("UTC offset", "-7", "2024-07-15T07:00"),
        ("utc_offset_minutes", "330", "2024-07-14T18:30"),
        ("TimeZoneId", "4", "2024-07-15T04:00"),
        ("offset", "+02:00", "2024-07-14T22:00"),
        *(("Zone", cell, "2024-07-15T04:00") for cell in ("WEST", "Poland", "GB")),
    ],
)
def test_a_column_of_zones_counts(read, name, cell, utc):
    reading = read(table(f"time,{name},kWh", f"{cell},1"), timezone=NEW_YORK)
    assert (first_start(reading), reading.column) == (utc, "kWh")


def test_a_named_zone_in_a_column_goes_through_a_change_of_the_clocks(read):
    times = pd.date_range("2024-10-26", periods=72, freq="h", tz="Europe/Berlin")
    reading = read(table("time,tz,kWh", "Europe/Berlin,1", times.strftime("%F %R")))
    assert reading.intervals.starts.tolist() == times.as_unit("s").asi8.tolist()


def test_beside_stamps_in_utc_a_column_of_zones_is_the_sites(read):
    assert first_start(read(table("time_utc,tz,kWh", "-05:00,1"))) == "2024-07-15T00:00"


@pytest.mark.parametrize(
    ("label", "zone", "utc", "warns"),
    [
        ("GMT", NEW_YORK, "2024-07-15T00:00", False),
        ("PDT", NEW_YORK, "2024-07-15T07:00", False),
        ("EDT", NEW_YORK, "2024-07-15T04:00", False),
        ("CST", "Asia/Shanghai", "2024-07-14T16:00", False),
        ("EST", NEW_YORK, "2024-07-15T05:00", True),
        ("CET", "Europe/Berlin", "2024-07-14T22:00", True),
        ("IST", "Asia/Kolkata", "2024-07-14T18:30", True),
    ],
)
def test_a_label_after_each_stamp_counts(read, label, zone, utc, warns):
    reading = read(table("time,kWh", stamps=[f"{each} {label}" for each in HOURS]), timezone=zone)
    assert (first_start(reading), bool(reading.notes.warnings)) == (utc, warns)


@pytest.mark.parametrize("first", ["2024-03-09", "2024-11-02"])
@pytest.mark.parametrize("kept", [NEW_YORK, "Etc/GMT+5"])
def test_a_change_of_the_clocks_shows_what_est_means(read, first, kept):
    times = pd.date_range(first, periods=72, freq="h", tz=kept)
    reading = read(table("time,kWh", stamps=times.strftime("%F %R EST")), timezone=NEW_YORK)
    assert reading.intervals.starts.tolist() == times.as_unit("s").asi8.tolist()


@pytest.mark.parametrize(
    ("text", "options", "utc"),
    [
        (
            "100,NEM12\n200,1,E1,,E1,N1,7,kWh,30,\n300,20250101," + "1," * 48 + "A\n900",
            {},
            "2024-12-31T14:00",
        ),
        (
            "REGION,SETTLEMENTDATE,RRP\nNSW1,2025/01/01 00:30:00,9\nNSW1,2025/01/01 01:00:00,9",
            {},
            "2024-12-31T14:00",
        ),
        (
            "PVGIS (c)\ntime,P\n20250101:0010,0\n20250101:0110,0",
            {"column": "P"},
            "2025-01-01T00:00",
        ),
    ],
    ids=["NEM12", "AEMO", "PVGIS"],
)
def test_a_clock_that_the_format_prescribes_is_not_replaced(read, text, options, utc):
    assert first_start(read(text, timezone="Australia/Sydney", **options)) == utc


def test_a_providers_usual_clock_is_replaced_with_a_warning(read):
    reading = read(table("Time Stamp,PTID,Load", "7,1"), timezone="UTC", column="Load")
    assert first_start(reading) == "2024-07-15T00:00"
    assert "Files of NYISO are in America/New_York" in reading.notes.warnings[0]


@pytest.mark.parametrize(
    ("first", "zone", "spelling", "given", "side"),
    [
        ("2023-06-01", NEW_YORK, "%F %R", NEW_YORK, "start"),
        ("2023-06-01", NEW_YORK, "%F %R%z", NEW_YORK, "start"),
        ("2023-06-01", NEW_YORK, "%F %R%z", None, "start"),
        ("2023-06-01", "Europe/London", "%F %R %Z", None, "start"),
        ("2023-01-01", "Australia/Sydney", "%F %R", "Australia/Sydney", "start"),
        ("2023-01-01", NEW_YORK, "%F %R", NEW_YORK, "end"),
        ("2023-06-01", "Asia/Seoul", "%F %R%z", None, "end"),
        ("2023-06-01", "Africa/Johannesburg", "%F %R%z", "Africa/Johannesburg", "end"),
        ("2023-06-01", "UTC", "%F %RZ", NEW_YORK, "end"),
    ],
)
def test_hours_from_one_to_midnight_are_ends_only_in_standard_time(
    read, first, zone, spelling, given, side
):
    times = pd.date_range(f"{first} 01:00", periods=48, freq="h", tz=zone)
    text = table("time,kWh", stamps=times.strftime(spelling))
    reading = read(text, timezone=given)
    assert reading.side == side
    assert "--stamps" in reading.notes.warnings[0]
    assert not read(text, timezone=given, stamps="end").notes.warnings


def test_a_date_that_is_named_an_end_makes_its_clock_one(read):
    text = table("End date,Time,kWh", stamps=[each.replace(" ", ",") for each in HOURS])
    assert first_start(read(text, timezone="UTC")) == "2024-07-14T23:00"


@pytest.mark.parametrize(("clock", "minutes"), [("14.15", 15), ("14.30", 30), ("14.75", 45)])
def test_a_clock_with_a_dot_has_minutes_unless_only_decimal_hours_fit(read, clock, minutes):
    text = f"date,time,kWh\n2024-07-15,14.00,1\n2024-07-15,{clock},1"
    assert np.diff(read(text, timezone="UTC").intervals.starts) == 60 * minutes


@pytest.mark.parametrize("command", ["bill", "evaluate", "size", "site new", "site check"])
def test_every_command_warns_of_a_guess_once(command, tmp_path, caplog):
    times = pd.date_range("2023-01-01 01:00", periods=24 * 17, freq="h")
    (meter := tmp_path / "m.csv").write_text(table("time (UTC),kWh", stamps=times))
    (site := tmp_path / "s.yaml").write_text(
        "extends: home\ntimezone: UTC\ncalendar: {episode_days: 1}\n"
        "loads: [{name: meter, profile: {file: m.csv}}]"
    )
    billed = ("--tariff", "flat_net_billing", "--timezone", "UTC")
    words = {
        "bill": (meter, *billed),
        "evaluate": ("HomesMonth", "--site", site, "--policy", "passive", "--days", 1),
        "size": (site, "--policy", "rule", "--days", 1, "--out", tmp_path),
        "site new": (tmp_path / "new.yaml", "--meter", meter, *billed),
        "site check": (site, "--plot", tmp_path / "p.png"),
    }
    run_command(*command.split(), *words[command])
    assert caplog.text.count("so they are read as ends") == 1


def test_a_plain_file_gets_no_warning(tmp_path, caplog):
    (tmp_path / "m.csv").write_text(table("time,kWh", "1.234"))
    assert reading_of(TimeSeries(file=tmp_path / "m.csv", timezone=NEW_YORK)).zone == NEW_YORK
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (table("time,kWh", stamps=["01/02/2024 00:00", "02/02/2024 00:00"]), "have the day first"),
        (table("time,kWh", stamps=[*HOURS, HOURS[0]]), "Left out 1 row for a repeated time"),
        (table("time,kWh") + "\nTotal,12", "Left out line 14"),
        (table("time,kWh") + "\n2024-07-15 12:00,-999", "1 value of -999 for missing"),
        ("time;kWh;kVA\n2024-07-15 00:00;1.234;5,5", "'1.234' under 'kWh' is read as 1234"),
        (table("time,Import kWh,Export kWh", "2,1"), "net exchange"),
    ],
)
def test_other_guesses_and_rows_that_are_left_out_are_warned_of(read, text, warning):
    assert warning in read(text, timezone="UTC").notes.warnings[0]
