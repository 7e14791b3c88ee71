"""Model-predictive control: the true objective, over the rest of the day, on the best forecast."""

from functools import partial

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import norm

from mgym import InputError, Site, Task

from ...model import (
    Commitment,
    DayAheadPlan,
    Horizon,
    RealTimeOperation,
    Scenarios,
    Schedule,
    Switching,
)
from ...options import require_shares
from ...scheduling import ComfortSettings, Formulation, Scheduler, SearchLimits
from ...solving.solvers import MILP_SOLVERS, USUAL_SECONDS, solver_named
from ...views import Floats, View
from ..optimiser import Optimiser
from .plugs import Forecast, Plugs, TerminalValue, levels_of, value_at_the_end

_FINE_HOURS = 2
"""At least this far ahead, steps are intervals. Later ones are hours, which solve faster."""
_ERROR_QUANTILES = norm.ppf((np.arange(7) + 0.5) / 7)
_SCENARIO_WEIGHTS, _SCENARIO_QUANTILES = np.array([0.3, 0.4, 0.3]), np.array([-1.16, 0.0, 1.16])
"""The lowest, middle and highest part of a normal distribution, each by its mean."""
_COMFORT_WEIGHTS = {"kept": (1.5, 4.0), "priced": (1.0, 1.0)}
"""In planning and in operation. Chosen on the validation split."""
_LASTING_ERROR = 3**0.5
"""Half the width of the uniform error that has a standard deviation of 1."""
_NO_PLUGS = Plugs()


class Mpc(Optimiser):
    def __init__(
        self,
        milp_solver: str = "highs",
        seconds: float = USUAL_SECONDS,
        comfort: str = "kept",
        within_the_hour: float = 0.1,
        unsure_share: float = 0.5,
        horizon_hours: int = 24,
        forecast: Forecast | None = None,
        terminal_value: TerminalValue | None = None,
    ) -> None:
        """On/off groups' comfort is `kept` as well as by a thermostat, or only `priced`.

        In planning generators, the load may stray from an hour's mean by the share
        `within_the_hour`, and `unsure_share` of the batteries' power is no reserve.
        `mgym_baselines.Mpc` explains the last three.
        """
        super().__init__()
        self._plugs = Plugs(horizon_hours, forecast, terminal_value)
        require_shares(within_the_hour=within_the_hour, unsure_share=unsure_share)
        self._within_the_hour, self._unsure_share = within_the_hour, unsure_share
        if comfort not in _COMFORT_WEIGHTS:
            raise InputError.unknown("comfort", comfort, _COMFORT_WEIGHTS)
        self._planning_weight, self._operating_weight = _COMFORT_WEIGHTS[comfort]
        self._solver = solver_named("milp_solver", milp_solver, MILP_SOLVERS, seconds=seconds)

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        self._levels_kwh = levels_of(task.site)

    def act(self, view: View) -> ArrayLike:
        now, worths = int(view["interval"]), self._plugs.worths(view, self._levels_kwh, self.units)
        for name, ahead in self._plugs.forecasts(view, also=("real_time_price",)).items():
            series = np.concatenate([view[name][:now], ahead, view[name][now + len(ahead) :]])
            view = view | {name: series[: len(view[name])]}
        return self.decide(self.units.view(view) | worths)

    def plan(self, view: View) -> Schedule | None:
        stage, site = self.task.stage_of(view), self.task.site
        # Later stages that follow the plan switch on/off groups whatever the real weather.
        followed = not self.task.operates
        doubt_c = followed * _LASTING_ERROR * site.forecast_errors.temperature.day_ahead
        comfort = ComfortSettings(self._planning_weight, doubt_c)
        if followed and site.timing.hour_ahead_minutes:
            site = self.once("cautious", partial(_with_room_for_the_rule, site, self._unsure_share))
        formulate = partial(self.planning_problem, site, stage == "day_ahead")
        scheduler = self.once(
            stage, lambda: Scheduler(site, formulate, "exact", SearchLimits(), comfort)
        )
        return scheduler.solve(self._solver.for_committing(site), scheduler.model.horizon(view))

    def revise(self, view: View) -> Schedule:
        return self.operate(view)

    def operate(self, view: View) -> Schedule:
        site, stage = self.task.site, self.task.stage_of(view)
        horizon = Horizon(
            site, view, _edges(site, stage, view["interval"], self._plugs.horizon_hours)
        )
        return self.rolling_scheduler(stage).solve(
            self._solver, horizon, self.last_pattern(horizon)
        )

    def rolling_scheduler(self, stage: str) -> Scheduler:
        site, comfort = self.task.site, ComfortSettings(self._operating_weight)
        formulate = partial(self.operating_problem, site, stage)
        return self.once(
            stage, lambda: Scheduler(site, formulate, "relaxed", SearchLimits.rolling(), comfort)
        )

    def planning_problem(
        self, site: Site, offers: bool, commitment: Commitment, switching: Switching
    ) -> Formulation:
        return with_risks(DayAheadPlan(site, offers, commitment, switching), self._within_the_hour)

    def operating_problem(
        self, site: Site, stage: str, commitment: Commitment, switching: Switching
    ) -> Formulation:
        return operating_lp(site, stage, commitment, switching, self._plugs)


