"""The method of Sun et al. (2024): a day-ahead MILP, then a rolling QP near its plan."""

from functools import partial
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from mgym import Site

from ...model import (
    Commitment,
    DayAheadPlan,
    Horizon,
    Program,
    RealTimeOperation,
    Schedule,
    Switching,
)
from ...model.assets.battery import Batteries
from ...model.assets.zone import Thermostats
from ...model.markets.regulation import Delivery
from ...options import require_number
from ...policies.optimiser import Optimiser
from ...scheduling import Formulation, Scheduler, SearchLimits
from ...solving.solvers import MILP_SOLVERS, QP_SOLVERS, USUAL_SECONDS, solver_named
from ...views import Floats, View, column

HORIZON_HOURS = 4


class Weights(NamedTuple):
    """The prices of leaving the plan in eq. 32."""

    a1: float  # charging power
    a2: float  # discharging power
    a3: float  # each room's power
    a4: float  # stored energy
    a5: float  # each room's temperature


PRINTED = Weights(a1=2e-5, a2=2e-5, a3=4e-3, a4=4e-6, a5=1e-3)
_URBAN_BATTERY_KW, _URBAN_BATTERY_KWH, _URBAN_ROOM_KW = 300, 600, 2
"""The assets that the weights are for. Others get them in proportion to their size."""


class Sun(Optimiser):
    def __init__(
        self,
        milp_solver: str = "highs",
        qp_solver: str = "piqp",
        seconds: float = USUAL_SECONDS,
        a1: float = PRINTED.a1,
        a2: float = PRINTED.a2,
        a3: float = PRINTED.a3,
        a4: float = PRINTED.a4,
        a5: float = PRINTED.a5,
    ) -> None:
        super().__init__()
        self._milp_solver = solver_named("milp_solver", milp_solver, MILP_SOLVERS, seconds=seconds)
        self._qp_solver = solver_named("qp_solver", qp_solver, QP_SOLVERS)
        self._weights = Weights(a1, a2, a3, a4, a5)
        for name, weight in self._weights._asdict().items():
            require_number(name, weight)

    def plan(self, view: View) -> Schedule:
        stage, site = self.task.stage_of(view), self.task.site
        formulate = partial(day_ahead_milp, site, stage == "day_ahead")
        scheduler = self.once(stage, lambda: Scheduler(site, formulate, "exact", SearchLimits()))
        return scheduler.solve(self._milp_solver, scheduler.model.horizon(view))

    def operate(self, view: View) -> Schedule:
        site = self.task.site
        model, program = self.once("intraday", lambda: rolling_qp(site, self._weights))
        horizon = Horizon.even(site, view, model.inputs.steps, site.timing.intraday_minutes)
        program.solve(self._qp_solver, horizon)
        schedule = model.schedule()
        # Eq. 22-23 are hard: a unit that was planned off starts if its rooms would leave the band.
        if "setpoint_c" in schedule:
            band = column(site.zones, "min_c"), column(site.zones, "max_c")
            schedule["setpoint_c"] = schedule["setpoint_c"].clip(*band)
        return schedule


def day_ahead_milp(
    site: Site, offers: bool, commitment: Commitment, switching: Switching
) -> Formulation:
    """Eq. 27-28, the energy market alone; with `offers`, eq. 29-31."""
    model = DayAheadPlan(site, offers, commitment, switching)
    batteries = model.find(Batteries)
    ends_as_it_began = [batteries.gain_over_day_kwh == 0] if batteries else []
    program = Program(
        minimise=sum(model.costs.values()) + model.steering,
        subject_to=[*model.constraints, *ends_as_it_began],
        inputs=[model.inputs],
    )
    return Formulation(model, program, model.exchange_costs)


def rolling_qp(site: Site, weights: Weights) -> tuple[RealTimeOperation, Program]:
    """Four hours of real-time trading, held near the day-ahead plan (eq. 32-33)."""
    steps = site.timing.intervals_in(HORIZON_HOURS * 60)
    model = RealTimeOperation(site, steps, "planned", "planned")
    if delivery := model.find(Delivery):
        delivery.promises_whole_bid = True
    return model, Program(
        minimise=sum(model.costs.values()) + _distance_from_plan(model, weights),
        subject_to=model.constraints,
        inputs=[model.inputs],
    )


def _distance_from_plan(model: RealTimeOperation, weights: Weights) -> cp.Expression:
    """Eq. 32 leaves the step's length off its prices. Ours have it, so these terms get it too."""
    inputs, hours, terms = model.inputs, model.site.timing.interval_hours, []
    zones = model.find(Thermostats)

    def plan_of(now: Horizon, entry: str) -> Floats:
        if zones and entry in ("plan_power_kw", "plan_air_c"):
            return now.at_ends(entry)[:, zones.chosen]
        return now.at_ends(entry)

    def track_power(weight: float | Floats, power: cp.Variable, entry: str, sign: int = 1) -> None:
        planned = inputs.given(power.shape, lambda now: (sign * plan_of(now, entry)).clip(0))
        root = np.broadcast_to(np.sqrt(hours * weight), power.shape)
        terms.append(cp.sum_squares(cp.multiply(root, power - planned)))

    def track_state(weight: float | Floats, state: cp.Variable, entry: str) -> None:
        def root(now: Horizon) -> Floats:
            return np.sqrt(now.hours[:, None] * weight)  # past midnight, a state counts no more

        planned = inputs.given(state.shape, lambda now: root(now) * plan_of(now, entry))
        terms.append(cp.sum_squares(cp.multiply(inputs.given(state.shape, root), state) - planned))

    if batteries := model.find(Batteries):
        power = column(batteries.assets, "max_charge_kw") / _URBAN_BATTERY_KW
        energy = column(batteries.assets, "capacity_kwh") / _URBAN_BATTERY_KWH
        track_power(weights.a1 / power, batteries.charge_kw, "plan_charge_kw")
        track_power(weights.a2 / power, batteries.discharge_kw, "plan_charge_kw", sign=-1)
        track_state(weights.a4 / energy, batteries.stored_kwh, "plan_stored_kwh")
    if zones:
        power = column(zones.assets, "max_kw") / _URBAN_ROOM_KW
        track_power(weights.a3 * zones.rooms / power, zones.power_kw, "plan_power_kw")
        track_state(weights.a5 * zones.rooms * power, zones.air_c, "plan_air_c")
    return sum(terms)
