"""The `random` reference policy."""

import numpy as np
from numpy.typing import ArrayLike

from mgym import Policy, Task


class Random(Policy):
    """Uniform over the action space."""

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        self._generator = np.random.default_rng(seed)

    def act(self, observation: object) -> ArrayLike:
        return self._generator.uniform(-1, 1, len(self.task.action_names)).astype(np.float32)
