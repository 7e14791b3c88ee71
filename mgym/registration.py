"""Makes the tasks known to Gymnasium, without importing what runs them."""

from pathlib import Path

import gymnasium as gym

from .files import configs_folder, files_in


def task_files() -> dict[str, Path]:
    paths = files_in(configs_folder() / "tasks", "*.yaml")
    return {f"mgym/{path.stem}": path for path in paths}


def register_tasks() -> None:
    for task_id in task_files():
        gym.register(
            task_id,
            entry_point="mgym.envs.single:MicrogridEnv",
            vector_entry_point="mgym.envs.vector:MicrogridVectorEnv",
            kwargs={"task": task_id},
        )
