"""The method of Wang et al. (2019): a day-ahead MILP, then a rolling MILP that holds its bill."""

from functools import partial

import cvxpy as cp

from mgym import InputError, Site

from ...model import Commitment, DayAheadPlan, Program, RealTimeOperation, Schedule, Switching
from ...model.markets.energy import Settlement
from ...policies.optimiser import Optimiser
from ...scheduling import Formulation, Scheduler, SearchLimits
from ...solving.solvers import MILP_SOLVERS, USUAL_SECONDS, solver_named
from ...views import View

_SCHEDULERS = ("decomposition", "milp")
_HARD = 100
"""Eq. 28-29 are hard. A price this many times the site's keeps them wherever they can be kept."""
_RUNNING_COSTS = (
    *("day_ahead_energy", "real_time_energy", "transmission", "carbon"),
    *("wear", "ageing", "switching"),
)
"""The lines that count in the plan, and not in eq. 31."""


class Wang(Optimiser):
    def __init__(
        self,
        scheduler: str = "decomposition",
        milp_solver: str = "highs",
        nodes: int = 200,
        seconds: float = USUAL_SECONDS,
    ) -> None:
        """The scheduler `milp` hands the plain problem to the solver, for up to `nodes`."""
        super().__init__()
        if scheduler not in _SCHEDULERS:
            raise InputError.unknown("scheduler", scheduler, _SCHEDULERS)
        self._decomposes = scheduler == "decomposition"
        self._solver = solver_named(
            "milp_solver", milp_solver, MILP_SOLVERS, nodes=nodes, seconds=seconds
        )

    def plan(self, view: View) -> Schedule:
        stage, limits = self.task.stage_of(view), SearchLimits() if self._decomposes else None
        site = self.once("site", lambda: with_hard_comfort(self.task.site))
        formulate = partial(day_ahead_milp, site, stage == "day_ahead")
        scheduler = self.once(stage, lambda: Scheduler(site, formulate, "exact", limits))
        return scheduler.solve(self._solver, scheduler.model.horizon(view))

    def operate(self, view: View) -> Schedule:
        site = self.once("site", lambda: with_hard_comfort(self.task.site))
        limits, formulate = (
            SearchLimits.rolling() if self._decomposes else None,
            partial(rolling_milp, site),
        )
        scheduler = self.once("intraday", lambda: Scheduler(site, formulate, "relaxed", limits))
        horizon = scheduler.model.horizon(view)
        return scheduler.solve(self._solver, horizon, self.last_pattern(horizon))


def with_hard_comfort(site: Site) -> Site:
    return site.replace(penalties={"discomfort": _HARD * site.penalties.discomfort})


def day_ahead_milp(
    site: Site, offers: bool, commitment: Commitment, switching: Switching
) -> Formulation:
    """Eq. 23-30, with the day's end priced."""
    return Formulation.of(DayAheadPlan(site, offers, commitment, switching))


def rolling_milp(site: Site, commitment: Commitment, switching: Switching) -> Formulation:
    """Eq. 31-32 over the rest of the day: each step's bill as near to the planned one as can be."""
    model = RealTimeOperation(site, site.timing.intervals_per_day, commitment, switching)
    settlement = model.find(Settlement)
    assert settlement
    imbalances = settlement.imbalances()
    priced_limits = sum(money for line, money in model.costs.items() if line not in _RUNNING_COSTS)
    program = Program(
        cp.sum(imbalances) + priced_limits + model.steering, model.constraints, [model.inputs]
    )
    return Formulation(model, program, imbalances)
