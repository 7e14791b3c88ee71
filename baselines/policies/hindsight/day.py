"""The optimum with the day known, under the same rules: the bound, and a schedule that nears it."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mgym import Clairvoyant, Site, Task

from ...estimates.flexible import unregulated_demand_kw
from ...model import Commitment, DayAheadPlan, Horizon, RealTimeOperation, Schedule, Switching
from ...options import require_number
from ...scheduling import Formulation, Scheduler, SearchLimits
from ...solving.solvers import MILP_SOLVERS, USUAL_SECONDS, SolveError, Solver, solver_named
from ...views import Floats, View
from ..mpc.day import Mpc
from ..optimiser import Optimiser
from .known_day import USUAL_GAP, KnownDay
from .looseness import why_loose

_FORECASTS = (
    *("outdoor_c", "irradiance_kw_m2", "pv_kw", "wind_kw", "load_kw", "shares", "order_kw"),
    "real_time_price",
)
_LONGER = 300
"""So many times the nodes, on the rare days on which it takes more binaries to bar waste."""


class Hindsight(Optimiser, Clairvoyant):
    def __init__(
        self,
        milp_solver: str = "highs",
        nodes: int = 1,
        gap: float = USUAL_GAP,
        seconds: float = USUAL_SECONDS,
    ) -> None:
        """The search stops after `nodes`, or within `gap` of the money at stake."""
        super().__init__()
        require_number("gap", gap)
        self._gap = gap
        self._solver = solver_named(
            "milp_solver", milp_solver, MILP_SOLVERS, nodes=nodes, seconds=seconds
        )
        self._mpc = Mpc(milp_solver, seconds, comfort="priced")
        self._schedules: dict[str, Schedule] = {}

    def foresee(self, view: View, future: View) -> float:
        view, future = self.units.view(view), self.units.view(future)
        site, day = self.task.site, self.once("day", lambda: KnownDay(self.task))
        own = (name for block in day.real.asset_blocks for name in block.forecast_entries)
        self._schedules, self._future, self._foreseen = {}, future, (*_FORECASTS, *own)
        try:
            solution = day.solve(self._solver, view, future, self._gap)
            if day.wastes_for_pay(future):
                day = self.once("day without waste", lambda: KnownDay(self.task, may_waste=False))
                longer = replace(self._solver, nodes=_LONGER * self._solver.nodes)
                relaxed_bound, solution = (
                    solution.lower_bound,
                    day.solve(longer, view, future, self._gap),
                )
                solution = solution._replace(lower_bound=max(relaxed_bound, solution.lower_bound))
        except SolveError:
            self.fallbacks += 1
            return float("-inf")
        self.fallbacks += solution.timed_out
        self.why_loose = why_loose(site, solution, not self.task.operates)
        self._relaxed = day.convex or day.switches
        if not self._relaxed:
            self._schedules = {stage: model.schedule() for stage, model in day.models.items()}
        return solution.lower_bound / self.units.money

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        self._mpc.reset(self.task, seed)
        self._relaxed = False

    def decide(self, view: View) -> ArrayLike:
        """Where stages take turns, `mpc` plays: a day ahead on the forecast, then foreseeing."""
        if not self.task.site.timing.hour_ahead_minutes:
            return super().decide(view)
        before, plans = self._mpc.fallbacks, self.task.stage_of(view) in ("baseline", "day_ahead")
        if not plans:
            view = self._known(view) if self.task.operates else self._known_after_this_hour(view)
        action = self._mpc.act(view)
        self.fallbacks += self._mpc.fallbacks - before
        return action

    def plan(self, view: View) -> Schedule:
        stage = self.task.stage_of(view)
        if self._relaxed:
            if stage not in self._schedules:
                self._schedules[stage] = self._scheduled_with_foresight(view)
        elif not self._schedules:
            raise SolveError("the day was not solved")
        elif stage == "day_ahead" and not self.task.operates:
            return self._followable_plan(view)
        return self._schedules[stage]

    def operate(self, view: View) -> Schedule:
        return self.plan(view).since(view["interval"])

    def _known(self, view: View) -> View:
        return view | {name: self._future[name] for name in self._foreseen}

    def _known_after_this_hour(self, view: View) -> View:
        """The real-time rule corrects the forecast's error, so a plan must not do that as well."""
        end = view["interval"] + self.task.site.timing.intervals_in(60)
        return self._known(view) | {
            name: np.concatenate([view[name][:end], self._future[name][end:]])
            for name in ("pv_kw", "wind_kw", "load_kw")
        }

    def _scheduled_with_foresight(self, view: View) -> Schedule:
        """The bound's fractions are no schedule. So plan, or operate, for the real day."""
        site, plans = self.task.site, self.task.stage_of(view) != "intraday"
        known = self._known(view) | {"interval": 0}
        if plans:
            known["day_ahead_price"] = known["real_time_price"]
        formulate = partial(_real_day, site, plans)
        scheduler = self.once(
            f"{plans=}", lambda: Scheduler(site, formulate, "exact", SearchLimits())
        )
        start = None if plans else view["plan_power_kw"] > 0
        solver = replace(self._solver, nodes=Solver.nodes)
        return scheduler.solve(solver, scheduler.model.horizon(known), start)

    def _followable_plan(self, view: View) -> Schedule:
        """The bound lets real rooms leave their plan. Thermostats do not, so plan for those."""
        site, future, formulate = (
            self.task.site,
            self._future,
            partial(_plan_to_follow, self.task.site),
        )
        scheduler = self.once("plan", lambda: Scheduler(site, formulate, "exact", SearchLimits()))
        known = {
            "surprise_kw": unregulated_demand_kw(site, view) - unregulated_demand_kw(site, future),
            "real_time_price": future["real_time_price"],
        }
        solver = replace(self._solver, nodes=Solver.nodes)
        return scheduler.solve(solver, scheduler.model.horizon(view | known))


def _real_day(site: Site, plans: bool, commitment: Commitment, switching: Switching) -> Formulation:
    if plans:
        return Formulation.of(DayAheadPlan(site, False, commitment, switching))
    steps = site.timing.intervals_per_day
    return Formulation.of(RealTimeOperation(site, steps, commitment, switching))


def _plan_to_follow(site: Site, commitment: Commitment, switching: Switching) -> Formulation:
    model = DayAheadPlan(site, True, commitment, switching)
    parts = range(site.timing.intervals_in(site.timing.day_ahead_minutes))
    return Formulation.of(
        model, model.cost_of_delivering([partial(_surprise_kw, part) for part in parts])
    )


def _surprise_kw(part: int, day: Horizon) -> Floats:
    """By how much the real day falls short of the forecast, in one interval of each step."""
    return np.asarray(day.view["surprise_kw"][day.edges[:-1] + part])
