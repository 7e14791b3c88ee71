"""The stages that come before a policy's turn, played once for all of a site's days.

A plan is stored as the actions that make it, so the simulator vouches for every stored plan.
"""

import contextlib
import io
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..data.days import days_of
from ..errors import InputError
from ..files import cache_folder, configs_folder, require_format, write_atomically
from ..simulator.simulator import Simulator
from ..simulator.stages import BASELINE, DAY_AHEAD
from ..simulator.state import Trajectory
from ..site import Site
from .tasks import Task, declares_baseline

FORMAT = 1

PlanActions = NDArray[np.float32]
"""By step, day and entry of the action."""


def plans_name(task: Task) -> str:
    return f"{task.method}-{days_of(task.site).fingerprint}.npz"


def shipped_plans(task: Task) -> Path | None:
    return next((configs_folder() / "plans").glob(f"*-{plans_name(task)}"), None)


def cached_plans(task: Task) -> Path:
    return cache_folder() / "plans" / version("mgym") / plans_name(task)


def stored_plan_actions(task: Task) -> PlanActions | None:
    path = shipped_plans(task) or cached_plans(task)
    if not path.exists():
        return None
    with np.load(path) as stored:
        require_format(path, int(stored["format"]), FORMAT)
        return np.asarray(stored["actions"])


def store_plan_actions(path: Path, actions: PlanActions) -> None:
    content = io.BytesIO()
    np.savez_compressed(content, format=FORMAT, actions=actions)
    write_atomically(path, content.getvalue())


def cache_plan_actions(task: Task, actions: PlanActions) -> None:
    with contextlib.suppress(InputError):  # a cache that cannot be written only costs time
        store_plan_actions(cached_plans(task), actions)


@lru_cache(maxsize=16)
def passive_baselines(site: Site) -> Trajectory:
    """No regulation on the forecast, by day."""
    return replay(site, None)


def replay(site: Site, actions: PlanActions | None) -> Trajectory:
    """The plans that `actions` make, by day; without any, the passive baselines."""
    days = days_of(site)
    simulator, rows = Simulator(site, days, len(days)), np.arange(len(days))
    simulator.choose_days(rows, rows)
    steps = iter(() if actions is None else actions.astype(np.float64))
    for kind in (BASELINE,) if actions is None else (BASELINE, DAY_AHEAD):
        played = actions is not None and (kind == DAY_AHEAD or declares_baseline(site))
        simulator.begin(kind, simulator.record, rows, simulator.new_trajectory())
        while not simulator.finished:
            simulator.step(next(steps) if played else simulator.no_action)
    return simulator.record
