"""The reference policies of the sizing tasks."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from mgym import Clairvoyant, InputError, Task
from mgym.sizing import DAYS_A_YEAR, BatteryCase, StoreCase

from ..per_unit import PerUnit
from ..solvers import SolveError
from ..views import View
from .battery import evolved_size, joint_size
from .benders import offered_size


class _Sizer(PerUnit):
    """Where a solve fails, it counts a fallback and takes size zero."""

    stages: tuple[str, ...] = ("battery_sizing", "store_sizing")

    @abstractmethod
    def size(self, case: BatteryCase | StoreCase) -> tuple[float, ...]: ...

    def reset(self, task: Task, seed: int) -> None:
        if task.stages[0] not in self.stages:
            raise InputError(
                f"This policy plays {' and '.join(self.stages)}, and {task.id} has none."
            )
        super().reset(task, seed)

    def decide(self, view: View) -> ArrayLike:
        try:
            size = self.size(self.task.case_of(view))[:2]
        except SolveError:
            self.fallbacks, size = self.fallbacks + 1, (0.0, 0.0)
        return np.divide(size, self.task.largest_size).clip(0, 1)


class Xie(_Sizer):
    stages = ("battery_sizing",)

    def size(self, case: BatteryCase | StoreCase) -> tuple[float, ...]:
        assert isinstance(case, BatteryCase)
        return evolved_size(case, self.task.largest_size)


class Lee(_Sizer):
    stages = ("store_sizing",)

    def size(self, case: BatteryCase | StoreCase) -> tuple[float, ...]:
        assert isinstance(case, StoreCase)
        return offered_size(case)[0]


class Rule(_Sizer):
    """Half the physical battery as a store; a battery for the dearest hours' demand, if it pays."""

    def size(self, case: BatteryCase | StoreCase) -> tuple[float, ...]:
        if isinstance(case, StoreCase):
            (battery,) = case.site.batteries
            return battery.max_discharge_kw / 2, (battery.max_kwh - battery.min_kwh) / 2
        economics, buy = case.economics, case.prices[0][0]
        dearest_kw = case.demand_kw[0].clip(0) * (buy >= np.quantile(buy, 0.9))
        usable_kwh = 24 * dearest_kw.mean() / economics.discharge_efficiency
        size = dearest_kw.max(), usable_kwh / max(economics.max_soc - economics.min_soc, 1e-9)
        spread = (
            economics.discharge_efficiency * buy.max() - buy.min() / economics.charge_efficiency
        )
        yearly = DAYS_A_YEAR * usable_kwh * spread - case.upkeep(*size)
        return size if economics.years_worth * yearly > case.investment(*size) else (0.0, 0.0)


class Hindsight(_Sizer, Clairvoyant):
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
