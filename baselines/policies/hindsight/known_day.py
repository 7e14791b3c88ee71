"""The problem behind the bound."""

from collections.abc import Callable
from dataclasses import replace

import cvxpy as cp
import numpy as np

from mgym import Task

from ...model import Commitment, DayAheadPlan, Program, RealTimeOperation, SiteModel, Switching
from ...model.assets.battery import Batteries
from ...solving.solvers import Solution, Solver
from ...views import View

USUAL_GAP = 1e-4
_RELAXED_GAP = 0.02
"""Fractions of on and off are far from any schedule, so a long search would buy little."""
_TRACE_KW = 1e-3


class KnownDay:
    """A trajectory for each stage from the policy's first, coupled by baseline, bid and offer.

    On/off groups may be a fraction on.
    """

    def __init__(
        self,
        task: Task,
        penalty: Callable[[Task, "KnownDay"], cp.Expression] | None = None,
        may_waste: bool = True,
    ) -> None:
        """With `may_waste`, batteries may discharge into curtailed PV, which saves binaries."""
        site, baseline, plan = task.site, None, None
        self.convex = bool(site.feeder or site.timing.hour_ahead_minutes)
        """Then nothing is binary, and the feeder is cones."""
        self.switches = any(zone.on_off for zone in site.zones)
        form: tuple[Commitment, Switching] = ("convex" if self.convex else "exact", "relaxed")
        self.models: dict[str, SiteModel] = {}
        if "baseline" in task.stages:
            baseline = self.models["baseline"] = DayAheadPlan(site, False, *form)
        if task.plans:
            plan = self.models["day_ahead"] = DayAheadPlan(site, True, *form, baseline)
        # Interruptions that are known an hour ahead could be ordered then.
        stage = "hour_ahead" if site.timing.hour_ahead_minutes else "real_time"
        self.real = RealTimeOperation(site, site.timing.intervals_per_day, *form, stage, plan)
        self.models["intraday"] = self.real
        constraints = [each for model in self.models.values() for each in model.constraints]
        if plan and not task.operates and not site.timing.hour_ahead_minutes:
            for planned, block in zip(plan.asset_blocks, self.real.asset_blocks, strict=True):
                constraints += block.following(planned, self.real)
        for model in () if may_waste else self.models.values():
            if batteries := model.find(Batteries):
                constraints += model.connection.discharging_within_the_limit(
                    -batteries.total_kw, batteries.most_supply_kw
                )
        objective = sum(self.real.costs.values())
        if penalty:
            objective += penalty(task, self)
        inputs = [model.inputs for model in self.models.values()]
        self._program = Program(objective, constraints, inputs)

    def solve(self, solver: Solver, view: View, future: View, gap: float = USUAL_GAP) -> Solution:
        """A search stops within `gap` of the money at stake."""
        horizons = [
            model.horizon(future if model is self.real else view) for model in self.models.values()
        ]
        gap = (max(gap, _RELAXED_GAP) if self.switches else gap) * self._money_at_stake(future)
        solver = Solver("clarabel") if self.convex else replace(solver, gap=gap)
        return self._program.solve(solver, *horizons)

    def wastes_for_pay(self, future: View) -> bool:
        """Whether its last solution did so, where a price is below zero or curtailment has one."""
        site, limit_kw = self.real.site, self.real.site.grid.export_limit_kw
        lowest = min(future[name].min() for name in ("day_ahead_price", "real_time_price"))
        if self.convex or limit_kw is None or (lowest >= 0 and not site.penalties.curtailment):
            return False
        wasted_kw = (
            np.minimum(-batteries.total_kw.value, -limit_kw - model.demand_kw.value)
            for model in self.models.values()
            if (batteries := model.find(Batteries))
        )
        return any(each.max() > _TRACE_KW for each in wasted_kw)

    def _money_at_stake(self, future: View) -> float:
        """What the site's whole range of power is worth over the day."""
        day = self.real.horizon(future)
        least_kw, most_kw = self.real.connection.range_kw(day)
        return float(day.hours * np.abs(day.mean("day_ahead_price")) @ (most_kw - least_kw))
