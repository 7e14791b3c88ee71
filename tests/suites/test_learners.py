"""What a suite gives a learner, and what it makes of the answer."""

import json
from copy import deepcopy
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import torch
from stable_baselines3 import PPO

import mgym
from mgym.evaluation.results import load_results
from mgym.suites.budget import Envs
from mgym.suites.suite import load_suite
from mgym_agents.recipes import Rewards
from mgym_agents.rewards import ShapedRewards
from support import run_command

TASK, ZERO = "mgym/UrbanIntraday-v0", np.zeros((100, 3))


def run(learner, out, **options):
    trial = {"tasks": [TASK], "steps": 1000, "seeds": 1, "days": 2, "jobs": 1}
    return mgym.benchmark("core-v0", learner, out, **trial | options)


def training_in(folder):
    (result,) = load_results(folder)
    return result.training


def test_the_core_suite_is_frozen():
    suite = load_suite("core-v0")
    assert [each.removeprefix("mgym/") for each in suite.tasks] == [
        *("UrbanIntraday-v0", "ZeroExportIntraday-v1", "AirconIntraday-v1", "FeederFullDay-v1"),
        *("VirtualStorageDispatch-v1", "HomesMonth-v0", "IslandWeek-v0"),
    ]
    assert (suite.steps, suite.excess, suite.seeds) == (1_000_000, 50_000, 5)


def test_a_plain_model_learn_is_a_learner(tmp_path):
    def train(envs, steps, seed):
        return PPO("MlpPolicy", envs(2, sb3=True), n_steps=300, batch_size=300, seed=seed).learn(
            steps
        )

    found, training = run(train, tmp_path), training_in(tmp_path)
    assert (training.budget, training.steps, training.uses) == (1000, 1200, ())
    assert training.cpu_seconds > 0
    assert [steps for steps, _ in training.curve] == [1200]
    assert not found["official"]
    assert found["entries"][0]["scores"] == [[pytest.approx(load_results(tmp_path)[0].score)]]
    assert "Verified" in run_command("verify", tmp_path)


def test_all_batches_count_but_not_their_resets_or_the_passive_twin(tmp_path):
    def train(envs, steps, seed):
        first, second = envs(100), mgym.wrappers.shaped(envs(10))
        first.reset(), second.reset()
        for _ in range(97):  # the last one only resets
            first.unwrapped.step(ZERO)
        yield "passive"
        second.step(ZERO[:10])
        envs.uses.append("a lucky charm")
        return "rule"

    run(train, tmp_path)
    training = training_in(tmp_path)
    rules = mgym.evaluate(TASK, "rule", split="validation", days=2).score
    assert training.curve == ((9600, 0), (9610, rules))
    assert training.uses == ("mgym's shaping", "a lucky charm")


def endless(envs, steps, seed):
    batch = envs(100, autoreset_mode="SameStep")
    batch.reset()
    while True:
        try:
            batch.step(ZERO)
        except Exception:
            continue


def test_a_learner_is_stopped_beyond_the_excess_and_its_last_policy_counts(tmp_path):
    def train(envs, steps, seed):
        yield "passive"
        endless(envs, steps, seed)
        yield "rule"

    assert run(train, tmp_path)["entries"][0]["score"] == 0
    assert training_in(tmp_path).steps == 51_000


def on_a_test_day(envs, steps, seed):
    envs(1).reset(options={"day": envs.task.days("test")[0]})


@pytest.mark.parametrize(
    ("learner", "options", "message"),
    [
        (lambda envs, *_: envs(4, split="test"), {}, "only the split 'train', not 'test'"),
        (on_a_test_day, {}, "only the split 'train', and 20.* is not in it"),
        (lambda envs, *_: envs(4, site="nordic"), {}, "Unknown option of envs 'site'"),
        (endless, {}, "stopped on .* before it gave a policy. The budget is 1,000 steps"),
        (lambda envs, *_: PPO("MlpPolicy", envs(4)), {}, r"envs\(8, sb3=True\)"),
        (lambda *_: None, {}, "gave no policy"),
        (lambda *_: 7, {}, "7 is no policy"),
        (lambda *_: lambda seen: 1 / 0, {}, "failed on 2 of 2 days.*ZeroDivisionError"),
        (lambda *_: "hindsight", {}, "knows the future"),
        (lambda envs: None, {}, r"A learner is a function train\(envs, steps, seed\)"),
        ("learner.py", {}, "Give the learner as FILE.py:train"),
        ("nowhere.py:train", {}, "nowhere.py does not exist"),
        (endless, {"tasks": ["UrbanFullDay"]}, "Unknown task of core-v0 'UrbanFullDay'"),
        (endless, {"seeds": 0}, "seeds must be a whole number"),
    ],
)
def test_what_breaks_a_rule_is_named(learner, options, message, tmp_path):
    with pytest.raises(mgym.InputError, match=message):
        run(learner, tmp_path, **options)


def test_runs_repeat_and_share_no_days_with_the_next_seed():
    def days(seed, given):
        batch = Envs(mgym.load_task(TASK), 10, seed)(30)
        return batch.reset(seed=given)[1]["day"]

    assert list(days(0, None)) == list(days(0, None))
    assert np.mean(days(0, 0)[1:] == days(1, 1)[:-1]) < 0.2


