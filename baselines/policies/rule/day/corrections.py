"""How the real day departs from its plan."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mgym import Site

from ....estimates.flexible import planned_load_kw
from ....views import Floats, View, column
from .merit_order import buy_and_sell, carbon_price, marginal_costs

_MARGIN = 0.05
"""Of the load. It keeps so far from the import limit, as even this step's load is a forecast."""


@dataclass
class Dispatch:
    """One step's powers, which each method moves."""

    site: Site
    view: View
    hours: float
    demand_kw: float
    charge_kw: Floats
    output_kw: Floats

    @classmethod
    def as_planned(cls, site: Site, view: View, hours: float) -> "Dispatch":
        now = view["interval"]
        demand_kw = view["load_kw"][now] - view["pv_kw"][now] - view["wind_kw"][now]
        demand_kw += planned_load_kw(site, view) + view["plan_losses_kw"][now]
        demand_kw -= view["standing_interrupt_kw"].sum()
        standing = view["standing_charge_kw"].copy(), view["standing_output_kw"].copy()
        return cls(site, view, hours, demand_kw, *standing)

    @property
    def grid_kw(self) -> float:
        """Before any limit."""
        return float(self.demand_kw + self.charge_kw.sum() - self.output_kw.sum())

    def return_to_the_plan(self, share: float) -> None:
        """Go this share of the way to the planned energy."""
        last = self.view["interval"] + self.site.timing.intervals_in(60 * self.hours) - 1
        wanted_kw = self._charge_to(self.view["plan_stored_kwh"][last])
        wanted_kw = self.charge_kw + share * (wanted_kw - self.charge_kw)
        self.charge_kw = wanted_kw.clip(*self._range_kw)

    def consume_own_power(self) -> None:
        """Where exports earn little, a plan that buys or sells nothing is kept that way."""
        now, batteries = self.view["interval"], self.site.batteries
        buy, sell = buy_and_sell(self.site, self.view, "real_time_price")
        round_trip = min(
            (b.charge_efficiency * b.discharge_efficiency for b in batteries), default=0
        )
        even = abs(self.view["plan_grid_kw"][now]) <= 1e-3 * abs(self.charge_kw).sum()
        if even and sell[now] < round_trip * buy[now:].min() and self.grid_kw < 0:
            self.store(-self.grid_kw)
        elif even and buy[now] > round_trip * buy[now:].max() and sell[now] < round_trip * buy[now]:
            self.store(-max(min(self.grid_kw, self.charge_kw.clip(0).sum()), 0.0))

    def hold_the_bid(self) -> None:
        """Generators take the forecast's error where that pays, and batteries the rest."""
        site, now = self.site, self.view["interval"]
        error_kw = self.grid_kw - self.view["plan_grid_kw"][now]
        price = self.view["day_ahead_price"][now]
        charged = (site.penalties.deviation + site.market.real_time.imbalance_charge) * abs(price)
        dearer = marginal_costs(site) - price - carbon_price(site, self.view)[now]
        pays = np.sign(error_kw) * dearer < charged
        self.store(-(error_kw - self.generate(error_kw, pays)))

    def keep_the_limits(self, least_grid_kw: float) -> None:
        """Generators and batteries make up for what the grid cannot give or take."""
        limit_kw, now = self.site.grid.import_limit_kw, self.view["interval"]
        renewable_kw = self.view["pv_kw"][now] + self.view["wind_kw"][now]
        margin_kw = _MARGIN * abs(self.demand_kw + renewable_kw)
        if (spare_kw := least_grid_kw - self.grid_kw) > 0:
            self.store(spare_kw + self.generate(-spare_kw))
        if limit_kw is not None and (lacking_kw := self.grid_kw - limit_kw) > -margin_kw:
            slack_kw = limit_kw - least_grid_kw
            self.generate(lacking_kw + min(margin_kw, slack_kw))
            # The grid's limits cut a battery back, so one that asks for too much balances exactly.
            if self.charge_kw.sum() + min(limit_kw - self.grid_kw, 0.0) <= 0:
                self.store(min(limit_kw - margin_kw - self.grid_kw, 0.0))
            elif slack_kw < margin_kw:
                self.store(margin_kw)

    def store(self, more_kw: float) -> float:
        """Shares it among the batteries by what each can do. Returns how much they took."""
        room_kw = self._range_kw[int(more_kw > 0)] - self.charge_kw
        self.charge_kw = self.charge_kw + (taken_kw := _shared(more_kw, room_kw))
        return float(taken_kw.sum())

    def generate(self, more_kw: float, willing: np.ndarray | bool = True) -> float:
        """The same among the generators that run."""
        limits_kw = column(self.site.generators, "max_kw" if more_kw > 0 else "min_kw")
        room_kw = (limits_kw - self.output_kw) * (self.output_kw > 0) * willing
        self.output_kw = self.output_kw + (taken_kw := _shared(more_kw, room_kw))
        return float(taken_kw.sum())

    @property
    def _range_kw(self) -> tuple[Floats, Floats]:
        each = partial(column, self.site.batteries)
        limits_kw = -each("max_discharge_kw"), each("max_charge_kw")
        emptying_kw, filling_kw = (self._charge_to(each(key)) for key in ("min_kwh", "max_kwh"))
        return emptying_kw.clip(*limits_kw), filling_kw.clip(*limits_kw)

    def _charge_to(self, stored_kwh: Floats) -> Floats:
        each = partial(column, self.site.batteries)
        missing_kw = (stored_kwh - self.view["stored_kwh"]) / self.hours
        per_kw = np.where(
            missing_kw > 0, 1 / each("charge_efficiency"), each("discharge_efficiency")
        )
        return missing_kw * per_kw


def _shared(wanted_kw: float, room_kw: Floats) -> Floats:
    room_kw = np.where(room_kw * wanted_kw > 0, room_kw, 0.0)
    return room_kw * min(wanted_kw / room_kw.sum(), 1.0) if room_kw.any() else room_kw