def with_risks(model: DayAheadPlan, within_the_hour: float) -> Formulation:
    """The paper's plan with the day's end priced, and with the risk that an offer curtails PV."""
    site = model.site
    risk = model.cost_of_delivering([partial(forecast_error_kw, q) for q in _ERROR_QUANTILES])
    if site.generators and site.penalties.deviation:
        errors = partial(_scenario_errors, within_the_hour)
        scenarios = Scenarios(model, _SCENARIO_WEIGHTS, errors, site.penalties.deviation)
        model.costs["fuel"], model.costs["reserve"] = scenarios.cost, cp.Constant(0.0)
        model.constraints += scenarios.constraints
    return Formulation.of(model, risk)


def operating_lp(
    site: Site, stage: str, commitment: Commitment, switching: Switching, plugs: Plugs = _NO_PLUGS
) -> Formulation:
    steps = len(_edges(site, stage, 0, plugs.horizon_hours)) - 1
    pays = stage.replace("intraday", "real_time")
    model = RealTimeOperation(site, steps, commitment, switching, pays)
    return (
        Formulation.of(model, -value_at_the_end(model))
        if plugs.terminal_value
        else Formulation.of(model)
    )


def _with_room_for_the_rule(site: Site, unsure_share: float) -> Site:
    """The real-time rule spends the batteries on every error, so they are no sure reserve."""
    if site.reserve is None:
        return site
    unsure_kw = unsure_share * sum(battery.max_discharge_kw for battery in site.batteries)
    reserve = site.reserve.replace(kw=site.reserve.kw + unsure_kw)
    # Unvalidated, as a larger reserve that cannot be met is merely priced.
    return site.model_copy(update={"reserve": reserve})


def _edges(site: Site, stage: str, now: int, horizon_hours: int = 24) -> np.ndarray:
    """Always as many edges: steps up to a full hour, then hours, then its end again."""
    timing = site.timing
    intervals, per_hour = timing.intervals_per_day, timing.intervals_in(60)
    step = timing.intervals_in(timing.step_minutes(stage))
    end = min(now + (reach := min(horizon_hours * per_hour, intervals)), intervals)
    if any(zone.on_off for zone in site.zones):  # a pulse of an hour would be no model of them
        return np.minimum(now + np.arange(0, reach + 1, step), end)
    fine_hours = 1 if stage == "real_time" else _FINE_HOURS
    fine = now + np.arange(0, (fine_hours + 1) * per_hour, step)
    first_hour = fine[-1] // per_hour
    hourly = (first_hour + 1 + np.arange(24 - fine_hours)) * per_hour
    return np.minimum(np.concatenate([np.minimum(fine, first_hour * per_hour), hourly]), end)


def _scenario_errors(within_the_hour: float, now: Horizon) -> Floats:
    """The net load above and below its forecast, also for what an hour's mean hides."""
    spread = np.hypot(now.site.forecast_errors.load.day_ahead, within_the_hour)
    errors = np.zeros((3, len(_SCENARIO_WEIGHTS), len(now.hours)))
    errors[0] = spread * _SCENARIO_QUANTILES[:, None]
    return errors


def forecast_error_kw(quantile: float, now: Horizon) -> Floats:
    errors, pv_kw, load_kw = now.site.forecast_errors, now.mean("pv_kw"), now.mean("load_kw")
    return quantile * np.hypot(errors.pv.day_ahead * pv_kw, errors.load.day_ahead * load_kw)
