"""A batch of episodes of many days, which have one stage and no plan."""

from collections.abc import Sequence

from ...compiled import Floats
from ...core.context import OPERATION, STAGES
from ...data.long_days import LongDays
from ...simulator.simulator import Simulator
from ..tasks import Task
from .batch import Batch, OwnDays


class LongEpisodes(Batch):
    days: LongDays

    def __init__(
        self,
        task: Task,
        split: str,
        size: int,
        recording: bool,
        threads: int = 1,
        own: OwnDays | None = None,
    ) -> None:
        super().__init__(task, split, size, own)
        self.simulator = Simulator(task.site, self.days, size, threads)
        self.lines = self.simulator.lines
        self._no_plan, self._record = self.simulator.plan, self.simulator.new_trajectory(recording)

    @property
    def stage(self) -> str:
        return STAGES[OPERATION]

    def reset(self, seeds: Sequence[int | None] | None, days: Sequence[object] | None) -> None:
        rows, keys = self._draw(seeds, days)
        self.simulator.choose_days(rows, keys)
        self.simulator.begin(OPERATION, self._no_plan, rows, self._record)
        self.done = False

    def _play(self, actions: Floats) -> Floats:
        simulator = self.simulator
        booked = self.signals.step(simulator, actions) if self.signals else simulator.step(actions)
        if simulator.interval == simulator.intervals:
            self.done = simulator.finished
            if not self.done:
                simulator.pass_midnight()
        return booked
