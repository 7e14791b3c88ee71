"""What a method decides."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mgym import Task

from ..views import Floats, View


class Schedule(dict[str, Any]):
    """For keywords of `Task.action_for`, what to ask for, by step and asset."""

    lengths: NDArray[np.int64] | None = None
    """Of its steps, in intervals, if it was solved for."""

    def action(self, task: Task, view: View, step: int) -> NDArray[np.float32]:
        return task.action_for(view, **{name: values[step] for name, values in self.items()})

    def since(self, step: int) -> "Schedule":
        return Schedule({name: values[step:] for name, values in self.items()})

    def by_interval(self) -> dict[str, Floats]:
        """Without `lengths`, only its first step is known to last an interval."""
        lengths = np.ones(1, int) if self.lengths is None else self.lengths
        return {name: np.repeat(each[: len(lengths)], lengths, 0) for name, each in self.items()}
