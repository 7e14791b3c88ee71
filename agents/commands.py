"""`mgym train`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mgym

from .extras import require_learners

_ALGORITHMS = ("ppo",)


def train(
    task: Annotated[str, Argument(help="An id from `mgym tasks`.")],
    out: Annotated[Path, Option(help="A new or empty folder for the agent.")],
    algo: Annotated[str, Option(help="The algorithm.")] = "ppo",
    steps: Annotated[int | None, Option(min=1, help="Training steps, if not the recipe's.")] = None,
    seed: Annotated[int, Option(min=0, max=2**31, help="Of the weights and the episodes.")] = 0,
    site: Annotated[str | None, Option(help="Another site: a name or a YAML file.")] = None,
) -> None:
    """Train an agent on a task's training split."""
    chosen = mgym.load_task(task, site)
    if algo.lower() not in _ALGORITHMS:
        raise mgym.InputError.unknown("algorithm", algo, _ALGORITHMS)
    if steps is not None and steps < 1:
        raise mgym.InputError(f"steps must be at least 1, not {steps}.")
    require_learners()
    _claim(out)
    from .training import recipe_of, train_ppo

    recipe = recipe_of(algo.lower()) | ({} if steps is None else {"steps": steps})
    train_ppo(chosen, recipe, seed).save(out)
    same_site = f" --site {site}" if site else ""
    print(f"Score it with: mgym evaluate {task}{same_site} --policy {out}", file=sys.stderr)


def _claim(folder: Path) -> None:
    """Before training, so that none is lost for want of a place to keep it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise mgym.InputError(f"{folder} is not empty. Give another --out, or delete it.")
    except OSError as error:
        raise mgym.InputError(f"Cannot use {folder} as --out: {error.strerror}.") from None
