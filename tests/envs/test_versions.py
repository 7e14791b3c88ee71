"""Tasks with several versions."""

import subprocess
import sys
import warnings

import gymnasium as gym
import pytest

import mgym
from mgym.evaluation.episode_sets import EpisodeSet
from mgym.evaluation.shipped import shipped_results
from mgym.report.boards import boards_of
from mgym.report.overview import overviews_of
from scores import validation_scores

REVISED = [
    "mgym/FeederDayAhead",
    "mgym/FeederFullDay",
    "mgym/VirtualStorageDispatch",
    "mgym/AirconIntraday",
    "mgym/ZeroExportIntraday",
]


def official_results(task):
    return shipped_results(task, EpisodeSet.of(mgym.load_task(task)).fingerprint)


@pytest.mark.parametrize("name", REVISED)
def test_a_bare_name_means_v0_to_mgym_and_to_gymnasium(name):
    assert mgym.load_task(name.removeprefix("mgym/")).id == f"{name}-v0"
    with pytest.warns(UserWarning, match="-v0"):
        assert gym.make(name).unwrapped.task.id == f"{name}-v0"


@pytest.mark.parametrize("task", [f"{REVISED[2]}-v0", f"{REVISED[2]}-v1"])
def test_each_version_is_made_without_a_warning(task):
    with warnings.catch_warnings(action="error"):
        env, envs = gym.make(task), gym.make_vec(task, 2)
    assert env.spec.id == envs.spec.id == env.unwrapped.task.id == envs.task.id == task
    assert gym.make(env.spec).unwrapped.task.id == task


def test_registering_goes_on_working():
    code = (
        "import importlib, gymnasium as gym, mgym; importlib.reload(mgym);"
        f"gym.register('{REVISED[0]}-v7', entry_point='own:Env')"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_tables_show_the_newest_version_and_count_a_task_once():
    old = official_results(f"{REVISED[2]}-v0")
    shown = boards_of([], references=True, every=True)
    tasks = {board.first.task for board in shown}
    assert all(f"{name}-v1" in tasks and f"{name}-v0" not in tasks for name in REVISED)
    (own,) = boards_of(old)
    assert f"This task has a newer version, {REVISED[2]}-v1." in own.notes
    assert overviews_of([*shown, own]) == overviews_of(shown)


def test_the_small_battery_tells_the_policies_apart():
    scores = validation_scores(f"{REVISED[2]}-v1")
    assert scores["rule"] + 0.1 <= max(scores["paper"], scores["mpc"]) < 0.95


def test_a_bare_name_of_a_superseded_version_says_so_once():
    names = "AirconIntraday", "mgym/AirconIntraday", "FeederFullDay-v0", "UrbanIntraday"
    code = f"import mgym\nfor name in {names}: mgym.load_task(name)"
    said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    (line,) = said.stderr.splitlines()
    assert line.endswith("is mgym/AirconIntraday-v0. For new work, use mgym/AirconIntraday-v1.")
