"""The optimum with the day known, under the same rules: the bound, and a schedule that nears it."""

from dataclasses import replace
from functools import partial

import cvxpy as cp
import numpy as np

from mgym import Clairvoyant, Site, Task

from .demand import unregulated_demand_kw
from .model import DayAheadPlan, Outlook, Program, RealTimeOperation, Schedule, SiteModel
from .optimiser import Optimiser
from .solvers import MILP_SOLVERS, SolveError, Solver, require_number, solver_named
from .views import Floats, View


class Hindsight(Optimiser, Clairvoyant):
    def __init__(
        self, milp_solver: str = "highs", nodes: int = 1, gap: float = 1e-4, seconds: float = 300.0
    ) -> None:
        """The search stops after `nodes`, or within `gap` of the money at stake."""
        super().__init__()
        require_number("gap", gap)
        self._gap = gap
        self._solver = solver_named(
            "milp_solver", milp_solver, MILP_SOLVERS, nodes=nodes, seconds=seconds
        )
        self._schedules: dict[str, Schedule] = {}

    def foresee(self, view: View, future: View) -> float:
        day, self._schedules = self.once("day", lambda: KnownDay(self.task)), {}
        outlooks = [model.outlook(view) for model in day.plans.values()]
        timing = self.task.site.timing
        outlooks.append(
            Outlook.even(day.real.site, future, day.real.inputs.steps, timing.intraday_minutes)
        )
        solver = replace(self._solver, gap=self._gap * _money_at_stake(day.real, outlooks[-1]))
        try:
            bound = day.program.solve(solver, *outlooks).lower_bound
        except SolveError:
            self.fallbacks += 1
            return float("-inf")
        models: dict[str, SiteModel] = {**day.plans, "intraday": day.real}
        self._schedules = {stage: model.schedule() for stage, model in models.items()}
        self._future = future
        return bound

    def plan(self, view: View) -> Schedule:
        stage = self.task.stage_of(view)
        if not self._schedules:
            raise SolveError("the day was not solved")
        if stage == "day_ahead" and "intraday" not in self.task.stages:
            return self._followable_plan(view)
        return self._schedules[stage]

    def _followable_plan(self, view: View) -> Schedule:
        """The bound lets real rooms leave their plan. Thermostats do not, so plan for those."""
        model, program = self.once("plan", lambda: _plan_to_follow(self.task.site))
        site, future = self.task.site, self._future
        known = {
            "surprise_kw": unregulated_demand_kw(site, view) - unregulated_demand_kw(site, future),
            "real_time_price": future["real_time_price"],
        }
        program.solve(replace(self._solver, nodes=Solver.nodes), model.outlook(view | known))
        return model.schedule()

    def operate(self, view: View) -> Schedule:
        charge_kw, setpoint_c, _ = self.plan(view)
        return Schedule(charge_kw[view["interval"] :], setpoint_c[view["interval"] :])


class KnownDay:
    """A trajectory for each stage from the policy's first, coupled by baseline, bid and offer."""

    def __init__(self, task: Task) -> None:
        site = task.site
        self.plans: dict[str, DayAheadPlan] = {}
        if "baseline" in task.stages:
            self.plans["baseline"] = DayAheadPlan(site, offers=False)
        if task.plans:
            self.plans["day_ahead"] = DayAheadPlan(site, True, self.plans.get("baseline"))
        plan = self.plans.get("day_ahead")
        self.real = RealTimeOperation(site, site.timing.intervals_per_day, "exact", plan)
        models = [*self.plans.values(), self.real]
        objective, inputs = sum(self.real.costs.values()), [model.inputs for model in models]
        constraints = [each for model in models for each in model.constraints]
        if plan and "intraday" not in task.stages:
            constraints += _batteries_follow(plan, self.real)
        self.program = Program(objective, constraints, inputs)


def _money_at_stake(model: SiteModel, day: Outlook) -> float:
    """What the site's whole range of power is worth over the day."""
    least_kw, most_kw = model.grid_range_kw(day)
    return float(day.hours * np.abs(day.mean("day_ahead_price")) @ (most_kw - least_kw))


def _batteries_follow(plan: DayAheadPlan, real: RealTimeOperation) -> list[cp.Constraint]:
    if not plan.batteries or not real.batteries:
        return []
    grid = plan.site.grid
    if grid.import_limit_kw is None and grid.export_limit_kw is None:
        return [real.batteries.net_kw == real.from_plan(plan.batteries.net_kw)]
    return [  # a grid limit may cut them back
        real.batteries.charge_kw <= real.from_plan(plan.batteries.charge_kw),
        real.batteries.discharge_kw <= real.from_plan(plan.batteries.discharge_kw),
    ]


def _plan_to_follow(site: Site) -> tuple[DayAheadPlan, Program]:
    model = DayAheadPlan(site, offers=True)
    parts = range(site.timing.intervals_in(site.timing.day_ahead_minutes))
    delivering = model.cost_of_delivering([partial(_surprise_kw, part) for part in parts])
    return model, Program(
        minimise=sum(model.costs.values()) + delivering + model.tie_break,
        subject_to=model.constraints,
        inputs=[model.inputs],
    )


def _surprise_kw(part: int, day: Outlook) -> Floats:
    """By how much the real day falls short of the forecast, in one interval of each step."""
    return np.asarray(day.view["surprise_kw"][day.edges[:-1] + part])
