"""How an observation becomes the parameters of a problem that was built once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Protocol

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike, NDArray

from mgym import Site

from ..views import Floats, View


@dataclass(frozen=True)
class Horizon:
    """An observation, seen in the steps of one horizon.

    Steps may differ in length, and those past midnight have none. So one problem serves all day.
    """

    site: Site
    view: View
    edges: NDArray[np.int64]
    """The intervals at which the steps start, then the one at which the last ends."""

    @classmethod
    def even(cls, site: Site, view: View, steps: int, minutes: int) -> "Horizon":
        edges = view["interval"] + site.timing.intervals_in(minutes) * np.arange(steps + 1)
        return cls(site, view, np.minimum(edges, site.timing.intervals_per_day))

    @cached_property
    def hours(self) -> Floats:
        return np.diff(self.edges) * self.site.timing.interval_hours

    @cached_property
    def day_end_price(self) -> float:
        """Per kWh missing at the horizon's end: nothing, unless that is midnight."""
        prices = ("day_ahead_price", "real_time_price", "export_price")
        highest = max(self.view[name].max() for name in prices if name in self.view)
        highest += self.site.grid.transmission_fee
        if carbon := self.site.carbon:
            highest += carbon.price * self.view["carbon_intensity"].max()
        price = self.site.penalties.day_end_markup * highest
        return self.ends_day * max(float(price), 0.0)

    @property
    def ends_day(self) -> bool:
        return bool(self.edges[-1] == self.site.timing.intervals_per_day)

    def mean(self, name: str) -> Floats:
        """Each step's mean of an entry that runs over the day; zero in a step of no length."""
        if name not in self._means:
            self._means[name] = self._averaging @ np.asarray(self.view[name])
            self._means[name].flags.writeable = False
        return self._means[name]

    @property
    def net_load_kw(self) -> Floats:
        """Each step's fixed load less its PV and wind."""
        return self.mean("load_kw") - self.mean("pv_kw") - self.mean("wind_kw")

    @property
    def carbon_price(self) -> Floats:
        """What carbon adds to each step's price of a kWh imported."""
        carbon = self.site.carbon
        return carbon.price * self.mean("carbon_intensity") if carbon else np.zeros(len(self.hours))

    def at_ends(self, name: str) -> Floats:
        return np.asarray(self.view[name])[self.edges[1:] - 1]

    def within(self, start_hour: int, end_hour: int) -> NDArray[np.bool_]:
        starts = self.edges[:-1] * self.site.timing.intraday_minutes
        return (start_hour * 60 <= starts) & (starts < end_hour * 60)

    @cached_property
    def _means(self) -> dict[str, Floats]:
        return {}

    @cached_property
    def _averaging(self) -> Floats:
        return _averaging(tuple(self.edges.tolist()), self.site.timing.intervals_per_day)


@lru_cache(maxsize=512)
def _averaging(edges: tuple[int, ...], count: int) -> Floats:
    """Every day meets the same horizons."""
    ends, intervals = np.array(edges), np.arange(count)
    inside = (ends[:-1, None] <= intervals) & (intervals < ends[1:, None])
    return np.asarray(inside / np.maximum(np.diff(ends), 1)[:, None])


Formula = Callable[[Horizon], ArrayLike]


class Linearisation(Protocol):
    """Parameters that come from the last solution, not from the observation."""

    history_kwh: list[float]

    @property
    def limits_watched(self) -> int: ...
    def start(self) -> None: ...
    def correct(self, tolerance_kwh: float, going_on: bool) -> bool: ...


class Inputs:
    """The parameters of one horizon, each with the formula that gives its value."""

    now: Horizon
    """The last one that was read."""

    def __init__(self, site: Site, steps: int) -> None:
        self.site, self.steps = site, steps
        self.feeders: list[Linearisation] = []
        """Their parameters come from AC flows."""
        self._formulas: list[tuple[cp.Parameter, Formula]] = []
        self.fixed = False

    def fix(self, horizon: Horizon) -> None:
        """From now on give constants, for a problem that is too large to compile for any values."""
        self.now, self.fixed = horizon, True

    def given(self, shape: tuple[int, ...], formula: Formula) -> cp.Parameter:
        if self.fixed:
            return cp.Constant(np.full(shape, formula(self.now), float))
        parameter = cp.Parameter(shape)
        self._formulas.append((parameter, formula))
        return parameter

    def each_step(self, formula: Formula, *axes: int) -> cp.Parameter:
        return self.given((self.steps, *axes), formula)

    def excess(self, weight: Formula, amount: cp.Expression, threshold: Formula) -> cp.Expression:
        """`weight × max(amount - threshold, 0)`, entry by entry.

        The weight goes inside the maximum. Outside, a weight of zero would leave a variable
        unbounded at no cost, which interior-point solvers take for infeasibility.
        """
        scale = self.given(amount.shape, weight)
        offset = self.given(amount.shape, lambda now: np.multiply(weight(now), threshold(now)))
        return cp.pos(cp.multiply(scale, amount) - offset)

    def read(self, horizon: Horizon) -> None:
        self.now = horizon
        for parameter, formula in self._formulas:
            # The shape is right by construction, and cvxpy's checks take as long as a solve.
            value = np.empty(parameter.shape)
            value[...] = formula(horizon)
            parameter.save_value(value)
