"""When one battery charges and discharges under `rule`."""

from typing import Any, NamedTuple

import numpy as np

from mgym import Site
from mgym.site import Battery

from ....views import Floats

_RELEASE_HOURS = 6
"""In so many last hours, an episode's reserves are used up. Earlier, a peak is too likely."""


class Outlook(NamedTuple):
    """By step, for the day ahead or to the episode's end. Better batteries have had their part."""

    net_kw: Floats
    buy: Floats
    sell: Floats
    export_limit_kw: float
    step_hours: float
    steps_left: int
    period_days: float
    peak_price: float
    """Of a further kW, under the dearest demand charge ahead."""
    peak_kwh: float
    """The most that is worth keeping for a day's peaks."""
    outage_price: float
    """What a kWh in store can be expected to save in a day, by serving the load in outages."""

    @property
    def is_last_day(self) -> bool:
        return self.steps_left <= len(self.net_kw)


class Reserves(NamedTuple):
    """Shares of the capacity: for peaks, the same in dear hours, and for outages."""

    usual: float
    dear: float
    backup: float


def in_merit_order(site: Site, price: float) -> list[int]:
    """The batteries, from the one that keeps most of a kWh's worth at that price."""
    worths = [worth(each, price) for each in site.batteries]
    return sorted(range(len(worths)), key=lambda index: -worths[index])


def worth(battery: Battery, price: Any) -> Any:
    """Of a kWh that is put into the battery, and later saves one at `price`."""
    round_trip = battery.charge_efficiency * battery.discharge_efficiency
    ageing_cost = battery.replacement_cost * battery.life_per_kwh.mean()  # at full depth
    return round_trip * (price - battery.wear_cost) - battery.wear_cost - ageing_cost


