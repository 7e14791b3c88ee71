"""When a battery charges and discharges."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mgym import Site
from mgym.site import Battery

from ....views import Floats
from .merit_order import RISK, MeritOrder, Outlook

_SOONER = 1e-6
"""Of the day's highest price, for each step between two. Of equal pairs, the nearest wins."""


class _Side(NamedTuple):
    """What the battery could take in each step, or give, in its own kWh.

    One more step stands for midnight, which pays for what it lacks and spares what it has over.
    """

    kwh: Floats
    price: Floats
    in_its_hours: NDArray[np.bool_]
    urgent: NDArray[np.bool_]
    """It would take a surplus, or give where the grid is dear or at its limit."""


def cycled(
    site: Site, day: Outlook, order: MeritOrder, stored_kwh: Floats, quantiles: list[float]
) -> Floats:
    """The charging power by step and battery. `quantiles` of the price mark cheap and dear."""
    charge_kw = np.zeros((len(day.buy), len(site.batteries)))
    for index, battery in enumerate(site.batteries):
        others = day._replace(demand_kw=day.demand_kw + charge_kw.sum(axis=1))
        plan = _Plan(site, battery, others, order, stored_kwh[index], quantiles)
        for _ in range(10 * len(day.buy)):
            if not plan.add_best_pair():
                break
        charge_kw[:, index] = plan.charge_kw
    return charge_kw


class _Plan:
    """One battery's day, built from pairs of a step that charges and one that discharges."""

    def __init__(
        self,
        site: Site,
        battery: Battery,
        day: Outlook,
        order: MeritOrder,
        stored_kwh: float,
        quantiles: list[float],
    ) -> None:
        self._battery, self._day, self._order = battery, day, order
        self._fee, steps = site.grid.transmission_fee, len(day.buy)
        self.charge_kw, self._level_kwh = np.zeros(steps), np.full(steps + 1, stored_kwh)
        self._cheap, self._dear = np.quantile(day.buy, quantiles)
        highest = max(day.buy.max(), day.sell.max(), 0.0)
        self._refill = site.penalties.day_end_markup * highest + battery.wear_cost
        self._later = np.arange(steps + 1) - np.arange(steps + 1)[:, None]
        self._holding = battery.holding_cost * day.hours * self._later
        self._holding += _SOONER * highest * np.abs(self._later)
        self._free = np.outer(*[np.append(day.free, True)] * 2) & (self._later != 0)

    def add_best_pair(self) -> bool:
        """It buys in cheap hours, or to refill, for dear ones. Says whether any pair still pays."""
        battery, taking, giving = self._battery, self._taking(), self._giving()
        kwh = np.minimum(np.minimum.outer(taking.kwh, giving.kwh), self._room_kwh())
        trades = (taking.in_its_hours[:, None] | (self._later < 0)) & giving.in_its_hours
        allowed = self._free & (trades | taking.urgent[:, None] | giving.urgent)
        margins = giving.price - taking.price[:, None] - self._holding
        margins *= allowed & (kwh > 1e-9 * battery.capacity_kwh)
        start, end = np.unravel_index(margins.argmax(), margins.shape)
        if margins[start, end] <= 0:
            return False
        kw = kwh[start, end] / self._day.hours
        self.charge_kw[start : start + 1] += kw / battery.charge_efficiency
        self.charge_kw[end : end + 1] -= kw * battery.discharge_efficiency
        self._level_kwh[min(start, end) : max(start, end)] += np.sign(end - start) * kwh[start, end]
        return True

    def _taking(self) -> _Side:
        battery, day = self._battery, self._day
        price, kw = self._order.above(day.demand_kw + self.charge_kw)
        kw = np.minimum(kw, battery.max_charge_kw - self.charge_kw) * (self.charge_kw >= 0)
        surplus = price + self._fee < day.buy
        price = price + 2 * RISK * surplus * (day.buy - price.clip(0))  # it may fail to come
        return _Side(
            kwh=np.append(kw * day.hours * battery.charge_efficiency, self._over_kwh),
            price=np.append((price + battery.wear_cost) / battery.charge_efficiency, 0.0),
            in_its_hours=np.append(day.buy <= self._cheap, True),
            urgent=np.append(surplus, True),
        )

    def _giving(self) -> _Side:
        battery, day = self._battery, self._day
        price, kw = self._order.below(day.demand_kw + self.charge_kw)
        kw = np.minimum(kw, battery.max_discharge_kw + self.charge_kw)
        kw *= (self.charge_kw <= 0) & (price > 0)
        ageing_price, ageing_kwh = self._ageing()
        worth = (price - battery.wear_cost) * battery.discharge_efficiency - ageing_price
        kwh = np.minimum(kw * day.hours / battery.discharge_efficiency, ageing_kwh)
        return _Side(
            kwh=np.append(kwh, -self._over_kwh),
            price=np.append(worth, self._refill / battery.charge_efficiency),
            in_its_hours=np.append(day.buy >= self._dear, True),
            urgent=np.append(price > day.buy, True),
        )

    def _ageing(self) -> tuple[float, float]:
        """What a further kWh out of the battery costs of its life, and for how many that holds.

        All the day's discharges count as one cycle, which errs towards sparing it.
        """
        battery, life = self._battery, self._battery.life_per_kwh
        if not life.any():
            return 0.0, np.inf
        segment_kwh = (battery.max_kwh - battery.min_kwh) / len(life)
        given_kw = -self.charge_kw.clip(max=0).sum() / battery.discharge_efficiency
        given_kwh = given_kw * self._day.hours
        segment = int(given_kwh / segment_kwh + 1e-6)
        if segment >= len(life) - 1:
            return battery.replacement_cost * life[-1], np.inf
        return battery.replacement_cost * life[segment], (segment + 1) * segment_kwh - given_kwh

    @property
    def _over_kwh(self) -> float:
        return float(self._level_kwh[-2] - self._battery.initial_kwh)

    def _room_kwh(self) -> Floats:
        """By step of charging and of discharging, how much fits in between."""
        forwards, before_kwh = self._later > 0, np.roll(self._level_kwh, 1)
        fullest = np.maximum.accumulate(np.where(forwards, before_kwh, -np.inf), axis=1)
        emptiest = np.minimum.accumulate(np.where(forwards, before_kwh, np.inf), axis=1)
        battery = self._battery
        return np.where(forwards, battery.max_kwh - fullest, emptiest.T - battery.min_kwh)
