"""Rebuild what the named tasks ship: the paper's plans, then the official bounds.

    python tools/build_references.py [plans|bounds] [TASK ...]

A released task is frozen, and another solver version may break ties differently. So this leaves
files that match their site's fingerprint alone; delete one to have it rebuilt.
"""

import os
import sys

from mgym.envs.plan_files import plans_name, shipped_plans, store_plan_actions
from mgym.envs.plans import solve_papers_actions
from mgym.envs.tasks import Task, load_task, stage_before
from mgym.evaluation.bounds import fingerprint, shipped_bounds, solve_bounds, store_bounds
from mgym.evaluation.evaluate import dates_of
from mgym.files import configs_folder
from mgym.registration import task_files

OFFICIAL_SPLITS = ("validation", "test", "stress")


def build_plans(task: Task) -> None:
    if before := stage_before(task):
        build_plans(before)
        if not shipped_plans(before):
            path = configs_folder() / "plans" / f"{task.site.name}-{plans_name(before)}"
            store_plan_actions(path, solve_papers_actions(before))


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
