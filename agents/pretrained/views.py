"""A site and its dict observation, in the controller's terms."""

from typing import Any, NamedTuple

import numpy as np

from mgym import Task
from mgym_baselines.estimates.fleet import Fleet, least_kwh, shared_out
from mgym_baselines.estimates.past import days_off, last_days, past_kw
from mgym_baselines.estimates.prices import carbon_prices, demand_prices, marginal_prices
from mgym_baselines.policies.rule.long.self_consumption import worth

from ..arrays import Array
from ..scales import wear_cost
from .known import PAST_DAYS, STORE

View = dict[str, Any]
_SURPRISE = 1.5
"""A limit on imports is ignored while a load this many times the past's highest would keep it."""
_ALIKE = 0.15
"""In price levels: by how much the cost of a cycle may differ among batteries that run as one."""


class Charges(NamedTuple):
    """As `Known` has them."""

    windows: Array
    peak_prices: Array
    peaks_kw: Array


class Reader:
    def __init__(self, task: Task) -> None:
        self._site = site = task.site
        self._per_day, export_kw = site.timing.intervals_per_day, site.grid.export_limit_kw
        self.pooled = _like_the_largest(task)
        self._pool = site.model_copy(
            update={"batteries": tuple(site.batteries[each] for each in self.pooled)}
        )
        own = Fleet.of(self._pool)._asdict() | {
            "hours": site.timing.interval_hours,
            "wear_cost": wear_cost(self._pool),
            "export_limit_kw": np.inf if export_kw is None else export_kw,
        }
        self._least_kwh, charges = least_kwh(self._pool), site.tariff.demand if site.tariff else ()
        self._first_peak_prices = np.array([each.first_price for each in charges])
        self._peaks_have_blocks = any(each.rises for each in charges)
        self.store = np.array([tuple(own[name] for name in STORE.names or ())], STORE)[0]

    def stored_kwh(self, view: View) -> float:
        return sum(float(view["stored_kwh"][each]) for each in self.pooled) - self._least_kwh

    def shared_out(self, view: View, total_kw: float) -> Array:
        """By battery of the site. Those outside the pool get nothing."""
        if len(self._site.batteries) == 1:
            return np.array([total_kw])
        charge_kw, own = np.zeros(len(self._site.batteries)), view["stored_kwh"][self.pooled]
        charge_kw[self.pooled] = shared_out(self._pool, {"stored_kwh": own}, total_kw)
        return charge_kw

    def past(self, view: View) -> tuple[Array, Array]:
        """The load and the supply, up to and with this step."""
        load_kw, supply_kw = (self._filled(past_kw(view, name)) for name in ("load_kw", "pv_kw"))
        if self._site.wind:
            supply_kw = supply_kw + self._filled(past_kw(view, "wind_kw"))
        return load_kw, supply_kw

    def days_off(self, view: View) -> Array:
        """For the steps of `past`, and for the week after them."""
        so_far, ahead = days_off(self._site, view)
        return np.concatenate([self._filled(so_far), ahead])

    def prices(self, view: View) -> tuple[Array, Array]:
        """Of one more kWh bought and sold, for the week ahead."""
        buy, sell = marginal_prices(self._site, view)
        if self._site.carbon and self._site.carbon.price:
            return buy + carbon_prices(self._site, view), sell
        return buy, sell

    def charges(self, view: View) -> Charges:
        """A limit on imports is one more, whose peak has been paid for up to that limit."""
        site, windows, peaks_kw = self._site, view["in_window"], view["peak_kw"]
        prices = self._first_peak_prices * view["charge_months"]
        if self._peaks_have_blocks:
            prices = demand_prices(site, view, peaks_kw)
        if (limit_kw := site.grid.import_limit_kw) is None:
            return Charges(windows, prices, peaks_kw)
        highest_kw = max(view["past_load_kw"].max(), view["load_kw"][0])
        is_near = _SURPRISE * highest_kw + self.store["max_charge_kw"] > limit_kw
        matters = bool(is_near or site.heat_pumps or site.chargers)
        return Charges(
            np.hstack([windows, np.ones((len(windows), 1))]),
            np.append(prices, site.penalties.unserved * matters),
            np.append(peaks_kw, limit_kw),
        )

    def _filled(self, series: Array) -> Array:
        """Where less of the past is known, its days repeat."""
        if len(series) > PAST_DAYS * self._per_day:
            return series
        days = last_days(series, PAST_DAYS + 1, self._per_day)
        return days.ravel()[self._per_day - 1 :]


def _like_the_largest(task: Task) -> list[int]:
    """The places of those batteries. Pooled with a dear one, a cheap one would make it cycle."""
    batteries, price = task.site.batteries, task.price_level
    largest = max(batteries, key=lambda each: each.max_kwh - each.min_kwh)
    gaps = (abs(worth(each, price) - worth(largest, price)) for each in batteries)
    return [index for index, gap in enumerate(gaps) if gap <= _ALIKE * abs(price)]
