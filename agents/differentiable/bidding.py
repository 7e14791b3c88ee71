"""The markets of one day: energy against a bid, peak regulation, and a virtual store's orders."""

import math

import torch
from torch import Tensor

from mgym.toolkit import power_unit_kw

from .stages import Series, Stage

_ROUNDING_KW = 1e-3


class Bidding:
    def __init__(self, stage: Stage) -> None:
        self._stage, self._market = stage, stage.site.market
        self._service, self._window = self._market.peak_regulation, range(0)
        if self._service:
            hours = self._service.start_hour, self._service.end_hour
            self._window = range(*(round(hour / stage.hours) for hour in hours))
        self._in_window = stage.tensor([[step in self._window] for step in range(stage.steps)]) > 0
        self._per_kw = 1 / power_unit_kw(stage.site)
        self._promised_kw = torch.full_like(stage.net_load_kw, -math.inf)
        if stage.plan:
            offer_kw = stage.plan["offer_kw"]
            self._promises = self._in_window & (offer_kw > 0)
            self._promised_kw = torch.where(
                self._promises, stage.plan["baseline_kw"] + offer_kw, -math.inf
            )

    def floor_kw(self) -> Tensor:
        """The import that curtailing is worth, to keep a promise or at a negative price."""
        stage = self._stage
        if not stage.planning and self._market.real_time.published != "at_start":
            return self._promised_kw
        price = stage.by_step("day_ahead_price" if stage.planning else "real_time_price")
        export_price = self._export_price(price)
        paid_to_import = (price + stage.site.grid.transmission_fee < 0) & (export_price <= 0)
        floor_kw = torch.zeros_like(price).masked_fill(export_price >= 0, -math.inf)
        return floor_kw.masked_fill(paid_to_import, math.inf).maximum(self._promised_kw)

    def planned_entries(self, net_load_over_plan: Tensor) -> Series:
        if (plan := self._stage.plan) is None:
            return {}
        over_promise = (plan["bid_kw"] - plan["baseline_kw"] - plan["offer_kw"]) * self._per_kw
        return {
            "bid": plan["bid_kw"] * self._per_kw,
            "offer": (plan["offer_kw"] * self._per_kw).expand_as(over_promise),
            "margin_over_promise": self._promises * (over_promise + net_load_over_plan),
        }

    def entries(self, exchanges_kw: list[Tensor]) -> Series:
        if self._stage.planning and len(exchanges_kw) in self._window[1:]:
            return {"offer": self._smallest_excess_kw(exchanges_kw) * self._per_kw}
        return {}

    def plan(self, exchanges_kw: list[Tensor], last_entries: list[Tensor]) -> Series:
        """`last_entries` are those of each step's action, which make the offer."""
        offer_kw = torch.zeros_like(exchanges_kw[0])
        if self._service:
            wanted_kw = last_entries[self._window[-1]].relu() * self._service.max_kw
            offer_kw = wanted_kw.minimum(self._smallest_excess_kw(exchanges_kw)).relu()
            offer_kw = offer_kw * (offer_kw >= self._service.min_kw - _ROUNDING_KW)
        return {
            "bid_kw": torch.stack(exchanges_kw).repeat_interleave(
                self._stage.intervals_per_step, 0
            ),
            "baseline_kw": self._stage.series["baseline_kw"],
            "offer_kw": offer_kw,
        }

    def highest_price(self) -> Tensor:
        day_ahead, real_time = map(self._stage.by_step, ("day_ahead_price", "real_time_price"))
        return torch.cat(
            [day_ahead, self._export_price(day_ahead), self._at_period_ends(real_time)]
        ).amax(0)

    def ledger(self, grid_kw: Tensor) -> Series:
        return self._energy(grid_kw) | self._regulation(grid_kw) | self._orders(grid_kw)

    def _energy(self, grid_kw: Tensor) -> Series:
        stage, terms = self._stage, self._market.real_time
        assert stage.plan
        day_ahead, real_time = map(stage.by_step, ("day_ahead_price", "real_time_price"))
        grid_kwh, bid_kwh = grid_kw * stage.hours, stage.plan["bid_kw"] * stage.hours
        refund = self._cost_of_periods(bid_kwh, day_ahead if terms.reprices else real_time)
        difference = self._cost_of_periods(grid_kwh, real_time) - refund
        deviation_price = stage.site.penalties.deviation * day_ahead.abs()
        export_price = self._export_price(day_ahead)
        return {
            "day_ahead_energy": (bid_kwh * torch.where(bid_kwh > 0, day_ahead, export_price)).sum(
                0
            ),
            "real_time_energy": difference.sum(0),
            "imbalance": terms.imbalance_charge * difference.abs().sum(0),
            "transmission": stage.site.grid.transmission_fee * grid_kwh.relu().sum(0),
            "deviation": (deviation_price * (grid_kwh - bid_kwh).abs()).sum(0),
        }

    def _regulation(self, grid_kw: Tensor) -> Series:
        stage, service = self._stage, self._service
        if service is None or stage.plan is None:
            return {}
        missing_kwh = self._by_period((self._promised_kw - grid_kw).relu() * stage.hours)
        price = (
            service.shortfall_price + self._at_period_ends(stage.series["real_time_price"]).relu()
        )
        return {
            "peak_regulation": -service.price * service.hours * stage.plan["offer_kw"],
            "undelivered": (missing_kwh * price).sum(0),
        }

    def _orders(self, grid_kw: Tensor) -> Series:
        stage, store = self._stage, self._stage.site.virtual_store
        if store is None or not stage.site.takes_orders:
            return {}
        hours = stage.tensor(range(stage.steps))[:, None] * stage.hours + 1e-3
        taking = (store.start_hour <= hours) & (hours < store.end_hour)
        order_kw, price = (
            stage.series["order_kw"],
            taking * stage.series["order_price"] * stage.hours,
        )
        delivered_kw = stage.series["store_baseline_kw"] - grid_kw
        discharged_kw = (order_kw > 0) * delivered_kw.minimum((1 + store.tolerance) * order_kw)
        paid_kw = discharged_kw + (order_kw < 0) * store.charge_share * delivered_kw
        missed_kw = ((delivered_kw - order_kw).abs() - store.tolerance * order_kw.abs()).relu()
        return {"orders": -(price * paid_kw).sum(0), "order_fines": (price * missed_kw).sum(0)}

    def _smallest_excess_kw(self, exchanges_kw: list[Tensor]) -> Tensor:
        so_far = slice(self._window.start, min(self._window.stop, len(exchanges_kw)))
        return (
            torch.stack(exchanges_kw[so_far]) - self._stage.by_step("baseline_kw")[so_far]
        ).amin(0)

    def _export_price(self, price: Tensor) -> Tensor:
        if self._market.export_price is not None:
            stated = self._stage.series["export_price"]
            return stated.reshape(self._stage.steps, -1, self._stage.envs).mean(1)
        feed_in_price = self._market.feed_in_price
        return price if feed_in_price is None else price.clamp(max=feed_in_price)

    def _cost_of_periods(self, energy_kwh: Tensor, price: Tensor) -> Tensor:
        net_kwh = self._by_period(energy_kwh)
        buying, selling = map(self._at_period_ends, (price, self._export_price(price)))
        return net_kwh * torch.where(net_kwh > 0, buying, selling)

    def _by_period(self, values: Tensor) -> Tensor:
        return self._in_periods(values).sum(1)

    def _at_period_ends(self, values: Tensor) -> Tensor:
        return self._in_periods(values)[:, -1]

    def _in_periods(self, values: Tensor) -> Tensor:
        periods = 24 * 60 // self._market.real_time.settlement_minutes
        return values.reshape(periods, -1, self._stage.envs)
