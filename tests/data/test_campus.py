"""The campus tasks: what they are made of, and that all else works without their data."""

import json
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import mgym
from build_docs import written_files
from mgym.data import cambridge
from mgym.data.archives import Archive
from mgym.data.site_days import days_of
from mgym.evaluation.shipped import shipped_files, shipped_results
from support import ALL_TASKS, make, needs_the_campus, run_command

CAMPUS = ["mgym/CampusMonth-v0", "mgym/CampusWeek-v0"]


def shipped():
    return [each for key in shipped_files() if key[0] in CAMPUS for each in shipped_results(*key)]


@pytest.fixture
def no_data(tmp_path, monkeypatch):
    """Reading fails too, so that nothing passes on what another test has left in memory."""

    def refuse(*_):
        raise AssertionError("the campus data was asked for")

    monkeypatch.setattr("mgym.data.archives.cache_folder", lambda: tmp_path / "cache")
    monkeypatch.delenv("MGYM_DATA", raising=False)
    monkeypatch.setattr(Archive, "fetch", refuse)
    days_of.cache_clear()
    mgym.data.bundles.bundled_daily.cache_clear()


def test_the_tasks_the_leaderboard_and_the_manual_need_none_of_it(no_data, tmp_path):
    assert [each["id"] for each in json.loads(run_command("tasks", "--json"))] == ALL_TASKS
    assert "CampusWeek" in run_command("leaderboard", tmp_path, "--all-tasks")
    assert "made-up building" in written_files()["tasks/CampusMonth.md"]
    with pytest.raises(AssertionError, match="was asked for"):
        mgym.load_task("CampusMonth").days()


def test_without_it_verify_skips_the_campus_and_says_so(no_data, tmp_path, capsys):
    shipped()[0].save(tmp_path)
    mgym.evaluate("HomesMonth", "passive", days=1, out=tmp_path)
    mgym.evaluate("CampusWeek", "passive", site="home", days=1, bound=False, out=tmp_path)
    verdicts = json.loads(run_command("verify", tmp_path, "--site", "home", "--json"))
    outcomes = [(each["verified"], "skipped" in each) for each in verdicts]
    assert outcomes == [(False, True), (True, False), (True, False)]
    assert "on mgym/CampusMonth-v0: the campus data is not here" in capsys.readouterr().err


def test_and_so_does_the_full_suite(no_data, tmp_path, capsys, monkeypatch):
    tasks = dict.fromkeys([*CAMPUS, "mgym/BatterySizing-v0"])
    monkeypatch.setattr(import_module("mgym.cli.benchmark"), "task_files", lambda: tasks)
    options = "--suite", "full", "--no-train", "--days", 1, "--jobs", 1, "--json"
    ranked = json.loads(run_command("benchmark", "--out", tmp_path / "runs", *options))
    assert {each["task"] for each in ranked} == {"mgym/BatterySizing-v0"}
    assert capsys.readouterr().err.count("Skipped mgym/Campus") == 2


def test_their_shipped_results_hold_no_curves():
    assert {each.task for each in shipped()} == set(CAMPUS)
    assert not any(each.traces for each in shipped())


@needs_the_campus
@pytest.mark.parametrize("name", CAMPUS)
def test_each_split_has_buildings_and_blocks_of_its_own(name):
    task, places = mgym.load_task(name), {}
    for split in ("train", "validation", "test", "stress"):
        places[split] = [days_of(task.site).place_of(day) for day in task.days(split)]
    blocks = [{each.block for each in own} for own in places.values()]
    assert [len(each) for each in blocks] == [25, 6, 16, 4]
    assert len(set.union(*blocks)) == 51
    for split in ("validation", "test"):
        unseen = [each.meter for each in places[split] if each.unseen]
        others = {each.meter for key, own in places.items() if key != split for each in own}
        half = 84 if (name, split) == (CAMPUS[0], "validation") else 100  # all that are clean
        assert (len(places[split]), len(unseen), len(set(unseen))) == (200, half, 17)
        assert others.isdisjoint(unseen)


@needs_the_campus
def test_the_vector_has_one_scale_for_all_buildings():
    """So it tells nothing of a building's future."""
    env = make("CampusMonth", split="validation")
    place = env.observation_names.index("controlled_power")
    assert len({env.reset(seed=seed)[0][place] for seed in range(20)}) == 1


@needs_the_campus
def test_the_pv_is_what_pvlibs_whole_model_gives_for_the_same_weather():
    """With other models of diffuse light, reflection and the inverter, so only within 6%."""
    import pvlib

    pv, sun = (cambridge.daily_of(f"cambridge/{name}").values for name in ("pv", "irradiance"))
    times = pd.date_range("2019-01-01 00:30", periods=8760, freq="h", tz="UTC")
    place, ghi = pvlib.location.Location(52.23, -0.46), pd.Series(1000 * sun.ravel()[:8760], times)
    zenith = place.get_solarposition(times)["zenith"]
    dni = pvlib.irradiance.disc(ghi, zenith, times)["dni"]
    weather = pd.DataFrame({"ghi": ghi, "dni": dni, "dhi": ghi - dni * np.cos(np.radians(zenith))})
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=30,
        surface_azimuth=180,
        module_parameters={"pdc0": 1, "gamma_pdc": -0.004},
        inverter_parameters={"pdc0": 1},
        temperature_model_parameters={"a": -3.47, "b": -0.0594, "deltaT": 3},
    )
    chain = pvlib.modelchain.ModelChain.with_pvwatts(system, place)
    expected = chain.run_model(weather.assign(temp_air=12, wind_speed=1)).results.ac.fillna(0)
    assert pv.ravel()[:8760].sum() == pytest.approx(expected.sum(), rel=0.06)
    assert np.corrcoef(pv.ravel()[:8760], expected)[0, 1] > 0.99
