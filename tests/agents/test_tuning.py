import json
import shlex
from pathlib import Path

import pytest
import yaml

import mgym
from mgym_agents import load_agent
from mgym_agents.recipes import ALGORITHMS, configs_folder
from mgym_agents.tuning import Hyperparameters, Options
from mgym_agents.tuning.search import _study_in
from mgym_agents.tuning.spaces import ranges_for
from support import run_command


def tuned(*words):
    return json.loads(run_command("tune", "VirtualStorageDispatch", *words, "--json"))


def test_a_policy_is_tuned_on_validation_and_the_search_goes_on(task, tmp_path):
    words = "--policy", "rule", "--days", 4, "--out", tmp_path
    first, more = tuned(*words, "--trials", 2), tuned(*words, "--trials", 5)
    assert more["trials"][:2] == first["trials"]
    assert len({str(each["settings"]) for each in more["trials"]}) == 5
    for row, policy in ((more["untuned"], "rule"), (more["best"], shlex.split(more["usage"])[1])):
        result = mgym.evaluate(task.id, policy, split="validation", days=4)
        assert result.objective == row["objective"]
    assert more["best"]["objective"] == min(each["objective"] for each in more["trials"])
    with pytest.raises(mgym.InputError, match="whose days is 4, not 5"):
        tuned("--policy", "rule", "--days", 5, "--out", tmp_path)


def test_the_best_recipe_trains_the_best_trial_again(task, tiny_recipe, tmp_path):
    recipe = tmp_path / "tiny.yaml"
    recipe.write_text(yaml.safe_dump(tiny_recipe("ppo", steps=1).model_dump(mode="json")))
    report = tuned("--algo", "ppo", "--recipe", recipe, "--trials", 2, "--out", tmp_path / "study")
    run_command("train", task.id, *shlex.split(report["usage"]), "--out", tmp_path / "again")
    again = load_agent(tmp_path / "again").description["validation"]
    assert again["objective"] == report["best"]["objective"]


def test_every_shipped_space_suits_its_subject():
    tasks = {
        "": "UrbanIntraday",
        "long": "HomesMonth",
        "backup": "HomesBackup",
        "charging": "ChargingWeek",
        "island": "IslandWeek",
    }
    for stem in (path.stem for path in (configs_folder() / "tuning").glob("*.yaml")):
        prefix, _, name = stem.rpartition("_")
        task = mgym.load_task(tasks[prefix])
        agent = name in ALGORITHMS
        subject = Hyperparameters(task, name, [], "", 0) if agent else Options(task, name, None, 1)
        assert subject.name == stem
        assert ranges_for(subject, None)


@pytest.mark.parametrize(
    ("policy", "space", "message"),
    [
        ("paper", None, "none for lee. Give one with --space"),
        ("rule", "cheap_shar: {low: 0, high: 1}", "The nearest is 'cheap_share'"),
        ("rule", "cheap_share: {low: 0, high: 2}", "from 0 to 1, not 2"),
        ("rule", "cheap_share: {low: 1, high: 0}", "a low below a high"),
        ("rule", "cheap_share: 0.3", "should be like"),
    ],
)
def test_a_mistake_shows_before_any_trial(tmp_path, policy, space, message):
    (tmp_path / "space.yaml").write_text(space or "")
    given = ["--space", tmp_path / "space.yaml"] if space else []
    with pytest.raises(mgym.InputError, match=message):
        tuned("--policy", policy, *given, "--out", tmp_path / "study")
    assert not (tmp_path / "study").exists()


@pytest.mark.parametrize(
    ("name", "site", "key"),
    [("HomesMonth", "pumps/house.yaml", "pump_thresholds"), ("IslandWeek", None, "weigh_switches")],
)
def test_a_study_of_version_0_2_goes_on_with_its_recipe(name, site, key, tmp_path, monkeypatch):
    task = mgym.load_task(name, site and Path(__file__).parents[1] / "released" / "0.2.0" / site)
    then, now = (Hyperparameters(task, "tppo", [], "", 0) for _ in range(2))
    assert getattr(now.check({}), key)
    then.fixed["recipe"] = {k: v for k, v in then.fixed["recipe"].items() if k != key} | {"envs": 8}
    with monkeypatch.context() as patched:
        patched.setattr("mgym_agents.tuning.search.version", lambda _: "0.2.0")
        _study_in(tmp_path, {}, then)
    _study_in(tmp_path, {}, now)
    assert now.check({}).envs == 8
    assert getattr(now.check({}), key) is False
