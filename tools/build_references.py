"""Rebuild what the named tasks ship.

    python tools/build_references.py [STEP ...] [TASK ...]

A released task is frozen, and another solver version may break ties differently. So `plans`,
`bounds` and `ceilings` leave files that match their fingerprint alone; delete one to rebuild it.
`curves` scores the baselines that learning curves show, and `fronts` sweeps the price of
discomfort. `agents` and `results` copy what
`mgym benchmark --suite full --out runs/full` has left. `times` takes the shipped results' decision
times anew. It needs an idle machine, and so runs only where it is named. `entries`, on its own,
ships the reference learners whose runs in runs/SUITE are complete.
"""

import json
import shutil
import sys
from pathlib import Path

import mgym
from mgym.data.splits import splits_of
from mgym.envs.episodes.plan_files import plans_name, shipped_plans, store_plan_actions
from mgym.envs.episodes.plans import papers_plans
from mgym.envs.tasks import Task, load_task, stage_before
from mgym.evaluation.bounds import Folder, fingerprint, shipped_bounds, store_bounds
from mgym.evaluation.episode_sets import EpisodeSet
from mgym.evaluation.evaluator import evaluating
from mgym.evaluation.fronts import front_of
from mgym.evaluation.proofs import has_noise_model, prove_bounds
from mgym.evaluation.registry import references_of
from mgym.evaluation.results import Result
from mgym.evaluation.scores import decision_ms_of
from mgym.evaluation.shipped import ship, shipped_results
from mgym.files import configs_folder, write_atomically
from mgym.registration import task_files
from mgym.suites.entries import ship_entry
from mgym.suites.suite import load_suite, suite_files
from mgym.toolkit import as_policy
from mgym.workers import Workers, usual_jobs
from mgym_agents.agent import DESCRIPTION, WEIGHTS
from mgym_agents.recipes import ALGORITHMS, practice_tasks, recipe_for
from mgym_agents.shipped import shipped_agents

FULL_SUITE = Path(__file__).parents[1] / "runs" / "full"
TIMED_SECONDS, MOST_TIMED = 4.0, 8
ENTRIES = {"core_ppo": "PPO", "core_sac": "SAC", "core_tppo": "tppo"}
_ON_A_DAY = ("paper", "mpc", "stochastic", "agent", "ppo")
FRONTS = {
    "mgym/UrbanIntraday-v0": (_ON_A_DAY, 20),
    "mgym/ZeroExportIntraday-v1": (_ON_A_DAY, 14),
    "mgym/AirconIntraday-v1": (("paper", "mpc,comfort=priced", "stochastic", "agent", "ppo"), 6),
    "mgym/CampusWeek-v0": (("rule", "mpc", "agent", "ppo", "pretrained"), 14),
}
"""The policies on each task's front, and its episodes."""


def build_plans(task: Task) -> None:
    """For its own site, and for those on which its shipped agents practise."""
    _build_plans_before(task)
    for algorithm in (each for each in ALGORITHMS if shipped_agents(task, each)):
        for practice in practice_tasks(task, recipe_for(algorithm, task)):
            _build_plans_before(practice)


def _build_plans_before(task: Task) -> None:
    if before := stage_before(task):
        _build_plans_before(before)
        if not shipped_plans(before):
            path = configs_folder() / "plans" / f"{task.site.name}-{plans_name(before)}"
            store_plan_actions(path, papers_plans(before).actions())


def build_bounds(task: Task, folder: Folder = "bounds") -> None:
    path = (
        configs_folder() / folder / f"{task.id.removeprefix('mgym/')}-{fingerprint(task, 0)}.json"
    )
    bounds = shipped_bounds(fingerprint(task, 0), folder)
    splits = [each for each in splits_of(task.site) if each != "train"]
    missing = [day for split in splits for day in task.days(split) if day not in bounds]
    with Workers(usual_jobs()) as workers:
        for day, proof in prove_bounds(
            EpisodeSet.of(task), missing, workers, bool(missing), folder
        ):
            if not proof.is_final:
                raise RuntimeError(f"The solve for {day} failed or ran out of time.")
            bounds[day] = proof.bound
            store_bounds(path, bounds)


