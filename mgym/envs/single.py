"""The environment behind `gym.make`."""

from typing import Any

import gymnasium as gym
import numpy as np
from numpy.typing import NDArray

from ..site.yaml_files import SiteLike
from .episodes.batch import first_reward
from .factory import METADATA, day_option, require_render_mode, set_up, signals_of
from .tasks import Action, load_task


class MicrogridEnv(gym.Env[Any, Any]):
    """One episode of one microgrid. docs/environments.md describes its arguments and spaces."""

    metadata = METADATA

    def __init__(
        self,
        task: str,
        site: SiteLike | None = None,
        split: str = "train",
        observation: str = "vector",
        render_mode: str | None = None,
        episode_days: int | None = None,
        signals: bool = False,
    ) -> None:
        require_render_mode(render_mode)
        self.task = load_task(task, site, episode_days)
        self._episodes, self._observer = set_up(self.task, split, observation, 1, recording=True)
        self._signals = signals_of(self._episodes, signals)
        self.observation_names = self._observer.names
        self.observation_space = self._observer.space
        self.action_space = self.task.action_space
        self.render_mode = render_mode
        self._action_shape = (len(self.task.action_names),)
        self._blank_ledger = dict.fromkeys(self._episodes.lines, 0.0)
        self._seeded = False

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        day = day_option(options)
        super().reset(seed=seed)
        if seed is None and not self._seeded:
            seed = int(self.np_random.integers(2**63))
        self._episodes.reset(None if seed is None else [seed], None if day is None else [day])
        self._seeded = True
        return self._observer.first(), {"day": str(self._episodes.dates[0])}

    def step(self, action: Action) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        episodes = self._episodes
        booked = episodes.book(action, self._action_shape)
        # Growing a new dict, or a keyword for zip, would each cost a twentieth of the step.
        ledger = self._blank_ledger.copy()
        ledger.update(zip(episodes.lines, booked.tolist()[0]))  # noqa: B905
        reward = first_reward(booked, self.task.reward_scale)
        info = {"ledger": ledger}
        if signals := self._signals:
            info["signals"] = dict(zip(signals.names, signals.taken()[:, 0].tolist(), strict=True))
        return self._observer.first(), reward, episodes.done, False, info

    def render(self) -> NDArray[np.uint8] | None:
        if self.render_mode is None:
            return None
        from .rendering.picture import draw  # matplotlib is slow to import

        return draw(self._episodes, 0)
