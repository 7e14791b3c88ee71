"""One pass over a batch of episodes, as tensors. Their last axis is always the env."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import torch
from torch import Tensor

from mgym import Site

Series = dict[str, Tensor]
"""Under the names of the dict observation, by interval, any unit, and env."""


class Stage:
    """What a stage runs on. Planning runs on the forecast, and has no `plan` to follow."""

    def __init__(self, site: Site, series: Series, plan: Series | None, planning: bool) -> None:
        timing = site.timing
        self.site, self.series, self.plan, self.planning = site, series, plan, planning
        self.intervals_per_step = timing.intervals_in(timing.day_ahead_minutes) if planning else 1
        self.hours = self.intervals_per_step * timing.interval_hours
        self.net_load_kw = self.by_step("load_kw") - self.by_step("pv_kw")
        self.steps, self.envs = self.net_load_kw.shape

    def by_step(self, name: str) -> Tensor:
        return self.series[name][:: self.intervals_per_step]

    def of_each(self, units: Iterable[Any], name: str) -> Tensor:
        """A parameter, as a column."""
        return self.tensor([getattr(unit, name) for unit in units]).reshape(-1, 1)

    def tensor(self, values: Any) -> Tensor:
        return self.net_load_kw.new_tensor(np.asarray(values, float))


def requested(action: Tensor, down: Tensor, standing: Tensor, up: Tensor) -> Tensor:
    """What an action asks for, given how far `down` and `up` it can go from the standing value."""
    return torch.addcmul(standing, action, torch.where(action > 0, up, down))


def switched(is_on: Tensor, slope: Tensor) -> Tensor:
    """1 or 0, with the gradient of `slope` (a straight-through estimate)."""
    return slope + (is_on.to(slope.dtype) - slope).detach()
