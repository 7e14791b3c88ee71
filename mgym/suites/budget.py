"""The envs that a learner is given, and the count of their steps."""

from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode

from ..envs.tasks import Task
from ..envs.vector import Info, MicrogridVectorEnv
from ..errors import InputError, require_choice, require_extra
from ..plugins import plugins
from ..wrappers import shaped as with_shaping

_OPTIONS = ("observation", "signals", "autoreset_mode", "threads", "split")
_SEEDS_APART = 2**32
"""Env i of a batch takes the seed plus i, so runs with the seeds 0 and 1 would share their days."""


class OverBudget(BaseException):
    """It stops a learner, so a learner's own `except Exception` must not catch it."""


class Envs:
    """Call it for a batch of the task's `train` split. The steps of all its batches are counted."""

    def __init__(self, task: Task, most_steps: int, seed: int) -> None:
        self.task, self.steps = task, 0
        self.uses: list[str] = []
        """A learner adds to it what it has beyond these steps."""
        self._most_steps, self._seed_offset = most_steps, seed * _SEEDS_APART
        self._batches: list[_CountedBatch] = []

    def __call__(
        self, num_envs: int = 1, *, sb3: bool = False, shaped: bool = False, **options: Any
    ) -> Any:
        """With `sb3` it is Stable-Baselines3's `VecEnv`, and else Gymnasium's `VectorEnv`."""
        for name in options:
            require_choice("option of envs", name, ("sb3", "shaped", *_OPTIONS))
        if (split := options.get("split", "train")) != "train":
            raise InputError(
                f"A learner has only the split 'train', not {split!r}. Yield a policy now and "
                "then, and mgym scores it on 'validation'."
            )
        if sb3:
            require_extra("sb3=True", "agents", "stable_baselines3")
            options["autoreset_mode"] = AutoresetMode.SAME_STEP
        self._batches.append(counted := _CountedBatch(self, num_envs, **options))
        batch = with_shaping(counted) if shaped else counted
        return plugins("adapters")["sb3"].load()(batch) if sb3 else batch

    def __deepcopy__(self, memo: object) -> "Envs":
        """The copy of a batch counts too."""
        return self

    @property
    def were_shaped(self) -> bool:
        return any(each._episodes.has_twin for each in self._batches)

    def _spend(self, steps: int) -> None:
        if self.steps + steps > self._most_steps:
            raise OverBudget
        self.steps += steps


class _CountedBatch(MicrogridVectorEnv):
    """No wrapper, so that `unwrapped` counts too."""

    def __init__(self, envs: Envs, num_envs: int, **options: Any) -> None:
        super().__init__(envs.task.id, num_envs, **options)
        self.seed_offset = envs._seed_offset
        """Added to every seed. A twin that is to meet the same days needs it."""
        self._envs, self._first_seed = envs, sum(each.num_envs for each in envs._batches)

    def reset(self, *, seed: Any = None, options: Info | None = None) -> tuple[Any, Info]:
        episodes, named = self._episodes, np.ravel((options or {}).get("day", ()))
        for day in (each for each in named.tolist() if each is not None):
            if episodes.days.row_of(day) not in episodes.days.rows_to_draw("train"):
                raise InputError(f"A learner has only the split 'train', and {day} is not in it.")
        return super().reset(seed=seed, options=options)

    def step(self, actions: Any) -> Any:
        if not self._episodes.done:  # otherwise it only resets
            self._envs._spend(self.num_envs)
        return super().step(actions)

    def _seeds_from(self, seed: Any) -> list[int | None] | None:
        """Without a seed, a run still repeats."""
        if not self._seeded and all(each is None for each in np.ravel(seed)):
            seed = self._first_seed
        seeds = super()._seeds_from(seed)
        return seeds and [None if each is None else int(each) + self.seed_offset for each in seeds]
