"""An episode of each task, as its env renders it, and the fronts that ship."""

from typing import Any

import gymnasium as gym
from PIL import Image

from mgym import Task
from mgym.evaluation.fronts import Front
from mgym.report.fronts import front_plot
from mgym.report.pictures import save_picture
from mgym.toolkit import as_policy

from .markdown import DOCS
from .stand_ins import playable
from .tasks import name_of, newest_tasks

_DAYS = {"UrbanIntraday": "2022-06-01", "HomesMonth": "2016-09-12/home1"}
"""The README's day, and one with summer's prices. Others lie in the middle of `validation`."""


def draw_episodes() -> None:
    for task in newest_tasks():
        picture = Image.fromarray(_played(task).render()).quantize(64)
        picture.save(DOCS / "tasks" / f"{name_of(task.id)}.png", optimize=True)


def draw_fronts() -> None:
    for front in (each for task in newest_tasks() for each in Front.shipped(task.id)):
        path = DOCS / "tasks" / f"{name_of(front.task)}-{front.against}.png"
        save_picture(front_plot(front), path)


def _played(task: Task) -> Any:
    length = 4 if task.site.has_long_episodes else None
    name, task = name_of(task.id), playable(task)
    env: Any = gym.make(
        task.id, site=task.site, observation="dict", render_mode="rgb_array", episode_days=length
    )
    task, days = env.unwrapped.task, env.unwrapped.task.days("validation")
    day = _DAYS.get(name, days[len(days) // 2])
    view, ended = env.reset(seed=0, options={"day": day})[0], task.sizes
    policy = as_policy("passive" if task.sizes else "mpc", task)
    policy.reset(task, 0)
    while not ended:
        view, _, ended, *_rest = env.step(policy.act(view))
    return env
