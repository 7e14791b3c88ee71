"""Rebuild what the named tasks ship: the paper's day-ahead plans, then the official bounds.

    python tools/build_references.py [plans|bounds] [TASK ...]

A released task is frozen, and another solver version may break ties differently. So this leaves
files that match their site's fingerprint alone; delete one to have it rebuilt.
"""

import os
import sys

from mgym.envs.game import solve_papers_plans
from mgym.envs.plans import plans_name, shipped_plans, store_plan_actions
from mgym.envs.tasks import Task, load_task
from mgym.evaluation.bounds import fingerprint, shipped_bounds, solve_bounds, store_bounds
from mgym.evaluation.evaluate import dates_of
from mgym.files import configs_folder
from mgym.registration import task_files

OFFICIAL_SPLITS = ("validation", "test", "stress")


def build_plans(task: Task) -> None:
    if not task.plans and not shipped_plans(task):
        name = f"{task.site.name}-{plans_name(task)}"
        store_plan_actions(configs_folder() / "plans" / name, solve_papers_plans(task))


def build_bounds(task: Task) -> None:
    path = (
        configs_folder() / "bounds" / f"{task.id.removeprefix('mgym/')}-{fingerprint(task, 0)}.json"
    )
    for split in OFFICIAL_SPLITS:
        bounds = shipped_bounds(task, 0)
        if missing := [day for day in dates_of(task, split, None) if day not in bounds]:
            store_bounds(path, bounds | solve_bounds(task, missing, 0, os.cpu_count() or 1, True))


if __name__ == "__main__":
    builders = {"plans": build_plans, "bounds": build_bounds}
    for step in [word for word in sys.argv[1:] if word in builders] or builders:
        for task_id in [word for word in sys.argv[1:] if word not in builders] or task_files():
            builders[step](load_task(task_id))
