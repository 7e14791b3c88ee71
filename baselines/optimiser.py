"""What every optimising policy shares: following its schedule, and falling back safely."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mgym import Policy, Task

from .model import Schedule
from .solvers import SolveError
from .views import View

Built = TypeVar("Built")


class Optimiser(Policy):
    """Plans each planning stage at its start, and decides anew at each step of operation.

    Where a solve fails, it counts a fallback and takes the zero action: for the whole stage when
    planning, for one step in operation.
    """

    observation = "dict"

    def __init__(self) -> None:
        self._built: dict[str, Any] = {}
        self._built_for: Task | None = None
        self._schedule: Schedule | None = None

    @abstractmethod
    def plan(self, view: View) -> Schedule: ...

    @abstractmethod
    def operate(self, view: View) -> Schedule:
        """A schedule from now on. Only its first step is carried out."""

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        if task != self._built_for:
            self._built, self._built_for = {}, task

    def act(self, view: View) -> ArrayLike:
        timing, step = self.task.site.timing, 0
        if self.task.stage_of(view) == "intraday":
            self._schedule = self._attempt(self.operate, view)
        elif view["interval"] == 0:
            self._schedule = self._attempt(self.plan, view)
        else:
            step = view["interval"] // timing.intervals_in(timing.day_ahead_minutes)
        if self._schedule is None:
            return self.task.action_for(view)
        charge_kw, setpoint_c, running, offer_kw = self._schedule
        return self.task.action_for(
            view, charge_kw[step], setpoint_c[step], offer_kw, running[step]
        )

    def last_pattern(self, view: View) -> NDArray[np.bool_]:
        """What runs from now on, by the last step's schedule; for want of one, by the plan."""
        if self._schedule is None or view["interval"] == 0:
            return np.roll(view["plan_power_kw"] > 0, -view["interval"], axis=0)
        return np.roll(self._schedule.running, -1, axis=0)

    def once(self, name: str, build: Callable[[], Built]) -> Built:
        """What `build` makes, kept for as long as the task stays the same."""
        if name not in self._built:
            self._built[name] = build()
        return self._built[name]

    def _attempt(self, solve: Callable[[View], Schedule], view: View) -> Schedule | None:
        try:
            return solve(view)
        except SolveError:
            self.fallbacks += 1
            return None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_built": {}}  # solved problems do not pickle
