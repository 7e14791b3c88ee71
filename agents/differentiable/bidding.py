"""The markets of one day: energy against a bid, peak regulation, and a virtual store's orders."""

import math

import torch
from torch import Tensor

from mgym.toolkit import power_unit_kw

from .stages import At, Lines, PeriodSum, Series, Stage, State

_ROUNDING_KW = 1e-3
_UNLIMITED_KW = 1e30


class _Market:
    """What planning and the real day share."""

    def __init__(self, stage: Stage) -> None:
        self._stage, self._market = stage, stage.site.market
        self._service, self._window = self._market.peak_regulation, range(0)
        if self._service:
            hours = self._service.start_hour, self._service.end_hour
            self._window = range(*(round(hour / stage.hours) for hour in hours))
        self._per_kw = 1 / power_unit_kw(stage.site)

    def _worthwhile_kw(self, price: Tensor) -> Tensor:
        """The import that curtailing is worth, at a negative price."""
        export_price = self._export_price(price)
        paid_to_import = (price + self._stage.site.grid.transmission_fee < 0) & (export_price <= 0)
        floor_kw = torch.zeros_like(price).masked_fill(export_price >= 0, -math.inf)
        return floor_kw.masked_fill(paid_to_import, math.inf)

    def _export_price(self, price: Tensor) -> Tensor:
        if self._market.export_price is not None:
            stated = self._stage.series["export_price"]
            return stated.reshape(self._stage.steps, -1, self._stage.envs).mean(1, keepdim=True)
        feed_in_price = self._market.feed_in_price
        return price if feed_in_price is None else price.clamp(max=feed_in_price)


class Bidding(_Market):
    """The day before, which makes the bid and the offer."""

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._in_window, self._baseline_kw = (
            stage.in_steps(self._window) > 0,
            stage.by_step("baseline_kw"),
        )
        self._shown_per_kw = stage.in_steps(self._window[1:]) * self._per_kw
        self.start = {"least_excess_kw": stage.zeros() + _UNLIMITED_KW} if self._service else {}

    def floor_kw(self) -> Tensor:
        return self._worthwhile_kw(self._stage.by_step("day_ahead_price"))

    def entries(self, state: State, at: At) -> Series:
        return {"offer": state["least_excess_kw"] * self._shown_per_kw[at]} if self._service else {}

    def step(self, before: State, grid_kw: Tensor, offer: Tensor, at: At) -> State:
        if not self._service:
            return {}
        excess_kw = torch.where(self._in_window[at], grid_kw - self._baseline_kw[at], math.inf)
        return {"least_excess_kw": before["least_excess_kw"].minimum(excess_kw), "offer": offer}

    def plan(self, before: State, after: State) -> Series:
        stage, offer_kw = self._stage, self._stage.zeros()
        if self._service:
            wanted_kw = after["offer"][self._window[-1]].relu() * self._service.max_kw
            offer_kw = wanted_kw.minimum(after["least_excess_kw"][-1]).relu()
            offer_kw = offer_kw * (offer_kw >= self._service.min_kw - _ROUNDING_KW)
        return {
            "bid_kw": after["grid_kw"].repeat_interleave(stage.intervals_per_step, 0),
            "baseline_kw": stage.series["baseline_kw"],
            "offer_kw": offer_kw,
        }


