"""The compiled batch behind `gym.make_vec`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space, iterate

from ..compiled import Floats
from ..errors import InputError, require_choice, require_whole_number
from ..site.yaml_files import SiteLike
from .factory import METADATA, day_option, require_render_mode, set_up, signals_of
from .tasks import load_task

Info = dict[str, Any]

_AUTORESET_MODES = (AutoresetMode.NEXT_STEP.value, AutoresetMode.SAME_STEP.value)


class MicrogridVectorEnv(VectorEnv[Any, Any, Any]):
    """In lockstep. After `reset(seed=k)`, env i plays what a single env does at k + i."""

    metadata = {**METADATA, "autoreset_mode": AutoresetMode.NEXT_STEP}  # noqa: RUF012

    def __init__(
        self,
        task: str,
        num_envs: int = 1,
        site: SiteLike | None = None,
        split: str = "train",
        observation: str = "vector",
        render_mode: str | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        threads: int = 1,
        episode_days: int | None = None,
        signals: bool = False,
    ) -> None:
        require_whole_number("threads", threads, 1)
        require_whole_number("num_envs", num_envs, 1)
        mode = autoreset_mode.value if isinstance(autoreset_mode, AutoresetMode) else autoreset_mode
        require_choice("autoreset_mode", mode, _AUTORESET_MODES)
        require_render_mode(render_mode)
        self.task = load_task(task, site, episode_days)
        self.num_envs, self.render_mode = num_envs, render_mode
        self.metadata = {**self.metadata, "autoreset_mode": AutoresetMode(mode)}
        self._episodes, self._observer = set_up(
            self.task,
            split,
            observation,
            num_envs,
            recording=render_mode is not None,
            threads=threads,
        )
        self._signals = signals_of(self._episodes, signals)
        self.observation_names = self._observer.names
        self.single_observation_space = self._observer.space
        self.single_action_space = self.task.action_space
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self._action_shape = (num_envs, len(self.task.action_names))
        self._everywhere = np.ones(num_envs, bool)
        self._everywhere.flags.writeable = False  # every info shares it
        self._blank_ledger = self._with_masks(dict.fromkeys(self._episodes.lines))
        self._seeded = False

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: Info | None = None
    ) -> tuple[Any, Info]:
        """`seed` and the option `day` take one value for all envs, or one or None for each."""
        options = dict(options or {})
        if not np.all(options.pop("reset_mask", True)):
            raise InputError("A batch runs in lockstep, so reset_mask must be true for every env.")
        day = day_option(options)
        days = None if day is None else one_each("day", day, self.num_envs)
        self._episodes.reset(self._seeds_from(seed), days)
        self._seeded = True
        return self._observer.batch(), self._with_masks({"day": self._episodes.dates})

    def step(self, actions: Any) -> tuple[Any, Floats, Any, Any, Info]:
        never = np.zeros(self.num_envs, bool)
        if self._episodes.done and self._seeded:
            observations, info = self.reset()
            return observations, np.zeros(self.num_envs), never.copy(), never, info
        rewards, booked = self._episodes.step(actions, self._action_shape)
        observations = self._observer.batch()
        ended = ~never if self._episodes.done else never.copy()
        ledger = self._blank_ledger.copy()
        ledger.update(zip(self._episodes.lines, booked.T))  # noqa: B905 (as in the single env)
        info = {"ledger": ledger, "_ledger": self._everywhere}
        if signals := self._signals:
            by_name = dict(zip(signals.names, signals.taken(), strict=True))
            info |= self._with_masks({"signals": self._with_masks(by_name)})
        if self._episodes.done and self.metadata["autoreset_mode"] is AutoresetMode.SAME_STEP:
            last = np.fromiter(iterate(self.observation_space, observations), object, self.num_envs)
            observations, fresh = self.reset()
            info = fresh | self._with_masks({"final_obs": last, "final_info": info})
        return observations, rewards, ended, never, info

    def render(self) -> tuple[Any, ...] | None:
        if self.render_mode is None:
            return None
        from .rendering.picture import draw  # matplotlib is slow to import

        return tuple(draw(self._episodes, env) for env in range(self.num_envs))

    def _seeds_from(self, seed: Any) -> list[int | None] | None:
        """None if all envs go on with their streams."""
        if self._seeded and seed is None:
            return None
        seeds = one_each("seed", seed, self.num_envs)
        if self._seeded and all(each is None for each in seeds):
            return None
        for each in (each for each in seeds if each is not None):
            require_whole_number("seed", each, 0)
        if np.ndim(seed) == 0:
            first = int(self.np_random.integers(2**62) if seed is None else seed)
            super().reset(seed=first)
            return [first + index for index in range(self.num_envs)]
        if self._seeded:
            return seeds
        return [int(self.np_random.integers(2**62)) if each is None else each for each in seeds]

    def _with_masks(self, info: Info) -> Info:
        """Gymnasium pairs each key with a mask of the envs that have it."""
        return info | {f"_{key}": self._everywhere for key in info}


def one_each(name: str, given: Any, envs: int) -> list[Any]:
    values = list(given) if np.ndim(given) else [given] * envs
    if len(values) != envs:
        raise InputError(f"{name} has {len(values)} entries for {envs} envs.")
    return values
