"""The three stages as one policy."""

from functools import partial

from mgym.toolkit import Scope

from ...estimates.flexible import LOAD_KINDS
from ...model import Horizon, Schedule
from ...policies.optimiser import Optimiser
from ...scheduling import Scheduler, SearchLimits
from ...solving.solvers import MILP_SOLVERS, USUAL_SECONDS, solver_named
from ...views import View
from .problems import day_ahead, hour_ahead, with_hard_reserve
from .real_time import real_time_schedule


class Fan(Optimiser):
    scope = Scope(
        *LOAD_KINDS,
        *("batteries", "batteries.ageing", "generators", "aggregators"),
        *("carbon.price", "reserve", "feeder", "virtual_store"),
    )
    """Its real-time rule has to know every power."""
    fixed: frozenset[str] = frozenset()
    """`batteries` or `aggregators`, if they are to keep their day-ahead power (Table 2)."""

    def __init__(self, milp_solver: str = "highs", seconds: float = USUAL_SECONDS) -> None:
        super().__init__()
        self._solver = solver_named("milp_solver", milp_solver, MILP_SOLVERS, seconds=seconds)

    def plan(self, view: View) -> Schedule:
        scheduler = self.scheduler_for(self.task.stage_of(view))
        return scheduler.solve(
            self._solver.for_committing(self.task.site), scheduler.model.horizon(view)
        )

    def revise(self, view: View) -> Schedule:
        scheduler, minutes = (
            self.scheduler_for("hour_ahead"),
            self.task.site.timing.step_minutes("hour_ahead"),
        )
        horizon = Horizon.even(scheduler.model.site, view, 60 // minutes, minutes)
        return scheduler.solve(self._solver, horizon)

    def operate(self, view: View) -> Schedule:
        return real_time_schedule(self.task.site, view, self.fixed)

    def scheduler_for(self, stage: str) -> Scheduler:
        def build() -> Scheduler:
            site = with_hard_reserve(self.task.site)
            if stage == "hour_ahead":
                return Scheduler(site, partial(hour_ahead, site, self.fixed), "planned", None)
            return Scheduler(
                site, partial(day_ahead, site, stage == "day_ahead"), "exact", SearchLimits()
            )

        return self.once(stage, build)