def build_ceilings(task: Task) -> None:
    if has_noise_model(task):
        build_bounds(task, "ceilings")


def build_curves(task: Task) -> None:
    path = configs_folder() / "trained" / "baselines.json"
    names = [name for name in ("rule", "paper", "mpc", "stochastic") if name in references_of(task)]
    results = [
        mgym.evaluate(task.id, name, split="validation", jobs=usual_jobs(), progress=True)
        for name in names
    ]
    scores = {results[0].fingerprint: {each.policy: round(each.score or 0, 4) for each in results}}
    write_atomically(path, json.dumps(json.loads(path.read_bytes()) | scores, indent=2) + "\n")


def build_agents(task: Task) -> None:
    name = task.id.removeprefix("mgym/")
    if not (trained := FULL_SUITE / "agents" / name).is_dir():
        sys.exit(f"{FULL_SUITE} has no trained agents of {task.id}.")
    for run in trained.iterdir():
        shipped = configs_folder() / "trained" / name / run.name
        shipped.mkdir(parents=True, exist_ok=True)
        for file in (WEIGHTS, DESCRIPTION):
            shutil.copy(run / file, shipped)


def build_results(task: Task) -> None:
    paths = sorted(FULL_SUITE.glob(f"{task.id.removeprefix('mgym/')}-*.result.json"))
    official = EpisodeSet.of(task).fingerprint
    results = [each for each in map(Result.load, paths) if each.fingerprint == official]
    if not results or any(each.failures for each in results):
        sys.exit(f"{FULL_SUITE} has no results of {task.id}, or some with failed days.")
    ship(results)


def build_fronts(task: Task) -> None:
    if task.id not in FRONTS:
        return
    policies, days = FRONTS[task.id]
    with evaluating(1, None, None, progress=True) as evaluator:
        front = front_of(evaluator, EpisodeSet.of(task, "validation", days), policies, "comfort")
    path = configs_folder() / "fronts" / f"{task.id.removeprefix('mgym/')}-comfort.json"
    write_atomically(path, front.model_dump_json(indent=1) + "\n")


def build_entries(suite: str) -> None:
    for file, name in ENTRIES.items():
        paths = (FULL_SUITE.parent / suite).glob(f"results/*/*-{file}-*.result.json")
        ship_entry(load_suite(suite), name, [Result.load(each) for each in paths])


def build_times(task: Task) -> None:
    if not (results := shipped_results(task.id, EpisodeSet.of(task).fingerprint)):
        sys.exit(f"{task.id} ships no results to time. Build `results` first.")
    ship([_timed_anew(task, each) for each in results])


def _timed_anew(task: Task, result: Result) -> Result:
    """On as many episodes as fit `TIMED_SECONDS`, after one that builds the policy's problems."""
    seed = "" if result.training_seed is None else f",seed={result.training_seed}"
    policy = as_policy(result.policy + seed, task)
    mgym.evaluate(task.id, policy, days=1, bound=False)
    each_seconds = result.decision_ms / 1000 * len(result.episodes[0].actions)
    days = int(min(max(TIMED_SECONDS / each_seconds, 1), MOST_TIMED, len(result.episodes)))
    played = mgym.evaluate(task.id, policy, days=days, bound=False).episodes
    seconds = {each.day: each.decision_seconds for each in played}
    episodes = tuple(
        each.model_copy(update={"decision_seconds": seconds.get(each.day, {})})
        for each in result.episodes
    )
    return result.model_copy(update={"episodes": episodes, "decision_ms": decision_ms_of(episodes)})


if __name__ == "__main__":
    builders = {
        "plans": build_plans,
        "bounds": build_bounds,
        "ceilings": build_ceilings,
        "curves": build_curves,
        "agents": build_agents,
        "results": build_results,
        "fronts": build_fronts,
        "times": build_times,
    }
    if sys.argv[1:] == ["entries"]:
        for suite in suite_files():
            build_entries(suite)
        sys.exit()
    usual = [step for step in builders if step != "times"]
    for step in [word for word in sys.argv[1:] if word in builders] or usual:
        for task_id in [word for word in sys.argv[1:] if word not in builders] or task_files():
            builders[step](load_task(task_id))
