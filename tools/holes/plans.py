"""Only the real day's violations count, so a plan may break limits for free."""

import cvxpy as cp
from numpy.typing import ArrayLike

from mgym import Site
from mgym_baselines.model import (
    Commitment,
    DayAheadPlan,
    Program,
    RealTimeOperation,
    Schedule,
    Switching,
)
from mgym_baselines.model.markets.reserve import Reserve
from mgym_baselines.policies.mpc.day import Mpc
from mgym_baselines.scheduling import Formulation
from mgym_baselines.solving.solvers import Solver
from mgym_baselines.views import View

_LIMITS = ("discomfort", "battery_deficit", "thermal_deficit")


class FreePlanner(Mpc):
    """Plans the bid and the offer that suit a second schedule, which alone has to keep limits."""

    charged = False

    def __init__(self) -> None:
        super().__init__()
        self.luck: list[float] = []
        """By day, what the bid won on the spread. Its mean is zero, and it would drown the gain."""

    def plan(self, view: View) -> Schedule:
        plan, real, program = self.once("both", self._both_schedules)
        program.solve(Solver("highs", gap=0.01), plan.horizon(view), real.horizon(view))
        return plan.schedule()

    def decide(self, view: View) -> ArrayLike:
        timing = self.task.site.timing
        if view["interval"] == timing.intervals_per_day - 1:
            spread = view["real_time_price"] - view["day_ahead_price"]
            self.luck.append(float(timing.interval_hours * spread @ view["bid_kw"]))
        return super().decide(view)

    def _both_schedules(self) -> tuple[DayAheadPlan, RealTimeOperation, Program]:
        site = self.task.site
        plan = DayAheadPlan(site, True, "exact", "exact")
        real = RealTimeOperation(site, plan.inputs.steps, "relaxed", "exact", plan=plan)
        objective = sum(real.costs.values()) + plan.steering
        objective += self.charged * sum(plan.costs[line] for line in _LIMITS)
        constraints = plan.constraints + real.constraints
        return plan, real, Program(objective, constraints, [plan.inputs, real.inputs])


class ChargedPlanner(FreePlanner):
    """The same, with the plan's own breaches at their prices."""

    charged = True


class FreeCommitter(Mpc):
    """On a feeder, `mpc` asks reserve of its scenarios alone. This frees the plan's flows too."""

    def planning_problem(
        self, site: Site, offers: bool, commitment: Commitment, switching: Switching
    ) -> Formulation:
        problem = super().planning_problem(site, offers, commitment, switching)
        ties = sum(each.steering for each in problem.model.blocks if each.steering is not None)
        model = problem.model
        model.steering = cp.Constant(0.0) + ties
        return Formulation.of(model)


class ChargedCommitter(Mpc):
    """`mpc`, with the reserve that its plan lacks at its price."""

    def planning_problem(
        self, site: Site, offers: bool, commitment: Commitment, switching: Switching
    ) -> Formulation:
        problem = super().planning_problem(site, offers, commitment, switching)
        reserve = problem.model.find(Reserve)
        assert reserve
        return problem.adding(reserve.costs["reserve"])
