"""One batch over several sites."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gymnasium.vector import VectorEnv
from gymnasium.vector.utils import batch_space

from ..errors import InputError, require_whole_number
from .tasks import Task, load_task
from .vector import Info, MicrogridVectorEnv, one_each

Batch = VectorEnv[Any, Any, Any]


def make_batch(task: str, num_envs: int = 1, site: Any = None, **options: Any) -> Batch:
    """What `gym.make_vec` calls. A list of sites shares the envs evenly, in its order."""
    if not isinstance(site, list | tuple):
        return MicrogridVectorEnv(task, num_envs, site, **options)
    if not site:
        raise InputError("The list of sites is empty.")
    require_whole_number("num_envs", num_envs, len(site))
    tasks = [load_task(task, each, options.get("episode_days")) for each in site]
    _require_alike(tasks)
    counts = map(len, np.array_split(range(num_envs), len(site)))
    return SeveralSites(
        [
            MicrogridVectorEnv(task, count, each.site, **options)
            for each, count in zip(tasks, counts, strict=True)
        ]
    )


def _require_alike(tasks: Sequence[Task]) -> None:
    """That one policy can play them in lockstep.

    Raises:
        InputError: If they differ in their kinds of asset, their steps or their episodes' length.
    """
    first, *others = tasks
    for task in others:
        for what, own in _traits_of(task).items():
            if own != (wanted := _traits_of(first)[what]):
                raise InputError(
                    f"Sites that are played together need the same {what}. {first.site.name} has "
                    f"{wanted}, and {task.site.name} has {own}."
                )


def _traits_of(task: Task) -> dict[str, object]:
    """An entry's last word tells its asset's kind, as in `battery.charge`."""
    timing = task.site.timing
    planning = timing.day_ahead_minutes, timing.hour_ahead_minutes
    return {
        "actions": ", ".join(name.rpartition(".")[2] for name in task.action_names),
        "days in an episode": task.site.episode_days,
        "step in minutes": timing.intraday_minutes,
        "planning steps in minutes": planning if task.site.trades_day_ahead else None,
    }


class SeveralSites(Batch):
    """A batch for each site, side by side. Names and spaces are those of the first."""

    def __init__(self, batches: Sequence[Batch]) -> None:
        self.batches, first = tuple(batches), batches[0]
        cores: list[Any] = [each.unwrapped for each in batches]
        self.tasks = tuple(each.task for each in cores)
        self.observation_names = cores[0].observation_names
        for number, core in enumerate(cores[1:], 2):
            if differing := _entries_of(core).items() ^ _entries_of(cores[0]).items():
                raise InputError(
                    f"Site {number}, {core.task.site.name}, has other observations than the first "
                    f"({', '.join(sorted({name for name, _ in differing})[:4])}), so they cannot "
                    "be played together."
                )
        self._ends = np.cumsum([each.num_envs for each in batches])
        self.num_envs, self.metadata = int(self._ends[-1]), first.metadata
        self.render_mode = first.render_mode
        self.single_observation_space = first.single_observation_space
        self.single_action_space = first.single_action_space
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)

    def wrapped(self, wrapper: Callable[[Any], Any]) -> "SeveralSites":
        """With each site's batch behind one of mgym's wrappers."""
        return SeveralSites([wrapper(each) for each in self.batches])

    def reset(self, *, seed: Any = None, options: Info | None = None) -> tuple[Any, Info]:
        """As in one site's batch, env i gets the seed plus i."""
        if seed is not None and np.ndim(seed) == 0:
            require_whole_number("seed", seed, 0)
            seed = [int(seed) + index for index in range(self.num_envs)]
        seeds, days = (
            self._shared_out(one_each(name, given, self.num_envs))
            for name, given in (("seed", seed), ("day", (options or {}).get("day")))
        )
        starts = [
            batch.reset(seed=own, options=(options or {}) | {"day": day if any(day) else None})
            for batch, own, day in zip(self.batches, seeds, days, strict=True)
        ]
        observations, info = map(self._joined, zip(*starts, strict=True))
        return observations, info

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, Info]:
        if np.shape(actions)[:1] != (self.num_envs,):
            raise InputError(f"The actions should have a row for each of the {self.num_envs} envs.")
        shares = zip(self.batches, self._shared_out(actions), strict=True)
        steps = [batch.step(own) for batch, own in shares]
        observations, rewards, ended, cut, info = map(self._joined, zip(*steps, strict=True))
        return observations, rewards, ended, cut, info

    def render(self) -> tuple[Any, ...] | None:
        return tuple(frame for each in self.batches for frame in each.render() or ()) or None

    def _shared_out(self, values: Any) -> list[Any]:
        starts = 0, *self._ends[:-1]
        return [values[start:end] for start, end in zip(starts, self._ends, strict=True)]

    def _joined(self, parts: Sequence[Any]) -> Any:
        """Where a site lacks a line of the ledger, its envs have zero, and false in its mask."""
        if not isinstance(parts[0], dict):
            return np.concatenate(parts)
        known = {key: values for part in parts for key, values in part.items()}
        return {
            key: self._joined(
                [
                    part[key] if key in part else np.zeros(batch.num_envs, like.dtype)
                    for part, batch in zip(parts, self.batches, strict=True)
                ]
            )
            for key, like in known.items()
        }


def _entries_of(core: MicrogridVectorEnv) -> dict[str, object]:
    """Those of the dict with their shapes, and the kinds of the vector's with their number."""
    spaces = getattr(core.single_observation_space, "spaces", {})
    kinds = [name.rpartition(".")[2] for name in core.observation_names]
    shapes: dict[str, object] = {name: each.shape for name, each in spaces.items()}
    return shapes | {kind: kinds.count(kind) for kind in kinds if kind not in shapes}
