"""What the single and the vector env share: a task's episodes, and a way to observe them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ..data.days import days_of
from ..errors import InputError, require_choice
from ..plugins import plugins
from ..progress import progress_bar
from ..simulator.state import Trajectory
from .dict_observation import DictObserver
from .episodes import Episodes
from .plans import PlanActions, cache_plan_actions, passive_baselines, replay, stored_plan_actions
from .tasks import Task, planning_only
from .vector_observation import VectorObserver

Observer = VectorObserver | DictObserver
OBSERVERS: dict[str, type[Observer]] = {"vector": VectorObserver, "dict": DictObserver}
METADATA = {"render_modes": ["rgb_array"], "render_fps": 8}


def set_up(
    task: Task, split: str, observation: str, size: int, recording: bool
) -> tuple[Episodes, Observer]:
    require_choice("observation", observation, OBSERVERS)
    days_of(task.site).rows_in(split)  # a wrong split is refused before any planning
    given = passive_baselines(task.site) if task.plans else _papers_plans(task)
    episodes = Episodes(task, split, size, given, recording)
    return episodes, OBSERVERS[observation](episodes.simulator)


def day_option(options: Mapping[str, Any] | None) -> Any:
    for key in options or {}:
        require_choice("reset option", key, ["day"])
    return (options or {}).get("day")


@lru_cache(maxsize=16)
def papers_plan_actions(task: Task) -> PlanActions:
    """Shipped for the named tasks; for another site, solved once and cached."""
    actions = stored_plan_actions(task)
    if actions is None:
        actions = solve_papers_plans(task)
        cache_plan_actions(task, actions)
    return actions


@lru_cache(maxsize=16)
def _papers_plans(task: Task) -> Trajectory:
    return replay(task.site, papers_plan_actions(task))


def solve_papers_plans(task: Task) -> PlanActions:
    task, site, policy = planning_only(task), task.site, plugins("policies")[task.method].load()()
    episodes, observer = set_up(task, str(days_of(site).splits[0]), "dict", 1, recording=False)
    plans = []
    with progress_bar(f"Planning the days of {site.name}", len(episodes.days)) as advance:
        for day in episodes.days.dates:
            episodes.reset([0], [day])
            policy.reset(task, 0)
            actions = []
            while not episodes.done:
                actions.append(policy.act(observer.first()))
                episodes.step(actions[-1], actions[-1].shape)
            if policy.fallbacks:
                raise InputError(
                    f"The paper's optimiser found no day-ahead plan for {site.name} on {day}, so "
                    "there is none to follow. Check the site, or use a task that plans."
                )
            plans.append(actions)
            advance(1)
    return np.ascontiguousarray(np.array(plans).swapaxes(0, 1))
