"""Names, paths, streams and folders as users' machines have them."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import gymnasium as gym
import pytest

import mgym
from mgym.evaluation.given_policies import as_policy
from mgym.evaluation.policy_texts import parsed
from mgym.files import configs_folder
from mgym.site import save_site
from mgym_agents import load_agent
from mgym_agents.runs import require_usable
from support import changed_site, run_command

AGENT = configs_folder() / "trained" / "UrbanDayAhead-v0" / "ppo-0"
CLUTTER = (".DS_Store", "._x.result.json", "Thumbs.db", "desktop.ini", "~$meter.xlsx")
QUICK = ("evaluate", "UrbanDayAhead", "--days", 1)


def littered(folder):
    folder.mkdir(exist_ok=True)
    for name in CLUTTER:
        (folder / name).write_bytes(b"\0\5\26\7" * 50)
    return folder


def test_a_name_is_no_markup_in_the_progress_bar(capsys):
    assert "a[/data]" in run_command(*QUICK, "--policy", "passive", "--name", "a[/data]")
    assert "a[/data]" in capsys.readouterr().err


def test_nor_in_a_plot(tmp_path):
    name = r"_$\a$"
    site = changed_site(name=name, currency="$", batteries={"battery": {"name": name}})
    env = gym.make("mgym/UrbanDayAhead-v0", site=site, render_mode="rgb_array")
    env.reset(seed=0)
    env.step(env.action_space.sample())
    assert env.render().std() > 0
    save_site(site, tmp_path / "site.yaml")
    run_command("site", "check", tmp_path / "site.yaml", "--plot", tmp_path / "series.png")
    assert (tmp_path / "series.png").stat().st_size > 0


@pytest.mark.parametrize("folder", ["a,b", "lr=1,seed=3", "rule,v2", "C:"])
def test_a_policys_path_may_hold_commas_and_colons(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(AGENT, Path(folder, "agent"))
    Path(folder, "p.py").write_text(
        "class P:\n def __init__(self, x): self.x = x\n def act(self, seen): return self.x"
    )
    task, long = mgym.load_task("UrbanDayAhead"), "x" * 5000
    assert as_policy(f"{folder}/p.py:P,x=D:/{long}", task).act(None) == f"D:/{long}"
    assert as_policy(f"{folder}/agent", task).training_seed == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"C:\runs\agent", r"no training folder C:\\runs"),
        (r"C:\my,code\p.py", "Name the policy within the file"),
        (r"C:\my,code\p.py:P,x=1", r"C:\\my,code\\p.py does not exist"),
        ("rule,cheap_share=" + "x" * 5000, "cheap_share should be a number"),
        ("x" * 5000, "Unknown policy"),
    ],
    ids=range(5),
)
def test_a_policy_that_is_not_there_is_named_rightly(text, message):
    with pytest.raises(mgym.InputError, match=message):
        run_command(*QUICK, "--policy", text)


def test_options_follow_a_name_or_a_module():
    assert parsed("rule,a=1,b=0.5", ["rule"]) == ("rule", {"a": 1, "b": 0.5})
    assert parsed("my.module:P,a=b/c", []).code == ("my.module", "P")


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "cp932"])
def test_output_survives_a_legacy_code_page(encoding):
    words = [*map(str, QUICK), "--policy", "passive", "--name", "Ørsted 電池 é"]
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    ran = subprocess.run(
        [sys.executable, "-m", "mgym", *words], env=environment, capture_output=True
    )
    assert ran.returncode == 0, ran.stderr
    assert "rsted" in ran.stdout.decode(encoding)


def test_what_file_managers_leave_stops_nothing(tmp_path):
    require_usable(littered(tmp_path / "results"))
    run_command(*QUICK, "--policy", "passive", "--out", tmp_path / "results")
    assert len(json.loads(run_command("leaderboard", tmp_path / "results", "--json"))) == 1
    assert len(json.loads(run_command("verify", tmp_path / "results", "--json"))) == 1
    (littered(tmp_path / "data") / "meter.csv").write_text(
        "time,kW\n2025-01-01T00:00Z,1\n2025-01-01T01:00Z,3"
    )
    with ZipFile(tmp_path / "data.zip", "w") as archive:
        for file in (tmp_path / "data").iterdir():
            archive.write(file, f"data/{file.name}")
    for source in ("data/*", "data.zip"):
        assert json.loads(run_command("data", "inspect", tmp_path / source, "--json"))["mean"] == 2


@pytest.mark.parametrize(
    "change",
    [
        {"seed": "one"},
        {"seed": [1]},
        {"teacher": 3},
        {"actions": "abcd"},
        {"observations": [{}]},
        {"task": None},
    ],
)
def test_a_wrong_type_in_an_agents_description_is_named(change, tmp_path):
    file = shutil.copytree(AGENT, tmp_path / "agent") / "agent.json"
    file.write_text(json.dumps(json.loads(file.read_bytes()) | change))
    with pytest.raises(mgym.InputError, match=f"agent.json: {next(iter(change))}"):
        load_agent(file.parent)