class SelfConsumption:
    """Stores surplus and serves the load from it, and charges from the grid before dear hours.

    It moves a kWh only where that pays after losses and wear. What it takes below its start must be
    back at the episode's end, so it takes only what the day ahead can refill at a gain. Energies
    count from the least that the battery may hold.
    """

    def __init__(self, battery: Battery, stored_kwh: float, ahead: Outlook) -> None:
        self._battery, self._ahead, buy = battery, ahead, ahead.buy
        self._held_kwh, self._start_kwh, self._usable_kwh = (
            kwh - battery.min_kwh for kwh in (stored_kwh, battery.initial_kwh, battery.max_kwh)
        )
        self._load_kw = ahead.net_kw.clip(0, battery.max_discharge_kw)
        self._dear = (worth(battery, buy) > buy.min()) & (buy > (buy.min() + buy.max()) / 2)
        uses = (self._dear & (self._load_kw > 0), self._load_kw > 0, self._load_kw >= 0)
        self._gain = float(worth(battery, buy[next(filter(np.any, uses))].mean()))
        """What a kWh that is stored now can be expected to bring."""

    def charge_kw(self, reserves: Reserves) -> float:
        battery, keep_kwh = self._battery, self._reserve_kwh(reserves)
        if self._dear[0]:
            keep_kwh = min(keep_kwh, self._held_kwh)
        else:
            keep_kwh = max(keep_kwh, self._for_dear_hours_kwh())
        missing_kwh = max(keep_kwh, self._floor_kwh()) - self._held_kwh
        per_kwh = 1 / battery.charge_efficiency if missing_kwh > 0 else battery.discharge_efficiency
        return max(self._following_kw(), missing_kwh * per_kwh / self._ahead.step_hours)

    def worth_shaving_kw(self, past_kw: Floats) -> float:
        """Below this level, peaks come so often that their losses cost more than they save."""
        battery, ahead = self._battery, self._ahead
        round_trip = battery.charge_efficiency * battery.discharge_efficiency
        loss = (ahead.buy.mean() - worth(battery, ahead.buy.mean())) / round_trip
        all_the_time = 24 * ahead.period_days * loss
        if not 0 < ahead.peak_price < all_the_time:
            return -np.inf
        return float(np.quantile(past_kw, 1 - ahead.peak_price / all_the_time))

    def left_over(self, charge_kw: float) -> Outlook:
        """What remains for the next battery: after that power now, and one cycle of this one."""
        net_kw, hours = self._ahead.net_kw, self._ahead.step_hours
        stored_kw = (-net_kw).clip(0, self._battery.max_charge_kw)
        served_kw = self._load_kw * (self._dear if self._dear.any() else stored_kw.any())
        for kw in (stored_kw, -served_kw):
            if kwh := hours * abs(kw.sum()):
                net_kw = net_kw + kw * min(self._usable_kwh / kwh, 1.0)
        return self._ahead._replace(
            net_kw=np.append(self._ahead.net_kw[0] + charge_kw, net_kw[1:]),
            peak_kwh=max(self._ahead.peak_kwh - self._usable_kwh, 0.0),
        )

    def _following_kw(self) -> float:
        """Where exports earn nearly what imports cost, the grid is the better store."""
        battery, ahead = self._battery, self._ahead
        if ahead.net_kw[0] < 0:
            load_left_kwh = ahead.steps_left * ahead.step_hours * self._load_kw.mean()
            has_use = (
                self._held_kwh - self._start_kwh
            ) * battery.discharge_efficiency < load_left_kwh
            return float(self._storable_kw(self._gain if has_use else worth(battery, 0.0))[0])
        gain = worth(battery, ahead.buy[0])
        pays = self._dear[0] or gain > ahead.sell.mean() or self._storable_kw(gain).any()
        pays |= ahead.is_last_day and not self._dear.any()  # what is left then earns nothing
        return -float(ahead.net_kw[0]) if pays and ahead.buy[0] > 0 else 0.0

    def _storable_kw(self, gain: float) -> Floats:
        """By step, the surplus that earns less than `gain`. What is curtailed earns nothing."""
        surplus_kw = (-self._ahead.net_kw).clip(0)
        curtailed_kw = (surplus_kw - self._ahead.export_limit_kw).clip(0)
        kw = np.where(gain > self._ahead.sell, surplus_kw, curtailed_kw * (gain > 0))
        return kw.clip(max=self._battery.max_charge_kw)

    def _refill_kwh(self, price: float) -> float:
        """What the later steps can put into it for at most that price."""
        battery, ahead = self._battery, self._ahead
        kw = np.where(ahead.buy <= price, battery.max_charge_kw, self._storable_kw(price))
        return float(battery.charge_efficiency * ahead.step_hours * kw[1:].sum())

    def _floor_kwh(self) -> float:
        """On the last day, what is owed is bought back in the cheapest steps."""
        price = self._ahead.buy[0]
        floor_kwh = self._start_kwh - self._refill_kwh(worth(self._battery, price) - 1e-12)
        owed_kwh = self._start_kwh - self._refill_kwh(price) if self._ahead.is_last_day else 0.0
        return max(min(floor_kwh, self._held_kwh), owed_kwh)

    def _for_dear_hours_kwh(self) -> float:
        """Their load, less the surplus before them. It is bought in the cheapest steps."""
        battery, ahead, first = self._battery, self._ahead, np.argmax(self._dear)
        load_kwh = ahead.step_hours * self._load_kw @ self._dear / battery.discharge_efficiency
        surplus_kwh = ahead.step_hours * self._storable_kw(self._gain)[:first].sum()
        needed_kwh = float(min(load_kwh, self._usable_kwh) - surplus_kwh)
        cheaper_hours = ahead.step_hours * (ahead.buy[:first] < ahead.buy[0]).sum()
        later_kwh = cheaper_hours * battery.max_charge_kw * battery.charge_efficiency
        buys = self._gain > ahead.buy[0] and self._held_kwh + later_kwh < needed_kwh
        return needed_kwh if buys else min(needed_kwh, self._held_kwh)

    def _reserve_kwh(self, reserves: Reserves) -> float:
        """That for peaks shrinks where daily self-consumption is worth much beside a kW."""
        ahead = self._ahead
        daily_gain = max(worth(self._battery, ahead.buy.min()) - ahead.sell.min(), 0.0)
        cycling = ahead.period_days * daily_gain
        for_peaks = ahead.peak_price and ahead.peak_price / (ahead.peak_price + cycling)
        for_peaks *= reserves.dear if self._dear[0] else reserves.usual
        kwh = max(
            min(for_peaks * self._usable_kwh, ahead.peak_kwh), reserves.backup * self._usable_kwh
        )
        if ahead.steps_left * ahead.step_hours <= _RELEASE_HOURS:
            kwh = min(kwh, self._start_kwh + ahead.step_hours * self._load_kw[1:].sum() / 2)
        return float(max(kwh, self._start_kwh) if ahead.outage_price > ahead.buy.max() else kwh)
