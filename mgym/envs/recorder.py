"""All that no action changes in a batch of episodes, for a plug-in that simulates them itself."""

from typing import NamedTuple

import numpy as np

from ..compiled import Floats, Singles
from ..data.splits import SEALED
from ..errors import InputError, require_whole_number
from .episodes.sizing import SizingEpisodes
from .factory import dict_observer, set_up
from .tasks import Task, View


class Recording(NamedTuple):
    """Of episodes that `passive` has played."""

    start: View
    """The first observations, in their dict form."""
    future: View
    """Their series, with what really comes in place of every forecast."""
    vectors: Singles
    """The vector observations, by step, env and entry."""
    ledger: dict[str, Floats]
    """Each line's sum, by env."""


class Recorder:
    """Plays `passive` on `num_envs` episodes of a task's `split` at a time.

    Raises:
        InputError: For a sizing task, or the split `sealed`.
    """

    def __init__(self, task: Task, split: str, num_envs: int) -> None:
        require_whole_number("num_envs", num_envs, 1)
        if task.sizes or split == SEALED:
            raise InputError(f"The split '{split}' of {task.id} has no series to record.")
        self._episodes, self._vector = set_up(task, split, "vector", num_envs, recording=False)
        self._no_action = np.zeros((num_envs, len(task.action_names)))
        self._dict = dict_observer(self._episodes)
        self.observation_names = self._vector.names

    def record(self, seed: int) -> Recording:
        """The episodes that a batch from `gym.make_vec` plays after `reset(seed=seed)`."""
        require_whole_number("seed", seed, 0)
        episodes, size = self._episodes, len(self._no_action)
        assert not isinstance(episodes, SizingEpisodes)
        episodes.reset(range(seed, seed + size), None)
        start, future = self._dict.batch(), self._dict.futures()  # type: ignore[union-attr]
        vectors, booked = [], np.zeros((size, len(episodes.lines)))
        while not episodes.done:
            vectors.append(self._vector.batch())
            booked += episodes.step(self._no_action, self._no_action.shape)[1]
        ledger = dict(zip(episodes.lines, booked.T, strict=True))
        return Recording(start, future, np.array(vectors), ledger)
