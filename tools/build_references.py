"""Rebuild what the named tasks ship.

    python tools/build_references.py [plans|bounds|ceilings|curves|agents|results ...] [TASK ...]

A released task is frozen, and another solver version may break ties differently. So `plans`,
`bounds` and `ceilings` leave files that match their fingerprint alone; delete one to rebuild it.
`curves` scores the baselines that learning curves show. `agents` and `results` copy what
`mgym benchmark --suite full --out runs/full` has left.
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
from mgym.evaluation.proofs import has_noise_model, prove_bounds
from mgym.evaluation.registry import references_of
from mgym.evaluation.results import Result
from mgym.evaluation.shipped import ship
from mgym.files import configs_folder, write_atomically
from mgym.registration import task_files
from mgym.workers import Workers, usual_jobs
from mgym_agents.agent import DESCRIPTION, WEIGHTS

FULL_SUITE = Path(__file__).parents[1] / "runs" / "full"


def build_plans(task: Task) -> None:
    if before := stage_before(task):
        build_plans(before)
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


if __name__ == "__main__":
    builders = {
        "plans": build_plans,
        "bounds": build_bounds,
        "ceilings": build_ceilings,
        "curves": build_curves,
        "agents": build_agents,
        "results": build_results,
    }
    for step in [word for word in sys.argv[1:] if word in builders] or builders:
        for task_id in [word for word in sys.argv[1:] if word not in builders] or task_files():
            builders[step](load_task(task_id))
