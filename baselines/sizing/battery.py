"""Sizing a battery: the two layers of Xie et al., and the joint optimum that bounds them."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy.optimize import differential_evolution

from mgym.sizing import DAYS_A_YEAR, BatteryCase

from ..solvers import Solver
from ..views import Floats

_MOST_WIDENINGS = 8
_NEAR_THE_EDGE = 0.95


class Size(NamedTuple):
    power_kw: float
    energy_kwh: float
    cost: float

    @classmethod
    def of(cls, size: Floats, cost: float) -> "Size":
        return cls(float(size[0]) + 0.0, float(size[1]) + 0.0, cost)


def initial_size(case: BatteryCase) -> tuple[float, float]:
    """Layer one: enough to store all of a day's surplus (eq. 15-16)."""
    surplus_kw, economics = (-case.demand_kw).clip(0), case.economics
    stored_kwh = economics.charge_efficiency * 24 * surplus_kw.mean(axis=1).max()
    return float(surplus_kw.max()), float(stored_kwh)


def evolved_size(case: BatteryCase, largest: tuple[float, float] = (np.inf, np.inf)) -> Size:
    """Layer two: differential evolution up to the initial size, and further if it ends there."""
    # A site with little surplus would give no room to search in.
    usual_kw = np.abs(case.demand_kw).mean() + 1
    box = np.minimum(np.maximum(initial_size(case), [usual_kw, 2 * usual_kw]), largest)
    without = float(case.present_cost(0, 0))
    for _ in range(_MOST_WIDENINGS):
        found = differential_evolution(
            lambda sizes: case.present_cost(*sizes) - without,  # so that it converges on the saving
            [(0, box[0]), (0, box[1])],
            tol=1e-4,
            atol=1e-9 * abs(without),
            rng=0,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        wider = np.minimum(np.where(found.x > _NEAR_THE_EDGE * box, 2 * box, box), largest)
        if (wider == box).all():
            break
        box = wider
    return (
        Size.of(found.x, without + float(found.fun)) if found.fun < 0 else Size(0.0, 0.0, without)
    )


def joint_size(
    case: BatteryCase, largest: tuple[float, float] | None = None, start_soc: float | None = None
) -> Size:
    """Size and dispatch in one LP. No size costs less. Raises `SolveError` if more always pays.

    With a `start_soc`, each day starts there and need not put that energy back.
    """
    economics, grid, (buy, sell) = case.economics, case.site.grid, case.prices
    days, steps = shape = case.demand_kw.shape
    size = cp.Variable(2, bounds=[0, np.array(largest or (np.inf, np.inf))])
    charge, discharge, stored = (cp.Variable(shape, nonneg=True) for _ in range(3))
    bought, sold = (
        cp.Variable(shape, bounds=[0, limit])
        for limit in (grid.import_limit_kw, grid.export_limit_kw)
    )
    unserved = cp.Variable(shape, nonneg=True)
    kept = (1 - economics.self_discharge_per_day) ** (1 / steps)
    gained = economics.charge_efficiency * charge - discharge / economics.discharge_efficiency
    start = np.zeros((days, 1))
    if start_soc is not None:
        start = np.full((days, 1), start_soc - economics.min_soc) * size[1]
    constraints = [
        bought + unserved - sold >= case.demand_kw + charge - discharge,
        stored == kept * cp.hstack([start, stored[:, :-1]]) + 24 / steps * gained,
        stored <= (economics.max_soc - economics.min_soc) * size[1],
        charge <= size[0],
        discharge <= size[0],
    ]
    bills = (
        cp.multiply(buy, bought) - cp.multiply(sell, sold) + case.site.penalties.unserved * unserved
    )
    yearly = DAYS_A_YEAR * 24 * case.weights @ cp.mean(bills, axis=1) + case.upkeep(
        size[0], size[1]
    )
    cost = case.investment(size[0], size[1]) + economics.years_worth * yearly
    value = Solver("highs").solve(cp.Problem(cp.Minimize(cost), constraints)).value
    return Size.of(size.value, float(value))
