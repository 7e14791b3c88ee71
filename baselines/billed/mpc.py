"""Model-predictive control: the bill over the next day, on a point forecast."""

from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from mgym import Site, Task

from ..model import Program
from ..model.assets.battery import Batteries
from ..options import require_number, require_shares
from ..per_unit import PerUnit
from ..solvers import MILP_SOLVERS, USUAL_SECONDS, SolveError, solver_named
from ..views import View
from .fleet import Fleet
from .forecast import point_forecast_kw
from .model import Ahead, MeteredModel
from .prices import demand_prices, likely_peaks_kw, marginal_prices, steps_left

_HOURS = 24


class Mpc(PerUnit):
    """A point forecast shows neither the peaks beyond its day nor those that it misses.

    So, as in practice, a peak is free up to a cap, and going below a reserve is priced.
    """

    def __init__(
        self,
        milp_solver: str = "highs",
        seconds: float = USUAL_SECONDS,
        cap: float = 0.3,
        reserve: float = 1.0,
        reserve_price: float = 0.00012,
    ) -> None:
        """`cap` and `reserve` are those of `rule`. The defaults were tuned on the train split.

        A kWh below the reserve costs `reserve_price` times the price of a kW of peak, each hour.
        """
        require_number("cap", cap)
        require_shares(reserve=reserve, reserve_price=reserve_price)
        self._cap, self._reserve = cap, (reserve, reserve_price)
        self._solver = solver_named("milp_solver", milp_solver, MILP_SOLVERS, seconds=seconds)
        self._built: dict[tuple[bool, bool], tuple[MeteredModel, Program]] = {}

    def reset(self, task: Task, seed: int) -> None:
        before = getattr(self, "task", None)
        super().reset(task, seed)
        if self.task != before:
            self._built = {}

    def decide(self, view: View) -> ArrayLike:
        site = self.task.site
        (buy, sell), caps_kw = marginal_prices(site, view), likely_peaks_kw(site, view, self._cap)
        expected = point_forecast_kw(site, view) | {
            "import_price": buy,
            "export_price": sell,
            "cap_kw": caps_kw,
            "demand_price": demand_prices(site, view, caps_kw),
        }
        ahead = Ahead(site, view | expected, _edges(site, view))
        buy, sell = ahead.mean("import_price"), ahead.mean("export_price")
        form = bool(min(buy.min(), sell.min()) < 0), bool((sell > buy + 1e-9).any())
        if form not in self._built:
            self._built[form] = rolling_problem(site, len(ahead.hours), *form, *self._reserve)
        model, program = self._built[form]
        try:
            program.solve(self._solver, ahead)
        except SolveError:
            self.fallbacks += 1
            return self.task.action_for(view)
        return self.task.action_for(view, charge_kw=model.charge_kw[0])

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_built": {}}  # solved problems do not pickle


def rolling_problem(
    site: Site, steps: int, exact: bool, either_way: bool, reserve: float, reserve_price: float
) -> tuple[MeteredModel, Program]:
    assert site.tariff
    model = MeteredModel(site, steps, exact, np.arange(steps * either_way))
    inputs, charges, batteries = model.inputs, len(site.tariff.demand), model.find(Batteries)
    assert batteries
    cost = inputs.each_step(lambda now: now.hours * now.mean("import_price")) @ model.bought_kw
    cost -= inputs.each_step(lambda now: now.hours * now.mean("export_price")) @ model.sold_kw
    if charges:
        peaks_kw = cp.Variable(charges)
        counted = inputs.each_step(lambda now: now.mean("in_window") > 0, charges)
        model.constraints += [
            peaks_kw >= inputs.given((charges,), lambda now: now.view["cap_kw"]),
            *(cp.multiply(counted[:, at], model.grid_kw) <= peaks_kw[at] for at in range(charges)),
        ]
        cost += inputs.given((charges,), lambda now: now.view["demand_price"]) @ peaks_kw
        kept_kwh = (
            sum(each.min_kwh for each in site.batteries) + reserve * Fleet.of(site).usable_kwh
        )
        cost += cp.sum(
            inputs.excess(
                lambda now: (
                    reserve_price * now.hours * (now.mean("in_window") @ now.view["demand_price"])
                ),
                -cp.sum(batteries.stored_kwh, axis=1),
                lambda now: -kept_kwh,
            )
        )
    return model, Program(cost + model.cost + model.steering, model.constraints, [inputs])


def _edges(site: Site, view: View) -> np.ndarray:
    """Always as many: the site's own steps up to a full hour, then hours."""
    per_hour = site.timing.intervals_in(60)
    to_the_hour = per_hour - view["interval"] % per_hour
    fine = np.minimum(np.arange(per_hour), to_the_hour)
    edges = np.concatenate([fine, to_the_hour + per_hour * np.arange(_HOURS)])
    return np.minimum(edges, steps_left(site, view))
