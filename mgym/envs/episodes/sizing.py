"""The episodes of a sizing task: one drawn situation, one size."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...compiled import Floats
from ...data.days import SingleDays
from ...data.noise import Stream, normals
from ...site.dimensions import PRICE, SIZE, UNSCALED
from ...site.sizing import Situations
from ...sizing.battery import DAYS_A_YEAR, daily_bills, economics_of
from ...sizing.bills import buy_and_sell, energy_bills
from ...sizing.store import expected_costs, store_of
from ..tasks import Task, View
from .batch import Batch
from .plans import passive_baselines

SITUATION_DIMENSIONS = {
    **dict.fromkeys(("demand_kw", "baseline_kw"), SIZE),
    **dict.fromkeys(("price", "export_price", "order_price", "energy_cost", "power_cost"), PRICE),
    **dict.fromkeys(("battery_power", "battery_energy"), UNSCALED),
}
"""Of the entries of its dict observation."""


class SizingEpisodes(Batch):
    """A situation is one of the site's days, as forecast, with drawn factors on it.

    The objective is a day's cost, so a battery's is its present cost spread over its life.
    """

    days: SingleDays

    def __init__(self, task: Task, split: str, size: int) -> None:
        super().__init__(task, split, size)
        self._battery = self.stage == "battery_sizing"
        self.lines = ("investment", "operation") if self._battery else ("operation",)
        (economics_of if self._battery else store_of)(task.site)
        flows = passive_baselines(task.site).plan.flows
        self._load_kw, self._renewable_kw = (
            (flows["load_kw"] + flows["flexible_kw"]).T,
            (flows["pv_kw"] + flows["wind_kw"]).T,
        )
        self.view = self._situations(np.zeros(size, np.int64), np.zeros(size, np.int64))
        self.sizes = np.zeros((size, 2))

    @property
    def stage(self) -> str:
        return self.task.stages[0]

    def reset(self, seeds: Sequence[int | None] | None, days: Sequence[object] | None) -> None:
        self.view, self.done = self._situations(*self._draw(seeds, days)), False

    def _play(self, actions: Floats) -> Floats:
        site, view, each = self.task.site, self.view, np.arange(len(actions))
        self.sizes, self.done = self.task.sizes_for(actions), True
        prices = buy_and_sell(site, view["price"], view.get("export_price"), view["demand_kw"])
        tariffs = energy_bills(site, *prices)
        if not self._battery:
            names = ("demand_kw", "price", "baseline_kw", "order_price")
            series = np.stack([view[name] for name in names], axis=1)
            factors = np.hstack([view["battery_power"], view["battery_energy"]])
            series = np.ascontiguousarray(series)
            return expected_costs(site, series, tariffs, factors, each, self.sizes)[:, None]
        economics, (power_kw, energy_kwh) = economics_of(site), self.sizes.T
        bought = view["power_cost"][:, 0] * power_kw + view["energy_cost"][:, 0] * energy_kwh
        upkeep = economics.power_upkeep * power_kw + economics.energy_upkeep * energy_kwh
        bills = daily_bills(economics, view["demand_kw"], tariffs, each, self.sizes)
        return np.stack([(bought / economics.years_worth + upkeep) / DAYS_A_YEAR, bills], axis=1)

    def _situations(self, rows: Any, keys: Any) -> View:
        from scipy.special import ndtr  # slow to import, and only sizing needs it

        site, names = self.task.site, list(Situations.model_fields)
        ranges = np.array([getattr(site.situations, name) for name in names])
        drawn = ranges[:, 0] + np.diff(ranges)[:, 0] * ndtr(
            normals(keys, len(names), Stream.SITUATION)
        )
        factor = dict(zip(names, drawn.T[..., None], strict=True))
        price = self.days.day_ahead_price.T[rows]
        mean_price = price.mean(axis=1, keepdims=True)
        load_kw, renewable_kw = self._load_kw[rows], self._renewable_kw[rows]
        demand_kw = factor["load"] * load_kw - factor["renewables"] * renewable_kw
        view = {
            "demand_kw": demand_kw,
            "price": mean_price + factor["price_spread"] * (price - mean_price),
        }
        if self.days.export_price.size:
            view["export_price"] = self.days.export_price.T[rows]
        if self._battery:
            costs = ("energy_cost", "power_cost")
            return view | {name: factor[name] * getattr(economics_of(site), name) for name in costs}
        terms = self.days.order_terms.T[rows]  # type: ignore[attr-defined]
        over_demand_kw = terms["baseline_kw"] - (load_kw - renewable_kw)
        return view | {
            "baseline_kw": demand_kw + factor["load"] * over_demand_kw,
            "order_price": factor["order_price"] * terms["price"],
            **{name: factor[name] for name in ("battery_power", "battery_energy")},
        }
