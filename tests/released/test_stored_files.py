"""What users stored with a release opens whole. Each folder here was written by its version."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

import mgym
from mgym.evaluation.results import load_results
from mgym.mended import Fault
from mgym.site import save_site
from mgym_agents import load_agent
from support import run_command


@pytest.fixture(params=["0.1.0", "0.2.0"])
def stored(request, tmp_path):
    return shutil.copytree(Path(__file__).parent / request.param, tmp_path / "stored")


def assert_within(old, new):
    """Later releases may add keys, but lose and change none."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_within(value, new[key])
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_within(*pair)
    else:
        assert old == new


def result_of(stored, policy):
    return next(each for each in load_results(stored / "results") if each.policy == policy)


def assert_site_is_kept(file):
    save_site(mgym.load_site(file), again := file.with_name("again.yaml"))
    assert_within(*(yaml.safe_load(each.read_bytes()) for each in (file, again)))


def assert_results_hold(folder, site, count):
    for path in folder.iterdir():
        again = mgym.Result.load(path).save(folder.with_name("again"))
        assert again.name == path.name
        assert_within(json.loads(path.read_bytes()), json.loads(again.read_bytes()))
    said = run_command("verify", folder, "--site", site, "--json")
    assert [verdict["verified"] for verdict in json.loads(said)] == [True] * count


def test_a_site_file_keeps_every_value(stored):
    assert_site_is_kept(stored / "school.yaml")


def test_results_keep_every_value_and_hold(stored, empty_cache):
    assert_results_hold(stored / "results", stored / "school.yaml", 2)


@pytest.mark.parametrize("stored", ["0.2.0"], indirect=True)
@pytest.mark.parametrize("site", ["shop.yaml", "saved.yaml"])
def test_a_site_with_a_tariff_keeps_its_values_and_its_results_hold(stored, site, empty_cache):
    """Its optimisers may improve, so they need not repeat those results."""
    assert_site_is_kept(stored / "billed/saved.yaml")
    assert_results_hold(stored / "billed/results", stored / "billed" / site, 4)


def test_an_optimiser_meets_the_same_episodes_on_a_users_site_and_scores_the_same(stored):
    then = result_of(stored, "mpc")
    now = mgym.evaluate(then.task, "mpc", site=stored / "school.yaml", split=then.split)
    assert now.fingerprint == then.fingerprint
    assert now.score == pytest.approx(then.score, abs=1e-6)


def test_an_agent_scores_what_it_did(stored):
    then = result_of(stored, "agent")
    now = mgym.evaluate(then.task, stored / "agent", split=then.split, days=len(then.episodes))
    assert now.score == pytest.approx(then.score, abs=1e-6)
    assert now.score != 0


def test_an_unfinished_training_resumes(stored):
    folder, recipe = stored / "unfinished", stored / "recipe.yaml"
    (first_round,) = pd.read_csv(folder / "progress.csv").to_dict("records")
    task, algorithm = map(load_agent(folder).description.get, ("task", "algorithm"))
    run_command("train", task, "--algo", algorithm, "--recipe", recipe, "--out", folder)
    resumed, unbroken = (load_agent(each).description for each in (folder, stored / "agent"))
    assert pd.read_csv(folder / "progress.csv").to_dict("records")[0] == first_round
    assert resumed["steps"] == unbroken["steps"]
    assert resumed["validation"] == pytest.approx(unbroken["validation"], rel=1e-3)


def test_it_keeps_its_recipe_where_todays_is_another(stored, caplog):
    folder = stored / "unfinished"
    before = load_agent(folder).description
    run_command("train", before["task"], "--algo", before["algorithm"], "--out", folder)
    assert load_agent(folder).description["recipe"] == before["recipe"]
    assert "goes on with the recipe that it had" in caplog.text


def test_it_keeps_it_through_a_second_break_and_as_a_finished_seed(stored, monkeypatch):
    folder = shutil.copytree(stored / "unfinished", stored / "sweep/seed-0")
    before = load_agent(folder).description
    command = "train", before["task"], "--algo", before["algorithm"], "--out", folder

    def breaks_off(*_):
        raise mgym.InputError("Broken off.")

    monkeypatch.setattr("mgym_agents.training.log_round", breaks_off)
    with pytest.raises(mgym.InputError, match="Broken off"):
        run_command(*command)
    monkeypatch.undo()
    run_command(*command)
    run_command(*command, "--keep-finished")
    assert load_agent(folder).description["recipe"] == before["recipe"]


def test_but_it_refuses_steps_that_are_not_its_own(stored):
    folder = stored / "unfinished"
    task, algorithm = map(load_agent(folder).description.get, ("task", "algorithm"))
    with pytest.raises(mgym.InputError, match=r"recipe\.steps is \d+, not 77"):
        run_command("train", task, "--algo", algorithm, "--steps", 77, "--out", folder)


@pytest.mark.parametrize("stored", ["0.2.0"], indirect=True)
def test_thresholds_of_format_2_leave_a_heat_pump_to_the_network_as_they_did(stored):
    folder, site = stored / "pumps/unfinished", stored / "pumps/house.yaml"
    then = load_agent(folder).description["validation"]["objective"]
    now = mgym.evaluate("HomesMonth", folder, site=site, split="validation")
    assert now.objective == pytest.approx(then, rel=1e-9)
    options = "--site", site, "--recipe", stored / "pumps/recipe.yaml", "--out", folder
    run_command("train", "HomesMonth", "--algo", "tppo", *options)
    resumed = json.loads((folder / "agent.json").read_bytes())
    assert resumed["format"] == 2
    assert len(pd.read_csv(folder / "progress.csv")) == resumed["recipe"]["validations"]


MENDED = {
    "stated_zone": Fault.STATED_ZONE,
    "cents": Fault.CENTS,
    "minutes": Fault.DURATIONS,
    "clock_column": Fault.CLOCK_COLUMN,
    "spellings": Fault.CHARGER_NAMES,
    "curtailment": Fault.LOOSE_BOUND,
    "failed": Fault.NEVER_PLAYED,
}


@pytest.mark.parametrize("stored", ["0.2.0"], indirect=True)
@pytest.mark.parametrize("name", MENDED)
def test_a_result_that_a_mended_fault_changes_opens_and_verify_names_it(stored, name, empty_cache):
    file, site = (stored / "mended" / f"{name}.{suffix}" for suffix in ("result.json", "yaml"))
    with pytest.raises(mgym.InputError, match=f"{MENDED[name].wrong}.* score it again"):
        run_command("verify", file, "--site", site)
    then = mgym.Result.load(file)
    newer = then.model_copy(update={"versions": {"mgym": "0.3.0"}}).save(stored / "newer")
    with pytest.raises(mgym.InputError) as refusal:
        run_command("verify", newer, "--site", site)
    assert "mended" not in str(refusal.value).replace(str(stored), "")


def test_the_manual_lists_every_mended_fault():
    manual = (Path(__file__).parents[2] / "docs" / "upgrading.md").read_text().lower()
    assert not [fault for fault in Fault if fault.wrong.lower() not in manual]
