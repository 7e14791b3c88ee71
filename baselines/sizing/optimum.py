"""A size with its cost, and the joint optimum of a battery's size and dispatch."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np

from mgym.sizing import DAYS_A_YEAR, BatteryCase

from ..solving.solvers import Solver
from ..views import Floats


class Size(NamedTuple):
    power_kw: float
    energy_kwh: float
    cost: float

    @classmethod
    def of(cls, size: Floats, cost: float) -> "Size":
        return cls(float(size[0]) + 0.0, float(size[1]) + 0.0, cost)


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
