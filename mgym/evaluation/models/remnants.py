"""A saved model has lost its wrappers. What it still holds shows whether any of them mattered."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ...envs.tasks import Task
from ...envs.wrappers.dead_bands import DeadBands
from ...errors import InputError, warn
from ..replay import batch_for

_WITH_STATISTICS = "Load it with them: PPO.load(path, env=VecNormalize.load(stats, env))."
_WITH_WRAPPERS = "Load it with an env behind the same wrappers: PPO.load(path, env=env)."
_PROGRESS = ("time", "period_left", "interval")
"""Entries of the two vectors and of the dict that tell how far an episode has come."""


def require_own_spaces(inner: Any, task: Task, form: str) -> None:
    """`inner` is what lies beneath all wrappers that can be seen: a vector env, or the model."""
    seen, own = inner.observation_space, batch_for(task, form, 1)[1].space
    if _outline(seen) != _outline(own):
        raise InputError(
            f"The model learned on other observations than {task.id} has on {task.site.name}: "
            f"{seen!s:.100}, not {own!s:.100}. If wrappers made them so, they are gone. "
            + _WITH_WRAPPERS
        )
    given = inner.action_space
    if isinstance(given, spaces.Box) and given not in (task.action_space, DeadBands(task).space):
        raise InputError(
            f"The model learned on other actions than {task.id} has on {task.site.name}: "
            f"{given!s:.100}, not {task.action_space}. If wrappers made them so, they are gone. "
            + _WITH_WRAPPERS
        )


def require_learned_statistics(model: Any, layer: Any) -> None:
    """A normaliser that was made anew has seen next to nothing, whatever the model has."""
    own, envs = vars(layer), vars(layer).get("num_envs", 1)
    if "obs_rms" not in own or not own.get("norm_obs", True):
        return
    running = own["obs_rms"]
    for each in running.values() if isinstance(running, dict) else [running]:
        is_preset = each.count < 1 and np.any(each.mean)
        if each.count < min(3 * envs, getattr(model, "num_timesteps", 0)) and not is_preset:
            raise InputError(
                f"The model's {type(layer).__name__} is new, so it lacks the statistics of the "
                f"model's training. {_WITH_STATISTICS}"
            )


def require_raw_observations(model: Any, task: Task, form: str) -> None:
    """For a model that will be played on them."""
    last, original = (getattr(model, name, None) for name in ("_last_obs", "_last_original_obs"))
    if last is None and original is None:
        return
    names = batch_for(task, "vector", 1)[1].names
    is_raw = None if last is None else _is_raw(last, names)
    if is_raw is False:
        raise InputError(
            "The model was trained on changed or normalised observations, and comes without the "
            f"wrapper that made them so, or its statistics. {_WITH_STATISTICS}"
        )
    if is_raw or original is None:
        return
    # Only VecNormalize makes an on-policy model keep an original.
    normalised = not hasattr(model, "replay_buffer") or _kept_the_latest(model, task, form, names)
    if normalised:
        raise InputError(
            "The model was trained behind VecNormalize, probably on normalised observations, and "
            f"comes without its statistics. {_WITH_STATISTICS} If it normalised only rewards, "
            "you may also load the model with no env."
        )
    if normalised is None:
        warn(
            type(model).__name__,
            "It is played on raw observations, though mgym cannot tell whether it learned on "
            f"those. If it had normalising statistics: {_WITH_STATISTICS}",
        )


def _outline(space: Any) -> Any:
    """The bounds of a dict's entries depend on the site, and a model need not stay on one."""
    if isinstance(space, spaces.Dict):
        return {name: each.shape for name, each in space.items()}
    return space


def _is_raw(observations: Any, names: tuple[str, ...]) -> bool | None:
    """The time of day lies on a circle. None if it is missing, or is not all that was seen."""
    if isinstance(observations, dict):
        is_changed = "vector" in observations and _is_raw(observations["vector"], names) is False
        return False if is_changed else None
    if "time_sin" not in names or observations.shape[-1] != len(names):
        return None
    circle = (observations[..., names.index(name)] for name in ("time_sin", "time_cos"))
    return bool(np.allclose(np.hypot(*circle), 1, atol=1e-4))


def _kept_the_latest(model: Any, task: Task, form: str, names: tuple[str, ...]) -> bool | None:
    """An off-policy model keeps the observation after its last step if it was behind VecNormalize,
    and else the one before. None if it is neither, as after a reset in mid-training."""

    def progress(seen: Any) -> Any:
        entries = seen if isinstance(seen, dict) else dict(zip(names, seen.T, strict=False))
        return next((np.ravel(entries[name]) for name in _PROGRESS if name in entries), None)

    if (kept := progress(model._last_original_obs)) is None:
        return None
    (episodes, observer), course = batch_for(task, form, 1), []
    episodes.reset([0], None)
    while not episodes.done:
        course.append(progress(observer.batch())[0])
        episodes.step(rest := np.zeros((1, len(task.action_names)), np.float32), rest.shape)
    steps = model.num_timesteps // len(kept)
    after, before = (np.allclose(kept, course[(steps - back) % len(course)]) for back in (0, 1))
    return None if after == before else after
