"""Sizing a virtual store by Benders decomposition (Lee and Jo, section 3)."""

from collections.abc import Callable
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy.optimize import linprog

from mgym.sizing import StoreCase

from ...sizing.optimum import Size
from ...solving.solvers import SolveError, Solver
from ...views import Floats

_MOST_ITERATIONS = 40
_GAP = 1e-6
_SMALLEST = 0.01
"""Of the largest size. Size zero is another matter: it stays out of the market."""

Slopes = Callable[[Floats], Floats]
"""Near a size, each order's kW per unit of power and of energy, by those, scenario and step."""


class Iteration(NamedTuple):
    power_kw: float
    energy_kwh: float
    cut: str
    lower: float
    upper: float


def papers_orders(case: StoreCase) -> Slopes:
    """Orders are piecewise linear in the size, so cuts from their slopes hold only nearby."""

    def slopes(size: Floats) -> Floats:
        nudge = 1e-6 * size.min()
        nudged = np.array([case.orders_kw(*size + nudge * unit) for unit in np.eye(2)])
        return (nudged - case.orders_kw(*size)) / nudge

    return slopes


class SecondStage:
    """Eq. 5-16 for all scenarios at once, with the size as a variable.

    Orders follow that variable, or stay those of the size `drawn_for`.
    """

    def __init__(self, case: StoreCase, slopes: Floats, drawn_for: Floats | None = None) -> None:
        site, store, (battery,) = case.site, case.site.virtual_store, case.site.batteries
        assert store
        shape, hours, (buy, sell) = slopes.shape[1:], 24 / slopes.shape[2], case.prices
        window = slice(round(store.start_hour / hours), round(store.end_hour / hours))

        def each(values: Floats) -> Floats:
            return np.broadcast_to(values, shape)

        self.size = cp.Variable(2)
        charge, discharge = (
            cp.Variable(shape, bounds=[0, kw])
            for kw in (battery.max_charge_kw, battery.max_discharge_kw)
        )
        grid = each(case.demand_kw) + charge - discharge
        gained = battery.charge_efficiency * charge - discharge / battery.discharge_efficiency
        stored = battery.initial_kwh + hours * cp.cumsum(gained, axis=1)
        ordered = self.size if drawn_for is None else drawn_for
        orders = (slopes[0] * ordered[0] + slopes[1] * ordered[1])[:, window]
        signs = np.sign(case.orders_kw(1, 1))[:, window]  # the same for every size
        taken, given = (cp.Variable(signs.shape, nonneg=True) for _ in range(2))
        held = hours * cp.cumsum(store.efficiency * taken - given / store.efficiency, axis=1)
        self.physics = [
            given - taken == (each(case.baseline_kw) - grid)[:, window],
            stored >= battery.min_kwh,
            stored <= battery.max_kwh,
            stored[:, -1] >= battery.initial_kwh,
        ]
        self.excesses = [taken - self.size[0], given - self.size[0], -held, held - self.size[1]]
        """None may be positive (eq. 7, 11-12 and 15)."""
        for sign, limit_kw in ((1, site.grid.import_limit_kw), (-1, site.grid.export_limit_kw)):
            self.excesses += [] if limit_kw is None else [sign * grid - limit_kw]
        delivered, band = given - taken, store.tolerance * cp.multiply(signs, orders)
        paid_kw = cp.multiply(signs > 0, cp.minimum(delivered, orders + band))
        paid_kw += cp.multiply(store.charge_share * (signs < 0), delivered)
        self.fined_kw = cp.maximum(delivered - orders - band, orders - delivered - band, 0)
        """By scenario and step of the window."""
        money = cp.sum(grid @ sell + cp.pos(grid) @ (buy - sell))
        money += cp.sum((self.fined_kw - paid_kw) @ case.order_price[window])
        self.cost = hours * money / shape[0]

    def cut(self, size: Floats) -> tuple[str, float, Floats]:
        """Its kind, and the value and slopes at `size` of the cost, or of the infeasibility."""
        fixed, kind = self.size == size, "optimality"
        try:
            value = self._solved(self.cost, [fixed, *(each <= 0 for each in self.excesses)])
        except SolveError:
            kind = "feasibility"
            value = self._solved(sum(cp.sum(cp.pos(each)) for each in self.excesses), [fixed])
        return kind, value, -fixed.dual_value

    def _solved(self, cost: cp.Expression, constraints: list[cp.Constraint]) -> float:
        problem = cp.Problem(cp.Minimize(cost), self.physics + constraints)
        return float(Solver("highs").solve(problem).value)


def benders(
    case: StoreCase, slopes: Slopes, largest: Floats
) -> tuple[Size | None, list[Iteration]]:
    """The best size in the market, if any is feasible, and the bounds by iteration."""
    size, best, history = largest / 2, None, []
    cuts, limits, lower = [], [], -np.inf
    for _ in range(_MOST_ITERATIONS):
        kind, value, gradient = SecondStage(case, slopes(size)).cut(size)
        cuts.append([*gradient, -1.0 * (kind == "optimality")])
        limits.append(gradient @ size - value)
        if kind == "optimality" and (best is None or value < best.cost):
            best = Size.of(size, value)
        # Eq. 1-4 and 17-19. Until a size is feasible, nothing bounds the cost: seek a large one.
        bounds = [*zip(_SMALLEST * largest, largest, strict=True), (None, None) if best else (0, 0)]
        master = linprog([0, 0, 1] if best else [-1, -1, 0], cuts, limits, bounds=bounds)
        lower = master.fun if best and master.success else lower
        history.append(
            Iteration(
                float(size[0]), float(size[1]), kind, float(lower), best.cost if best else np.inf
            )
        )
        if not master.success or (best and best.cost - lower <= _GAP * max(abs(best.cost), 1)):
            break
        size = master.x[:2]
    return best, history


def offered_size(case: StoreCase) -> tuple[Size, list[Iteration]]:
    """The paper's size, or zero where staying out of the market is cheaper."""
    store = case.site.virtual_store
    assert store
    best, history = benders(case, papers_orders(case), np.array([store.max_kw, store.max_kwh]))
    outside = Size(0.0, 0.0, float(case.cost(0, 0)))
    if best is None:
        return outside, history
    inside = best._replace(cost=float(case.cost(best.power_kw, best.energy_kwh)))
    return min(outside, inside, key=lambda size: size.cost), history
