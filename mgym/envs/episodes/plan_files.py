"""Where the paper's plans are kept. A plan is stored as the actions that make it.

So the simulator vouches for every stored plan. `task` is always the one that plays those actions.
"""

import contextlib
import io
from importlib.metadata import version
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...data.site_days import days_of
from ...errors import InputError
from ...files import cache_folder, configs_folder, files_in, require_format, write_atomically
from ..tasks import Task

FORMAT = 1

PlanActions = NDArray[np.float32]
"""By step, day and entry of the action. In the cache, NaN on a day that is not solved yet."""


def plans_name(task: Task) -> str:
    method = task.method if task.plans else f"{task.method}_revised"
    return f"{method}-{days_of(task.site).fingerprint}.npz"


def shipped_plans(task: Task) -> Path | None:
    return next(iter(files_in(configs_folder() / "plans", f"*-{plans_name(task)}")), None)


def stored_plan_actions(task: Task) -> PlanActions | None:
    """A damaged file in the cache counts as none, and is then written anew."""
    if path := shipped_plans(task):
        return _actions_in(path)
    try:
        actions = _actions_in(_cached_plans(task))
    except Exception:  # NumPy, zipfile and zlib each raise their own
        return None
    shape = (len(days_of(task.site)), len(task.action_names))
    return actions if actions.dtype == np.float32 and actions.shape[1:] == shape else None


def with_cached_plans(task: Task, actions: PlanActions | None) -> PlanActions | None:
    """`actions`, with the days that other processes have solved since."""
    stored = stored_plan_actions(task)
    if stored is None or actions is None:
        return actions if stored is None else stored
    return np.where(np.isnan(actions), stored, actions)


def store_plan_actions(path: Path, actions: PlanActions) -> None:
    content = io.BytesIO()
    np.savez_compressed(content, format=FORMAT, actions=actions)
    write_atomically(path, content.getvalue())


def cache_plan_actions(task: Task, actions: PlanActions) -> None:
    with contextlib.suppress(InputError):  # a cache that cannot be written only costs time
        store_plan_actions(_cached_plans(task), actions)


def _actions_in(path: Path) -> PlanActions:
    with path.open("rb") as file, np.load(file) as stored:
        require_format(path, int(stored["format"]), FORMAT)
        return np.asarray(stored["actions"])


def _cached_plans(task: Task) -> Path:
    return cache_folder() / "plans" / version("mgym") / plans_name(task)
