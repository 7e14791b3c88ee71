"""The validation split of one or several sites, which also tells one run from another."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from mgym import Result, Task, evaluate

from .recipes import Recipe


def validated(tasks: Sequence[Task], policy: object, progress: bool = False) -> list[Result]:
    return [
        evaluate(task.id, policy, site=task.site, split="validation", progress=progress)
        for task in tasks
    ]


def mean_of(results: Sequence[Result], figure: str) -> float | None:
    """Over the sites that have it. One with nothing to gain has no score."""
    values = [value for each in results if (value := getattr(each, figure)) is not None]
    return fmean(values) if values else None


def settings_of(tasks: Sequence[Task], algorithm: str, recipe: Recipe, seed: int) -> dict[str, Any]:
    """A run goes on only if these are the same."""
    return {
        "algorithm": algorithm,
        "task": tasks[0].id,
        "site": ", ".join(task.site.name for task in tasks),
        "fingerprint": " ".join(each.fingerprint for each in validated(tasks, "passive", True)),
        "seed": seed,
        "recipe": recipe.as_stored(),
    }
