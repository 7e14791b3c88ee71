import json
import subprocess
import sys

import numpy as np
import pytest

from mgym.cli import main
from support import ALL_TASKS


@pytest.fixture
def mgym_says(capfd, monkeypatch, tmp_path):
    """Runs a command line in an empty folder. Returns the exit code and both outputs."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["mgym", *line.split()])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capfd.readouterr()

    return run


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "mgym", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert all(name in done.stdout for name in ("evaluate", "train", "replicate"))
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert imported & {"typer", "cvxpy", "torch", "numba", "pandas"} == {"typer"}


def test_tasks(mgym_says):
    listed = json.loads(mgym_says("tasks --json")[1])
    assert [task["id"] for task in listed] == ALL_TASKS
    assert all({"id", "site", "stages", "policies"} <= set(task) for task in listed)
    assert all(task in mgym_says("tasks")[1] for task in ALL_TASKS)


def test_evaluate_prints_only_json_even_if_the_policy_prints(mgym_says, tmp_path):
    (tmp_path / "loud.py").write_text("def act(seen):\n    print('hello')\n    return [0, 0, 0]")
    line = "evaluate UrbanIntraday --policy rule --policy loud.py:act --split validation --days 2"
    code, output, _ = mgym_says(f"{line} --json --out here")
    report = json.loads(output)
    assert (code, report["task"]) == (0, "mgym/UrbanIntraday-v0")
    promised = "policy score score_low score_high objective cost curtailment discomfort fallbacks"
    assert {*promised.split(), "decision_ms"} <= set(report["results"][0])
    assert report["bound"] < report["results"][0]["objective"]
    assert "loud.py:act" in mgym_says("leaderboard here")[1]


def test_benchmark_trains_scores_and_writes_the_page(mgym_says, tmp_path):
    code, output, _ = mgym_says("benchmark --out demo --steps 1 --days 1 --jobs 1 --json")
    policies = {result["policy"] for result in json.loads(output)}
    assert (code, policies) == (
        0,
        {"ppo", "random", "passive", "rule", "paper", "mpc", "stochastic", "hindsight"},
    )
    assert (tmp_path / "demo" / "leaderboard.html").is_file()
    code, _, error = mgym_says("train UrbanFullDay --out demo/agents/UrbanFullDay-v0/ppo-0")
    assert (code, "holds a finished agent" in error) == (2, True)


def test_replicate_gives_every_claim_a_figure_and_a_verdict(mgym_says):
    code, output, _ = mgym_says("replicate sun --days 1 --jobs 1 --json")
    report = json.loads(output)
    assert (code, report["paper"]) == (0, "sun")
    keys = {"claim", "paper", "ours", "holds", "verdict", "cause", "holds_for"}
    assert all(set(claim) == keys for claim in report["claims"])
    (levels,) = (rows for title, rows in report["tables"].items() if "level of prices" in title)
    in_proportion = [levels[0]["Its exports earn"] * float(row["Prices"][2:]) for row in levels]
    assert [row["Its exports earn"] for row in levels] == pytest.approx(in_proportion, abs=1)
    for words in ("With export, both stores save", "self-consumption"):
        (claim,) = (each for each in report["claims"] if words in each["claim"])
        assert claim["holds"] or "Table" in claim["cause"]
    papers = " ".join(claim["paper"] for claim in report["claims"])
    for figure in ("7050", "19.8%", "11796", "13.65%", "87.00%", "75%", "1.94 h", "2 s", "60 s"):
        assert figure in papers
    assert "fallbacks in all runs: 0." in report["setting"]


def test_replicate_wang_prints_table_2_and_draws_the_units(mgym_says, tmp_path):
    code, output, _ = mgym_says("replicate wang --days 1 --jobs 1 --out plots --json")
    report = json.loads(output)
    papers = " ".join(claim["paper"] for claim in report["claims"])
    assert code == 0
    assert all(figure in papers for figure in ("43767", "31915", "33672", "27.1%", "23.1%"))
    peak = report["claims"][-1]
    assert (peak["holds"], peak["verdict"]) == (False, "holds for a stated range")
    (limits,) = (rows for title, rows in report["tables"].items() if "import limit" in title)
    held = [row["Limit kW"] for row in limits if row["Holds"] == "yes"]
    assert peak["holds_for"] == f"an import limit of {held[-1]} to {held[0]} kW"
    assert (tmp_path / report["plots"][0]).stat().st_size > 10_000


def test_replicate_fan_gives_every_claim_a_figure_and_a_verdict(mgym_says, monkeypatch):
    two_scenarios = np.array([0.5, 0.5]), np.full((3, 2, 24), 0.02) * [[1], [-1]]
    monkeypatch.setattr(
        "mgym_baselines.papers.fan.problems.reduced_errors", lambda *_: two_scenarios
    )
    code, output, _ = mgym_says("replicate fan --days 1 --jobs 1 --json")
    claims = json.loads(output)["claims"]
    papers = " ".join(claim["paper"] for claim in claims)
    assert code == 0
    assert not claims[1]["holds"]
    assert f"takes {claims[1]['ours']} iterations" in claims[1]["cause"]
    for figure in (
        "4 9",
        "6.8 s",
        "15.5 s",
        "0.22 s",
        "0.95",
        "51, 51, 282",
        "3, 5, 11, 20",
        "falls",
    ):
        assert figure in papers


@pytest.mark.parametrize(
    ("paper", "figures"), [("xie", ["1406.3", "6904.7", "100%"]), ("lee", ["35.81", "45.21", "10"])]
)
def test_the_sizing_replications(mgym_says, paper, figures):
    code, output, _ = mgym_says(f"replicate {paper} --days 2 --json")
    papers = " ".join(claim["paper"] for claim in json.loads(output)["claims"])
    assert code == 0
    assert all(figure in papers for figure in figures)


def test_size_reports_a_battery_that_pays_and_one_that_does_not(mgym_says, tmp_path):
    (tmp_path / "cheap.yaml").write_text("extends: homes\nbattery_sizing: {energy_cost: 60}")
    report = json.loads(mgym_says("size cheap.yaml --days 2 --json")[1])
    assert report["bound"] <= report["present_cost"] <= report["bound"] + 0.005 * report["saving"]
    assert 0 < report["payback_years"] < 8
    assert (tmp_path / report["plot"]).is_file()
    assert "No battery pays" in mgym_says("size urban --days 1")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("evaluate Urbanintraday --policy rule", "The nearest is 'mgym/UrbanIntraday-v0'"),
        ("evaluate UrbanIntraday --policy mpc --policy rules", "The nearest is 'rule'"),
        ("evaluate UrbanIntraday --policy rule --site urbn", "The nearest is 'urban'"),
        ("evaluate UrbanIntraday --policy rule --jobs 0", "jobs must be"),
        ("evaluate UrbanIntraday --policy .", "has no agent.json"),
        ("train UrbanIntraday --algo pp --out a", "The nearest is 'ppo'"),
        ("benchmark --suite fast --out a", "Unknown suite 'fast'"),
        ("leaderboard nowhere", "no results in nowhere"),
        ("size aircon", "Add a battery_sizing section"),
        ("size homes --days 0", "days must be from 1 to 365"),
        ("replicate son", "The nearest is 'sun'"),
    ],
)
def test_a_mistake_exits_with_2_and_one_line(mgym_says, line, message):
    code, output, error = mgym_says(line)
    assert (code, output, error.count("\n")) == (2, "", 1)
    assert message in error


def test_a_missing_extra_gives_the_install_command(mgym_says, monkeypatch):
    monkeypatch.setattr("mgym.errors.find_spec", lambda name: None)
    assert "pip install '.[agents]'" in mgym_says("train UrbanIntraday --out a")[2]
