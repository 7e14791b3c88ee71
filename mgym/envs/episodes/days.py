"""A batch of simulated days, and the order of their stages."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...compiled import Floats
from ...core.context import BASELINE, DAY_AHEAD, HOUR_AHEAD, STAGES
from ...data.days import SingleDays
from ...simulator.simulator import Simulator
from ...simulator.stages import real_stage
from ...simulator.state import Trajectory
from ..tasks import Task
from .batch import Batch, Integers, OwnDays
from .stage_costs import StageCosts


class PriorPlans(NamedTuple):
    """What the stages before a policy's first have left, by day."""

    plan: Trajectory
    """The day-ahead plan, or for a policy that makes it, the passive baseline."""
    revised: Trajectory | None = None
    solve: Callable[[Integers], None] | None = None
    """Fills in those rows, where plans do not ship."""


class DayEpisodes(Batch):
    days: SingleDays
    books_changes = True
    """A stage books only what it changes of the plan's cost, so rewards sum to the real one."""

    def __init__(
        self,
        task: Task,
        split: str,
        size: int,
        prior: PriorPlans,
        recording: bool,
        threads: int = 1,
        own: OwnDays | None = None,
    ) -> None:
        super().__init__(task, split, size, own)
        simulator = Simulator(task.site, self.days, size, threads)
        self.lines = simulator.lines
        self._prior = prior
        self._played = [STAGES.index(name) for name in task.stages]
        self._real = real_stage(task.site)
        self.records = {
            kind: simulator.new_trajectory() for kind in self._played if kind != self._real
        }
        self.records[self._real] = simulator.new_trajectory(recording)
        self._per_hour = task.site.timing.intervals_in(60)
        self._run_on(simulator)

    @property
    def stage(self) -> str:
        return STAGES[self.simulator.stage.kind]

    def reset(self, seeds: Sequence[int | None] | None, days: Sequence[object] | None) -> None:
        rows, keys = self._draw(seeds, days)
        if self._prior.solve:
            self._prior.solve(rows if days else self._split_rows)
        self._choose_days(rows, keys)
        self._begin(self._played[0], self._prior.revised or self._prior.plan, rows)
        self.simulator.day_ahead_plan, self.done = self._prior.plan, False

    def _run_on(self, simulator: Simulator[SingleDays]) -> None:
        self.simulator, self._stage_costs = simulator, StageCosts(simulator, list(self.records))

    def _choose_days(self, rows: Integers, keys: Integers) -> None:
        self.simulator.choose_days(rows, keys)

    def _play(self, actions: Floats) -> Floats:
        booked = self._advance(actions)
        while self.simulator.stage.kind not in self._played and not self.done:
            booked += self._advance(self.simulator.unplayed_actions())
        return booked

    def _advance(self, actions: Floats) -> Floats:
        """One step of the simulator, and then on to whichever stage is next."""
        simulator, kind, now = self.simulator, self.simulator.stage.kind, self.simulator.interval
        booked = self.signals.step(simulator, actions) if self.signals else simulator.step(actions)
        if len(self.records) > 1 and self.books_changes:
            self._stage_costs.subtract_planned(booked, simulator.stage, now)
        if simulator.interval % self._per_hour:
            return booked
        if kind == HOUR_AHEAD:
            simulator.come_back(self.records[self._real])
        elif simulator.finished and kind == self._real:
            self.done = True
        elif simulator.finished:
            later = HOUR_AHEAD if HOUR_AHEAD in self._played else self._real
            following = DAY_AHEAD if kind == BASELINE else later
            self._begin(following, simulator.record, np.arange(simulator.size))
        elif kind == self._real and HOUR_AHEAD in self._played:
            simulator.look_ahead(self.records[HOUR_AHEAD])
        return booked

    def _begin(self, kind: int, plan: Trajectory, rows: Integers) -> None:
        self.simulator.begin(kind, plan, rows, self.records[kind])
        if kind == HOUR_AHEAD:
            self.simulator.look_ahead(self.records[kind])
