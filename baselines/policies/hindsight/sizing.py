"""The best size for a situation."""

import numpy as np

from mgym import Clairvoyant
from mgym.sizing import DAYS_A_YEAR, BatteryCase, StoreCase

from ...sizing.optimum import joint_size
from ...sizing.sizer import Sizer
from ...solving.solvers import SolveError
from ...views import View


class Hindsight(Sizer, Clairvoyant):
    """A battery's joint optimum; for a store, the cheapest of all sizes that the task offers."""

    def foresee(self, view: View, future: View) -> float:
        case, self._best = self.task.case_of(self.units.view(view)), (0.0, 0.0)
        if isinstance(case, StoreCase):
            shares = np.linspace(0, 1, self.task.size_steps + 1)
            actions = np.stack(np.meshgrid(shares, shares), axis=-1).reshape(-1, 2)
            sizes = self.task.sizes_for(actions)
            costs = case.cost(*sizes.T)
            self._best = tuple(sizes[costs.argmin()])
            return float(costs.min()) / self.units.money
        try:
            *self._best, cost = joint_size(case, self.task.largest_size)  # type: ignore[assignment]
        except SolveError:
            self.fallbacks += 1
            return float("-inf")
        return cost / (DAYS_A_YEAR * case.economics.years_worth * self.units.money)

    def size(self, case: BatteryCase | StoreCase) -> tuple[float, ...]:
        return self._best
