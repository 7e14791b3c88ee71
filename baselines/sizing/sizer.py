"""What the policies of the sizing tasks share."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from mgym import InputError, Task
from mgym.sizing import BatteryCase, StoreCase

from ..solving.per_unit import PerUnit
from ..solving.solvers import SolveError
from ..views import View


class Sizer(PerUnit):
    """Where a solve fails, it counts a fallback and takes size zero."""

    scope = None
    stages: tuple[str, ...] = ("battery_sizing", "store_sizing")

    @abstractmethod
    def size(self, case: BatteryCase | StoreCase) -> tuple[float, ...]: ...

    def reset(self, task: Task, seed: int) -> None:
        if task.stages[0] not in self.stages:
            raise InputError(
                f"This policy plays {' and '.join(self.stages)}, and {task.id} has none."
            )
        super().reset(task, seed)

    def decide(self, view: View) -> ArrayLike:
        try:
            size = self.size(self.task.case_of(view))[:2]
        except SolveError:
            self.fallbacks, size = self.fallbacks + 1, (0.0, 0.0)
        return np.divide(size, self.task.largest_size).clip(0, 1)
