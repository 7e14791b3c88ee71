"""Actions in which a learner's noise does less harm."""

from typing import Any

import numpy as np
from gymnasium.spaces import Box

from ..tasks import Task

_BANDS = {"setpoint": (-2.0, 0.0)}
"""By the last word of an entry's name. Discomfort starts right below a set-point's zero, and most
learners start with a noise of 1."""


class DeadBands:
    """Within its band, an entry asks for exactly nothing new. An action begins at either end."""

    def __init__(self, task: Task) -> None:
        kinds = (name.replace("_", ".").rpartition(".")[2] for name in task.action_names)
        self._low, self._high = np.array([_BANDS.get(each, (0, 0)) for each in kinds], np.float32).T
        self.space = Box(self._low - 1, self._high + 1)

    def __call__(self, action: Any) -> Any:
        try:
            given = np.asarray(action)
            fits = given.shape[-1:] == self._low.shape
            return given - given.clip(self._low, self._high) if fits else action
        except (TypeError, ValueError):
            return action  # for the env to refuse