LEARNER = """
from pathlib import Path

def train(envs, steps, seed):
    print("learning")
    with Path(__file__).with_suffix(".log").open("a") as log:
        log.write(f"{seed}")
    if seed == 1 and Path(__file__).with_suffix(".broken").exists():
        raise KeyboardInterrupt
    return "rule"
"""


def test_a_killed_suite_resumes_but_not_with_other_code(tmp_path):
    (file := tmp_path / "mine.py").write_text(LEARNER)
    (broken := tmp_path / "mine.broken").touch()
    with pytest.raises(KeyboardInterrupt):
        run(f"{file}:train", tmp_path, seeds=2)
    broken.unlink()
    asked = ("--task", "UrbanIntraday", "--steps", 1000, "--seeds", 2, "--days", 2, "--json")
    printed = run_command(
        "benchmark", "--suite", "core-v0", "--learner", f"{file}:train", "--out", tmp_path, *asked
    )
    assert (tmp_path / "mine.log").read_text() == "011"
    assert json.loads(printed) == run(f"{file}:train", tmp_path, seeds=2)
    file.write_text(LEARNER.replace("rule", "passive"))
    with pytest.raises(mgym.InputError, match="runs of 'mine' that other code has made"):
        run(f"{file}:train", tmp_path, seeds=2)
    names = [
        each["name"] for each in run(f"{file}:train", tmp_path, seeds=2, name="new")["entries"]
    ]
    assert (names[:2], names[-1]) == (["new", "mine"], "mpc")


def test_a_run_has_one_thread_of_pytorch(tmp_path):
    def train(envs, steps, seed):
        envs.uses.append(torch.get_num_threads())
        return "passive"

    before = torch.get_num_threads()
    torch.set_num_threads(2)
    try:
        assert run(train, tmp_path)["entries"][0]["uses"] == ["1"]
        assert torch.get_num_threads() == 2
    finally:
        torch.set_num_threads(before)


def test_a_partial_with_other_values_is_other_code(tmp_path):
    def train(envs, steps, seed, policy):
        return policy

    run(partial(train, policy="passive"), tmp_path)
    with pytest.raises(mgym.InputError, match="runs of 'train' that other code has made"):
        run(partial(train, policy="rule"), tmp_path)


def test_a_file_that_changes_during_a_run_stops_it(tmp_path):
    edits = "def train(envs, steps, seed):\n    open(__file__, 'a').write('#')\n    return 'rule'\n"
    (file := tmp_path / "mine.py").write_text(edits)
    with pytest.raises(mgym.InputError, match="was changed during the run"):
        run(f"{file}:train", tmp_path, seeds=2)


def test_an_entry_that_lacks_seeds_is_left_out_and_no_leaderboard_pools_two_budgets(tmp_path):
    run(lambda *_: "rule", tmp_path, name="short")
    found = run(lambda *_: "rule", tmp_path, name="whole", seeds=2)
    assert "short" not in [each["name"] for each in found["entries"]]
    run(lambda *_: "passive", tmp_path, name="whole", steps=7)
    rows = json.loads(run_command("leaderboard", tmp_path, "--json"))
    runs = {row["score"] == 0: row["runs"] for row in rows if row["policy"].startswith("whole")}
    assert runs == {True: 1, False: 2}


def test_the_copy_of_a_batch_counts_too():
    envs = Envs(mgym.load_task(TASK), 1000, 0)
    copied = deepcopy(envs(100))
    copied.reset(), copied.step(ZERO)
    assert envs.steps == 100


@pytest.mark.parametrize("seed", [0, 3])
def test_the_twin_of_mgyms_own_learner_meets_the_same_days(seed):
    task = mgym.load_task(TASK)
    shaped = ShapedRewards(task, 2, 2, Rewards(), Envs(task, 1000, seed))
    shaped.seed(5), shaped.reset()
    assert not any(shaped.step(ZERO[:4])[1].any() for _ in range(96))


def test_a_dask_cluster_gives_the_same_scores(tmp_path):
    from distributed import LocalCluster

    def train(envs, steps, seed):
        return ["rule", "passive"][seed]

    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        remote = run(train, tmp_path / "remote", seeds=2, cluster=cluster.scheduler_address)
    local = run(train, tmp_path / "local", seeds=2)
    assert remote["entries"][0]["scores"] == local["entries"][0]["scores"] != [[0], [0]]


@pytest.mark.parametrize(
    ("name", "uses"),
    [
        ("ppo", ["mgym's shaping"]),
        ("sac", ["mgym's shaping"]),
        ("tppo", ["a hand-written controller", "mgym's shaping"]),
    ],
)
def test_each_reference_entry_runs(name, uses, tmp_path):
    learner = f"{Path(__file__).parents[2]}/examples/core_{name}.py:train"
    entry = run(learner, tmp_path, steps=2000 if name == "sac" else 10_000)["entries"][0]
    assert (entry["name"], entry["uses"]) == (f"core_{name}", uses)
    assert len(training_in(tmp_path).curve) > 1