class Settlement(_Market):
    """The real day, against the bid and the offer."""

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        assert stage.plan
        self._day_ahead, self._real_time = map(
            stage.by_step, ("day_ahead_price", "real_time_price")
        )
        self._day_ahead_export, self._real_time_export = map(
            self._export_price, (self._day_ahead, self._real_time)
        )
        self._bid_kw, self._offer_kw = stage.planned("bid_kw"), stage.plan["offer_kw"]
        self._promises = stage.in_steps(self._window) * self._offer_kw > 0
        self._over_baseline_kw = stage.planned("baseline_kw") + self._offer_kw
        self._promised_kw = torch.where(self._promises, self._over_baseline_kw, -math.inf)
        self._pays_for_offer = stage.in_steps(self._window[-1:])
        steps = stage.site.timing.intervals_in(self._market.real_time.settlement_minutes)
        self._imported = PeriodSum(stage, "unsettled_kw", steps)
        self._undelivered = PeriodSum(stage, "undelivered_kw", steps)
        self._periods_bid_kw = torch.unflatten(self._bid_kw, 0, (-1, steps)).cumsum(1).flatten(0, 1)
        self.start = self._imported.start | (self._undelivered.start if self._service else {})

    def floor_kw(self) -> Tensor:
        """The import that curtailing is worth, to keep a promise or at a published price."""
        if self._market.real_time.published != "at_start":
            return self._promised_kw
        return self._worthwhile_kw(self._real_time).maximum(self._promised_kw)

    def highest_price(self) -> Tensor:
        settled = self._real_time.masked_fill(self._imported.ends == 0, -math.inf)
        return torch.cat([self._day_ahead, self._day_ahead_export, settled]).amax(0)

    def planned_entries(self, net_load_over_plan: Tensor) -> Series:
        over_promise = (self._bid_kw - self._over_baseline_kw) * self._per_kw
        return {
            "bid": self._bid_kw * self._per_kw,
            "offer": (self._offer_kw * self._per_kw).expand_as(over_promise),
            "margin_over_promise": self._promises * (over_promise + net_load_over_plan),
        }

    def entries(self, state: State, at: At) -> Series:
        return {}

    def step(self, before: State, grid_kw: Tensor, offer: Tensor, at: At) -> State:
        after = {"unsettled_kw": self._imported.plus(before, grid_kw, at)}
        if self._service:
            missing_kw = (self._promised_kw[at] - grid_kw).relu()
            after["undelivered_kw"] = self._undelivered.plus(before, missing_kw, at)
        return after

    def costs(self, before: State, after: State, at: At) -> Lines:
        return self._energy(after, at) | self._regulation(after, at) | self._orders(after, at)

    def final_costs(self, end: State, terminal_price: Tensor) -> Lines:
        return {}

    def _energy(self, after: State, at: At) -> Lines:
        site, terms, hours = self._stage.site, self._market.real_time, self._stage.hours
        day_ahead = self._day_ahead[at], self._day_ahead_export[at]
        real_time = self._real_time[at], self._real_time_export[at]
        refund = _per_hour(self._periods_bid_kw[at], *(day_ahead if terms.reprices else real_time))
        bill = _per_hour(after["unsettled_kw"], *real_time)
        difference = hours * self._imported.ends[at] * (bill - refund)
        lines = {
            "day_ahead_energy": hours * _per_hour(self._bid_kw[at], *day_ahead),
            "real_time_energy": difference,
        }
        if terms.imbalance_charge:
            lines["imbalance"] = terms.imbalance_charge * difference.abs()
        if site.grid.transmission_fee:
            lines["transmission"] = hours * site.grid.transmission_fee * after["grid_kw"].relu()
        if site.penalties.deviation:
            price = site.penalties.deviation * self._day_ahead[at].abs()
            lines["deviation"] = hours * price * (after["grid_kw"] - self._bid_kw[at]).abs()
        return lines

    def _regulation(self, after: State, at: At) -> Lines:
        if (service := self._service) is None:
            return {}
        hours = self._stage.hours * self._undelivered.ends[at]
        price = service.shortfall_price + self._real_time[at].relu()
        revenue = service.price * service.hours * self._offer_kw
        return {
            "peak_regulation": -revenue * self._pays_for_offer[at],
            "undelivered": hours * price * after["undelivered_kw"],
        }

    def _orders(self, after: State, at: At) -> Lines:
        stage, store = self._stage, self._stage.site.virtual_store
        if store is None or not stage.site.takes_orders:
            return {}
        first, end = (round(hour / stage.hours) for hour in (store.start_hour, store.end_hour))
        price = (
            stage.hours * stage.in_steps(range(first, end))[at] * stage.by_step("order_price")[at]
        )
        order_kw = stage.by_step("order_kw")[at]
        delivered_kw = stage.by_step("store_baseline_kw")[at] - after["grid_kw"]
        discharged_kw = (order_kw > 0) * delivered_kw.minimum((1 + store.tolerance) * order_kw)
        paid_kw = discharged_kw + (order_kw < 0) * store.charge_share * delivered_kw
        missed_kw = ((delivered_kw - order_kw).abs() - store.tolerance * order_kw.abs()).relu()
        return {"orders": -price * paid_kw, "order_fines": price * missed_kw}


def _per_hour(imported_kw: Tensor, price: Tensor, export_price: Tensor) -> Tensor:
    return imported_kw * torch.where(imported_kw > 0, price, export_price)
