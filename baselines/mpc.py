"""Model-predictive control: the true objective, over the rest of the day, on the best forecast."""

from functools import partial

import numpy as np
from scipy.stats import norm

from mgym import InputError, Site

from .model import Commitment, DayAheadPlan, Outlook, RealTimeOperation, Schedule, Switching
from .optimiser import Optimiser
from .scheduling import Care, Effort, Formulation, Scheduler
from .solvers import MILP_SOLVERS, solver_named
from .views import Floats, View

_FINE_HOURS = 2
"""At least this far ahead, steps are intervals. Later ones are hours, which solve faster."""
_ERROR_QUANTILES = norm.ppf((np.arange(7) + 0.5) / 7)
_COMFORT_WEIGHTS = {"kept": (1.5, 4.0), "priced": (1.0, 1.0)}
"""In planning and in operation. Chosen on the validation split."""
_LASTING_ERROR = 3**0.5
"""Half the width of the uniform error that has a standard deviation of 1."""


class Mpc(Optimiser):
    def __init__(
        self, milp_solver: str = "highs", seconds: float = 300.0, comfort: str = "kept"
    ) -> None:
        """On/off groups' comfort is `kept` as well as by a thermostat, or only `priced`."""
        super().__init__()
        if comfort not in _COMFORT_WEIGHTS:
            raise InputError.unknown("comfort", comfort, _COMFORT_WEIGHTS)
        self._planning_weight, self._operating_weight = _COMFORT_WEIGHTS[comfort]
        self._solver = solver_named("milp_solver", milp_solver, MILP_SOLVERS, seconds=seconds)

    def plan(self, view: View) -> Schedule:
        stage, site = self.task.stage_of(view), self.task.site
        formulate = partial(planning_milp, site, stage == "day_ahead")
        # Later stages that follow the plan switch on/off groups whatever the real weather.
        followed = "intraday" not in self.task.stages
        doubt_c = followed * _LASTING_ERROR * site.forecast_errors.temperature.day_ahead
        care = Care(self._planning_weight, doubt_c)
        scheduler = self.once(stage, lambda: Scheduler(site, formulate, "exact", Effort(), care))
        return scheduler.solve(self._solver, scheduler.model.outlook(view))

    def operate(self, view: View) -> Schedule:
        site, formulate = self.task.site, partial(operating_lp, self.task.site)
        scheduler = self.once(
            "intraday",
            lambda: Scheduler(
                site, formulate, "relaxed", Effort.rolling(), Care(self._operating_weight)
            ),
        )
        outlook = Outlook(site, view, _edges(site, view["interval"]))
        return scheduler.solve(self._solver, outlook, self.last_pattern(view))


def planning_milp(
    site: Site, offers: bool, commitment: Commitment, switching: Switching
) -> Formulation:
    """The paper's plan with the day's end priced, and with the risk that an offer curtails PV."""
    model = DayAheadPlan(site, offers, commitment, switching)
    risk = model.cost_of_delivering([partial(_forecast_error_kw, q) for q in _ERROR_QUANTILES])
    return Formulation.of(model, risk)


def operating_lp(site: Site, commitment: Commitment, switching: Switching) -> Formulation:
    return Formulation.of(RealTimeOperation(site, len(_edges(site, 0)) - 1, commitment, switching))


def _edges(site: Site, now: int) -> np.ndarray:
    """Always as many edges: single intervals up to a full hour, then hours, then midnight again."""
    intervals, per_hour = site.timing.intervals_per_day, site.timing.intervals_in(60)
    if any(zone.on_off for zone in site.zones):  # a pulse of an hour would be no model of them
        return np.minimum(now + np.arange(intervals + 1), intervals)
    fine = now + np.arange((_FINE_HOURS + 1) * per_hour)
    first_hour = fine[-1] // per_hour
    hourly = (first_hour + 1 + np.arange(24 - _FINE_HOURS)) * per_hour
    edges = np.concatenate([np.minimum(fine, first_hour * per_hour), hourly])
    return np.minimum(edges, intervals)


def _forecast_error_kw(quantile: float, now: Outlook) -> Floats:
    errors, pv_kw, load_kw = now.site.forecast_errors, now.mean("pv_kw"), now.mean("load_kw")
    return quantile * np.hypot(errors.pv.day_ahead * pv_kw, errors.load.day_ahead * load_kw)
