"""Whether a site looks like those on which an agent was trained."""

import logging
from typing import Any

import gymnasium as gym
import numpy as np

from mgym import Task, load_task

from .arrays import Array
from .network import Network, inputs_for

_EPISODES, _MOST_STEPS = 6, 1000
_FAR = 4.0
"""In standard deviations of training, as one entry's root mean square in the median episode. At
home, no shipped agent has one above 3."""


def warn_if_far(description: dict[str, Any], network: Network, task: Task) -> None:
    """By its loads, weather, prices and episodes. It cannot notice what no observation shows."""
    own = description.get("task"), description.get("site")
    if own == (task.id, task.site.name) and task.site == load_task(task.id).site:
        return
    far = {name: each for name, each in distances(network, task).items() if each > _FAR}
    if far:
        worst = max(far, key=far.__getitem__)
        logging.getLogger("mgym").warning(
            "%s on %s is far from what the agent was trained on: its %s lies %.0f standard "
            "deviations away. Compare the agent with rule, or train one there with `mgym train`.",
            *(task.id, task.site.name, worst, far[worst]),
        )


def distances(network: Network, task: Task) -> dict[str, float]:
    """By entry of the observation, for those that two unlike policies see alike."""
    names, idle = _observed(task, 0.0)
    unmoved = (idle == _observed(task, 0.5)[1]).all(axis=0)
    scaled = network.normalisation(inputs_for(network.head, idle))
    by_episode = np.mean(scaled.reshape(-1, _EPISODES, scaled.shape[1]) ** 2, axis=0)
    squares = np.median(by_episode, axis=0)  # so that one wild day does not count
    places = np.arange(len(names))[getattr(network.head, "kept", slice(None))]
    own = zip(places, np.sqrt(squares).tolist(), strict=False)
    return {names[place]: distance for place, distance in own if unmoved[place]}


def _observed(task: Task, noise: float) -> tuple[list[str], Array]:
    """The entries' names, and a row for each early step of some episodes under random actions.

    The days are named, or a site of one's own would first have all its plans solved.
    """
    known = task.days("all")
    days = [known[each] for each in np.linspace(0, len(known) - 1, _EPISODES).astype(int)]
    envs = gym.make_vec(task.id, _EPISODES, site=task.site, split="all")
    seen, rows = envs.reset(seed=0, options={"day": days})[0], []
    generator, shape = np.random.default_rng(0), (_EPISODES, len(task.action_names))
    for _ in range(_MOST_STEPS):
        rows.append(seen.copy())
        seen, _, ended, *_ = envs.step(generator.uniform(-noise, noise, shape))
        if ended[0]:
            break
    return envs.unwrapped.observation_names, np.concatenate(rows)  # type: ignore[attr-defined]
