"""Model-predictive control: the true objective, over the rest of the day, on the best forecast."""

from functools import partial

import numpy as np
from scipy.stats import norm

from mgym import Site
from mgym.physics import thermal_matrices

from .model import DayAheadPlan, Outlook, Program, RealTimeOperation, Schedule
from .optimiser import Optimiser
from .solvers import MILP_SOLVERS, solver_named
from .views import Floats, View

_FINE_HOURS = 2
"""At least this far ahead, steps are intervals. Later ones are hours, which solve faster."""
_ERROR_QUANTILES = norm.ppf((np.arange(7) + 0.5) / 7)


class Mpc(Optimiser):
    def __init__(self, milp_solver: str = "highs", seconds: float = 300.0) -> None:
        super().__init__()
        self._solver = solver_named("milp_solver", milp_solver, MILP_SOLVERS, seconds=seconds)

    def plan(self, view: View) -> Schedule:
        stage, site = self.task.stage_of(view), self.task.site
        model, program = self.once(stage, lambda: planning_milp(site, stage == "day_ahead"))
        program.solve(self._solver, model.outlook(view))
        return model.schedule()

    def operate(self, view: View) -> Schedule:
        site = self.task.site
        model, program = self.once("intraday", lambda: operating_lp(site))
        outlook = Outlook(site, view, _edges(site, view["interval"]))
        program.solve(self._solver, outlook)
        return _without_short_stops(model, outlook)


def planning_milp(site: Site, offers: bool) -> tuple[DayAheadPlan, Program]:
    """The paper's plan with the day's end priced, and with the risk that an offer curtails PV."""
    model = DayAheadPlan(site, offers)
    risk = model.cost_of_delivering([partial(_forecast_error_kw, q) for q in _ERROR_QUANTILES])
    return model, Program(
        minimise=sum(model.costs.values()) + risk + model.tie_break,
        subject_to=model.constraints,
        inputs=[model.inputs],
    )


def operating_lp(site: Site) -> tuple[RealTimeOperation, Program]:
    model = RealTimeOperation(site, len(_edges(site, 0)) - 1, "relaxed")
    return model, Program(
        minimise=sum(model.costs.values()) + model.tie_break,
        subject_to=model.constraints,
        inputs=[model.inputs],
    )


def _without_short_stops(model: RealTimeOperation, now: Outlook) -> Schedule:
    """Fractions of on and off hide the cost of switching. Idle a unit where that is cheaper."""
    schedule = model.schedule()
    if not model.zones:
        return schedule
    setpoint_c = schedule.setpoint_c.copy()
    for index, zone in enumerate(model.site.zones):
        stopped = np.logical_and.accumulate(model.zones.power_kw.value[:, index] <= zone.min_kw / 2)
        switches = 1 if stopped[now.hours > 0].all() else 2
        idling = model.zones.cost_of_idling[stopped, index].sum()
        cheaper = idling < switches * zone.rooms * zone.switching_cost
        if stopped[0] and now.view["running"][index] and cheaper:
            k_per_kw = thermal_matrices(zone, now.hours[0])[0, -1]
            setpoint_c[0, index] = model.zones.air_c.value[0, index] + k_per_kw * zone.min_kw / 2
    return schedule._replace(setpoint_c=setpoint_c)


def _edges(site: Site, now: int) -> np.ndarray:
    """Always as many edges: single intervals up to a full hour, then hours, then midnight again."""
    per_hour = site.timing.intervals_in(60)
    fine = now + np.arange((_FINE_HOURS + 1) * per_hour)
    first_hour = fine[-1] // per_hour
    hourly = (first_hour + 1 + np.arange(24 - _FINE_HOURS)) * per_hour
    edges = np.concatenate([np.minimum(fine, first_hour * per_hour), hourly])
    return np.minimum(edges, site.timing.intervals_per_day)


def _forecast_error_kw(quantile: float, now: Outlook) -> Floats:
    errors, pv_kw, load_kw = now.site.forecast_errors, now.mean("pv_kw"), now.mean("load_kw")
    return quantile * np.hypot(errors.pv.day_ahead * pv_kw, errors.load.day_ahead * load_kw)
