"""The day-ahead and the hour-ahead problem."""

from functools import lru_cache

import cvxpy as cp
import numpy as np

from mgym import Site

from ...model import (
    Commitment,
    DayAheadPlan,
    Horizon,
    Program,
    RealTimeOperation,
    Rounds,
    Scenarios,
    Switching,
)
from ...model.assets.aggregator import Interruptions
from ...model.assets.battery import Batteries
from ...model.markets.energy import money_per_kw
from ...scheduling import Formulation
from ...solving.reduction import fast_forward
from ...views import Floats, column

DRAWN, KEPT = 10_000, 10
ROUNDS = Rounds(most=15, tolerance_kwh=1e-4)
_LATER = 1e-4
_HARD = 100
"""What the paper holds by a constraint is priced this many times, so that a plan always exists."""


def with_hard_reserve(site: Site) -> Site:
    if site.reserve is None:
        return site
    return site.replace(reserve={"shortfall_price": _HARD * site.reserve.shortfall_price})


def day_ahead(
    site: Site, offers: bool, commitment: Commitment, switching: Switching
) -> Formulation:
    """DAS, eq. 1-26."""
    model = DayAheadPlan(site, offers, commitment, switching, constant_losses=True)
    costs, constraints = dict(model.costs), list(model.constraints)
    if site.generators:
        sizes_kw = (
            column(site.loads, "mean_kw").sum(),
            *(column(arrays, "peak_kw").sum() / 3 for arrays in (site.pv, site.wind)),
        )
        models = site.forecast_errors.load, site.forecast_errors.pv, site.forecast_errors.wind
        spreads = tuple(each.day_ahead for each in models)
        probabilities, errors = reduced_errors(model.inputs.steps, spreads, sizes_kw)
        scenarios = Scenarios(model, probabilities, lambda _: errors, _HARD)
        costs["fuel"] = scenarios.cost
        constraints += scenarios.constraints
    if batteries := model.find(Batteries):
        constraints.append(batteries.gain_over_day_kwh >= 0)
        # Hours of one price tie, and losses would never settle if the battery hopped among them.
        model.steering += np.linspace(0, _LATER, model.inputs.steps) @ batteries.total_kw
    program = Program(sum(costs.values()) + model.steering, constraints, [model.inputs], ROUNDS)
    return Formulation(model, program, model.exchange_costs)


def hour_ahead(
    site: Site, fixed: frozenset[str], commitment: Commitment, switching: Switching
) -> Formulation:
    """HAS, eq. 27-35. The kinds of asset in `fixed` keep their day-ahead power."""
    steps = 60 // site.timing.step_minutes("hour_ahead")
    model = RealTimeOperation(
        site, steps, commitment, "planned", "hour_ahead", constant_losses=True
    )
    cost = sum(money for line, money in model.costs.items() if line != "battery_deficit")
    if batteries := model.find(Batteries):
        factor = _HARD if "batteries" in fixed else site.penalties.deviation

        def price(now: Horizon) -> Floats:
            return factor * np.abs(money_per_kw(now, "day_ahead_price"))[:, None]

        shape = batteries.draw_kw.shape
        planned = model.inputs.given(shape, lambda now: price(now) * now.mean("plan_charge_kw"))
        moved = cp.multiply(model.inputs.given(shape, price), batteries.draw_kw) - planned
        cost += cp.sum(cp.abs(moved))
    constraints = list(model.constraints)
    if "aggregators" in fixed and (aggregators := model.find(Interruptions)):
        constraints.append(aggregators.more_kw == 0)
    program = Program(cost + model.steering, constraints, [model.inputs], ROUNDS)
    return Formulation(model, program, model.exchange_costs)


@lru_cache(maxsize=4)
def reduced_errors(
    steps: int, spreads: tuple[float, ...], sizes_kw: tuple[float, ...]
) -> tuple[Floats, Floats]:
    """Probabilities, and relative errors by quantity, scenario and step.

    Distances are in kW at each quantity's usual size, so one reduction serves all of a site's days.
    """
    normals = np.random.RandomState(0).standard_normal((DRAWN, len(spreads), steps))
    errors = normals * np.array(spreads)[:, None]
    picks, probabilities = fast_forward(
        (errors * np.array(sizes_kw)[:, None]).reshape(DRAWN, -1), KEPT
    )
    return probabilities, errors[picks].swapaxes(0, 1).clip(-1)
