"""`mgym plan`, on a home whose meter's file ends on 9 March 2025, before the clocks change."""

import json

import pandas as pd
import pytest

import mgym
from long_sites import everything
from metered import ZONE, drawn_meter
from mgym.site import save_site
from support import run_command

TARIFF = {"energy": [{"when": {"start": 17, "end": 20}, "price": 0.5}, {"price": 0.1}]}


@pytest.fixture
def site(tmp_path):
    drawn_meter().abs()[:"2025-03-08"].rename_axis("time").to_csv(tmp_path / "meter.csv")
    (tmp_path / "tariff.yaml").write_text(json.dumps(TARIFF))
    given = ("--meter", tmp_path / "meter.csv", "--tariff", tmp_path / "tariff.yaml")
    run_command("site", "new", tmp_path / "mine.yaml", *given, "--timezone", ZONE)
    return tmp_path / "mine.yaml"


def test_it_plans_from_the_files_end_and_stamps_each_row_with_its_offset(site, tmp_path):
    files = ("--out", tmp_path / "schedule.csv", "--plot", tmp_path / "plan.png")
    found = json.loads(
        run_command("plan", site, "--policy", "mpc", "--stored-kwh", 2, "--json", *files)
    )
    times = [row["time"] for row in found["schedule"]]
    assert (found["status"], found["at"]) == ("ok", "2025-03-09T00:00:00-05:00")
    assert times[1:3] == ["2025-03-09T01:00:00-05:00", "2025-03-09T03:00:00-04:00"]
    assert found["set_points"] == {"battery.charge_kw": found["schedule"][0]["battery.charge_kw"]}
    assert [row["time"][11:13] for row in found["schedule"] if row["import_price"] == 0.5] == [
        "17",
        "18",
        "19",
    ]
    pd.testing.assert_frame_equal(pd.read_csv(files[1]), pd.DataFrame(found["schedule"]))
    assert files[3].read_bytes().startswith(b"\x89PNG")


def test_it_prints_the_set_points_and_the_schedule(site, tmp_path):
    (tmp_path / "state.yaml").write_text("stored_kwh: {battery: 5}\nload_kw: 1.5")
    options = ("--at", "2025-02-03 18:20", "--state", tmp_path / "state.yaml", "--hours", 3)
    lines = run_command("plan", site, "--policy", "rule", *options).splitlines()
    assert lines[:2] == [
        "mine under rule, at 2025-02-03T18:00-05:00: ok",
        "  battery.charge_kw = -1.5",
    ]
    assert sum("-0500" in line for line in lines) == 3


def test_a_state_file_has_rooms_generators_and_vehicles(tmp_path):
    save_site(everything(), tmp_path / "site.yaml")
    state = {
        "pump_air_c": 10,
        "off_grid": True,
        "output_kw": {"diesel": 4},
        "wanted_kwh": {"park.C": 10},
        "hours_to_departure": {"park.C": 1},
    }
    (tmp_path / "state.json").write_text(json.dumps(state))
    given = ("--state", tmp_path / "state.json", "--stored-kwh", 6, "--stored-kwh", 2, "--json")
    found = json.loads(
        run_command("plan", tmp_path / "site.yaml", "--policy", "mpc", "--at", "2025-02-03", *given)
    )
    assert found["set_points"]["park.C.vehicle_kw"] > 3
    assert found["schedule"][0]["import_kw"] == 0


@pytest.mark.parametrize(
    ("state", "options", "message"),
    [
        (
            "load_kw: 1",
            (),
            "stored_kwh of 'battery' is missing. Give it in the state, or as --stored-kwh",
        ),
        ("at: 2025-01-01", ("--stored-kwh", 1), "'at' is no part of a state"),
        ("- 1", (), "should hold keys and values"),
        ("stored_kwh: 1", ("--plot", "plan.docx"), "should end in .png"),
    ],
)
def test_a_mistake_is_named(state, options, message, site, tmp_path):
    (tmp_path / "state.yaml").write_text(state)
    with pytest.raises(mgym.InputError, match=message):
        run_command("plan", site, "--policy", "rule", "--state", tmp_path / "state.yaml", *options)


def test_a_site_is_scored_without_a_tasks_name_and_without_columns_that_it_cannot_have(site):
    table = run_command("evaluate", "--site", site, "--policy", "rule", "--days", 1)
    assert table.startswith("mgym/HomesMonth-v0 on mine")
    assert not {"Curtailed", "Discomfort", "Violations"} & set(table.split())
    table = run_command("evaluate", "--site", "zero_export", "--policy", "rule", "--days", 1)
    assert table.startswith("mgym/UrbanFullDay-v0 on zero_export")
    assert {"Curtailed", "Discomfort"} <= set(table.split())
    with pytest.raises(mgym.InputError, match="Name a task"):
        run_command("evaluate", "--policy", "rule")
