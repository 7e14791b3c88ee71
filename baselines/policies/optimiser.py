"""What every optimising policy shares: following its schedule, and falling back safely."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mgym import Task

from ..model import SCOPE, Horizon, Schedule
from ..solving.per_unit import PerUnit
from ..solving.solvers import SolveError
from ..views import Floats, View

Built = TypeVar("Built")


class Optimiser(PerUnit):
    """Decides at the start of a planning stage or an hour, and anew at each step of operation.

    Where a solve fails, it counts a fallback and takes the zero action: until it
    decides next.
    """

    scope = SCOPE

    def __init__(self) -> None:
        self._built: dict[str, Any] = {}
        self._built_for: Task | None = None
        self._schedule: Schedule | None = None

    @abstractmethod
    def plan(self, view: View) -> Schedule | None: ...

    def revise(self, view: View) -> Schedule | None:
        """A schedule for the coming hour. A method without that stage keeps its plan."""
        return None

    @abstractmethod
    def operate(self, view: View) -> Schedule | None:
        """A schedule from now on. Only its first step is carried out."""

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        if self.task != self._built_for:
            self._built, self._built_for = {}, self.task

    def decide(self, view: View) -> ArrayLike:
        stage, timing = self.task.stage_of(view), self.task.site.timing
        if stage in ("intraday", "real_time"):
            solve, since = self.operate, 0
        elif stage == "hour_ahead":
            solve, since = self.revise, view["interval"] % timing.intervals_in(60)
        else:
            solve, since = self.plan, view["interval"]
        if since == 0:
            self._schedule = self._attempt(solve, view)
        if self._schedule is None:
            return self.task.action_for(view)
        step = since // timing.intervals_in(timing.step_minutes(stage))
        return self._schedule.action(self.task, view, step)

    def intentions(self) -> dict[str, Floats]:
        return self.units.restored(self._schedule.by_interval()) if self._schedule else {}

    def last_pattern(self, now: Horizon) -> NDArray[np.bool_]:
        """What runs from now on, by the last step's schedule; for want of one, by the plan."""
        rolling = self.task.stage_of(now.view) == "intraday" and now.view["interval"] > 0
        if self._schedule is None or "running" not in self._schedule or not rolling:
            return now.at_ends("plan_power_kw") > 0
        return np.roll(self._schedule["running"], -1, axis=0)

    def once(self, name: str, build: Callable[[], Built]) -> Built:
        """What `build` makes, kept for as long as the task stays the same."""
        if name not in self._built:
            self._built[name] = build()
        return self._built[name]

    def _attempt(self, solve: Callable[[View], Schedule | None], view: View) -> Schedule | None:
        try:
            return solve(view)
        except SolveError:
            self.fallbacks += 1
            return None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_built": {}}  # solved problems do not pickle
