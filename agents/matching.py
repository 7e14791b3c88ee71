"""A network on another site than its own. Assets are matched by kind and place, not by name."""

from collections.abc import Mapping, Sequence
from typing import Any

import gymnasium as gym

from mgym import InputError, Task

from .network import Head
from .thresholds import Thresholds


def spaces_of(task: Task) -> dict[str, list[str]]:
    env = gym.make(task.id, site=task.site, split="all")  # which needs the least data
    observations = list(env.get_wrapper_attr("observation_names"))
    return {"actions": list(task.action_names), "observations": observations}


def head_on(task: Task, head: Head, trained: Mapping[str, Any]) -> Head:
    """`trained` has the `task` that the head was made for, and its `spaces_of`."""
    own = spaces_of(task)
    renamed = _matched(task, own, trained)
    if not isinstance(head, Thresholds):
        return head
    outputs = [_renamed(name, renamed) for name in head.output_names]
    return head.on(task, own["observations"], outputs)


def heads_on(others: Sequence[Task], head: Head, task: Task) -> list[Head]:
    """For training on further sites beside that of `task`."""
    return [head_on(each, head, {"task": task.id, **spaces_of(task)}) for each in others]


def _matched(task: Task, own: dict[str, list[str]], trained: Mapping[str, Any]) -> dict[str, str]:
    """For each asset that it was trained with, the site's of the same kind and place.

    An entry's last word tells its asset's kind, as in `battery.charge`.
    """
    pairs = [pair for kind in own for pair in zip(trained[kind], own[kind], strict=False)]
    assets = {old.rpartition(".")[0]: new.rpartition(".")[0] for old, new in pairs}
    # An asset that keeps its name keeps its part, so none may move to another's place.
    renamed = {old: new for old, new in assets.items() if old and new and new not in assets}
    for kind, names in own.items():
        if [_renamed(name, renamed) for name in trained[kind]] != names:
            differing = sorted(set(names) ^ set(trained[kind])) or ["their order"]
            raise InputError(
                f"The agent was trained on {trained['task']}, and {task.id} on "
                f"{task.site.name} has other {kind} ({', '.join(differing[:4])}). "
                "Train one for it with `mgym train`."
            )
    return renamed


def _renamed(entry: str, assets: dict[str, str]) -> str:
    asset, dot, word = entry.rpartition(".")
    return assets.get(asset, asset) + dot + word
