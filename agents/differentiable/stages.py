"""One pass over a batch of episodes, as tensors.

Their last two axes are the unit and the env. What belongs to the whole site has one unit. A series
has the step before those, and so has a state where many steps are worked out at once.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import torch
from torch import Tensor

from mgym import Site

Series = dict[str, Tensor]
"""Under the names of the dict observation."""
State = dict[str, Tensor]
"""All that earlier actions have changed. After a step, it also holds that step's flows."""
Lines = dict[str, Tensor]
"""Costs, by line of the ledger."""
At = int | slice
"""One step, or many."""


class Stage:
    """What a stage runs on. Planning runs on the forecast, and has no `plan` to follow."""

    def __init__(self, site: Site, series: Series, plan: Series | None, planning: bool) -> None:
        timing = site.timing
        self.site, self.series, self.plan, self.planning = site, series, plan, planning
        self.intervals_per_step = timing.intervals_in(timing.day_ahead_minutes) if planning else 1
        self.hours = self.intervals_per_step * timing.interval_hours
        self.net_load_kw = self.by_step("load_kw") - self.by_step("pv_kw")
        self.steps, _, self.envs = self.net_load_kw.shape

    def by_step(self, name: str) -> Tensor:
        return _by_unit(self.series[name][:: self.intervals_per_step])

    def planned(self, name: str) -> Tensor:
        assert self.plan
        return _by_unit(self.plan[name])

    def of_each(self, units: Iterable[Any], name: str) -> Tensor:
        """A parameter, as a column."""
        return self.tensor([getattr(unit, name) for unit in units]).reshape(-1, 1)

    def in_steps(self, chosen: range) -> Tensor:
        """A series that is 1 in those steps, and 0 in the others."""
        return self.tensor(np.isin(np.arange(self.steps), chosen))[:, None, None]

    def zeros(self, units: int = 1) -> Tensor:
        return self.net_load_kw.new_zeros(units, self.envs)

    def tensor(self, values: Any) -> Tensor:
        return self.net_load_kw.new_tensor(np.asarray(values, float))


class PeriodSum:
    """A sum that starts anew every so many steps. Over single steps it needs no state."""

    def __init__(self, stage: Stage, name: str, steps: int) -> None:
        self.start: State = {name: stage.zeros()} if steps > 1 else {}
        self.ends = stage.in_steps(range(steps - 1, stage.steps, steps))
        self._name, self._goes_on = name, 1 - stage.in_steps(range(0, stage.steps, steps))

    def plus(self, before: State, amount: Tensor, at: At) -> Tensor:
        return amount.addcmul(before[self._name], self._goes_on[at]) if self.start else amount


def total(values: Tensor) -> Tensor:
    """Over the units."""
    return values.sum(-2, keepdim=True) if values.shape[-2] != 1 else values


def requested(action: Tensor, down: Tensor, standing: Tensor, up: Tensor) -> Tensor:
    """What an action asks for, given how far `down` and `up` it can go from the standing value."""
    return torch.addcmul(standing, action, torch.where(action > 0, up, down))


def switched(is_on: Tensor, slope: Tensor) -> Tensor:
    """1 or 0, with the gradient of `slope` (a straight-through estimate)."""
    on = is_on.to(slope.dtype)
    return on + (slope - slope.detach()) if slope.requires_grad else on


def _by_unit(series: Tensor) -> Tensor:
    return series if series.ndim == 3 else series[:, None]
