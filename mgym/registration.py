"""Makes the tasks known to Gymnasium, without importing what runs them."""

from pathlib import Path

import gymnasium as gym

from .files import configs_folder, files_in


def task_files() -> dict[str, Path]:
    paths = files_in(configs_folder() / "tasks", "*.yaml")
    return {f"mgym/{path.stem}": path for path in paths}


def newest_version(task_id: str) -> str:
    """The id of the task's highest version. An unknown task has only its own."""
    name = task_id.rpartition("-v")[0]
    versions = [each for each in task_files() if each.rpartition("-v")[0] == name]
    return max(versions, key=lambda each: int(each.rpartition("-v")[2]), default=task_id)


def register_tasks() -> None:
    for task_id in task_files():
        gym.register(
            task_id,
            entry_point="mgym.envs.single:MicrogridEnv",
            vector_entry_point="mgym.envs.several_sites:make_batch",
            kwargs={"task": task_id},
        )
    # Gymnasium takes a name without a version for the highest, and warns of all below that. A
    # released program that leaves the version out means v0, so later ones get names of their own.
    for task_id in task_files():
        if not task_id.endswith("-v0"):
            gym.spec(task_id).name = task_id.removeprefix("mgym/")
