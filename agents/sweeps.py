"""One recipe, trained with several seeds."""

import sys
from dataclasses import dataclass
from pathlib import Path

from mgym import Task

from .agent import load_agent
from .recipes import Recipe
from .runs import as_meant_by, is_finished, require_same, require_usable
from .validation import settings_of

Run = tuple[int, Path]
"""A seed and its folder."""


@dataclass(frozen=True)
class Sweep:
    task: Task
    algorithm: str
    recipe: Recipe
    baselines: tuple[str, ...]
    others: tuple[Task, ...] = ()
    """The task on further sites."""

    def left_of(self, runs: list[Run], keep_finished: bool) -> list[Run]:
        """Checks every folder before any training starts."""
        left = []
        for seed, folder in runs:
            if keep_finished and is_finished(folder):
                self._require_same(seed, folder)
                print(f"Keeping the agent in {folder}. Delete it to train anew.", file=sys.stderr)
            else:
                require_usable(folder)
                left.append((seed, folder))
        return left

    def __call__(self, run: Run) -> None:
        from .training import train  # PyTorch is loaded only where it is used

        if not is_finished(run[1]):  # a cluster repeats the work of a worker that it has lost
            train(self.task, self.algorithm, self.recipe, *run, self.baselines, self.others)

    def _require_same(self, seed: int, folder: Path) -> None:
        stored = load_agent(folder).description
        made_by = stored.get("versions", {}).get("mgym")
        recipe = as_meant_by(made_by, stored, self.task, self.algorithm, self.recipe)
        wanted = settings_of((self.task, *self.others), self.algorithm, recipe, seed)
        require_same(folder, {key: stored.get(key) for key in wanted}, wanted)
