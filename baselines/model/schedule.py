"""What a method decides."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mgym import Task

from ..views import Floats, View


class Schedule(NamedTuple):
    """What to ask for, by step and asset. The names are those of `Task.action_for`."""

    charge_kw: Floats
    setpoint_c: Floats
    running: NDArray[np.bool_]
    output_kw: Floats
    interrupt_kw: Floats
    capacity_kw: Floats
    offer_kw: float = 0.0

    def action(self, task: Task, view: View, step: int) -> NDArray[np.float32]:
        by_step = {name: getattr(self, name)[step] for name in self._fields[:-1]}
        return task.action_for(view, offer_kw=self.offer_kw, **by_step)

    def since(self, step: int) -> "Schedule":
        return self._replace(**{name: getattr(self, name)[step:] for name in self._fields[:-1]})
