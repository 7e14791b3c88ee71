"""The retail tariff of `mgym.markets.running_bill`, over one billing period."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from .stages import At, Lines, PeriodSum, Series, Stage, State, total

_NO_LIMIT, _HOURS_SHOWN = 5.0, 240
"""As the vector observation has them."""


class _Blocks:
    """The prices of some rates or demand charges: the first, and its rises from amounts on."""

    def __init__(self, stage: Stage, charges: Sequence[Any], months: Tensor, days: Tensor) -> None:
        self.first_price = stage.of_each(charges, "first_price")
        rises = np.zeros((len(charges), max((len(each.rises) for each in charges), default=0), 2))
        for row, charge in zip(rises, charges, strict=True):
            row[: len(charge.rises)] = np.reshape(charge.rises, (-1, 2))
        daily = stage.tensor([getattr(each, "daily_blocks", False) for each in charges]) > 0
        starts, self._rises = stage.tensor(rises)[..., None].unbind(2)
        self._starts = starts * torch.where(daily[:, None, None], days, months)
        self.exist = bool(rises.size)

    def surcharge(self, amount: Tensor) -> Tensor:
        """By charge, what an amount costs beyond the first price."""
        return (self._rises * (amount.unsqueeze(-2) - self._starts).relu()).sum(-2)


class Billing:
    def __init__(self, stage: Stage) -> None:
        assert stage.site.tariff
        self._stage, self._tariff, series = stage, stage.site.tariff, stage.series
        tariff, months, days = self._tariff, series["period_months"], series["period_days"]
        self._imports = _Blocks(stage, tariff.energy, months, days)
        self._exports = _Blocks(stage, tariff.export, months, days)
        self._demand = _Blocks(stage, tariff.demand, torch.ones_like(months), days)
        self._fixed = tariff.fixed_per_month * months + tariff.fixed_per_day * days
        self._minimum = tariff.minimum_per_month * months + tariff.minimum_per_day * days
        self._prices = stage.by_step("import_price"), stage.by_step("export_price")
        self._per_kw, self._closed = series["per_kw"], series["in_window"] == 0
        self._shown_per_kwh = self._per_kw / _HOURS_SHOWN
        self._net_load = stage.net_load_kw * self._per_kw
        steps_per_peak = max(stage.site.timing.intervals_in(tariff.demand_minutes), 1)
        self._unmeasured = PeriodSum(stage, "unmeasured_kw", steps_per_peak)
        self._measured = series["in_window"] * self._unmeasured.ends / steps_per_peak
        self.start = self._accounts()

    def _accounts(self) -> State:
        """Only those that the tariff needs, as each takes time."""
        tariff, nets = self._tariff, self._tariff.netting == "monthly"
        counts = {
            "bought_kwh": 1,
            "sold_kwh": self._exports.exist and not nets,
            "net_kwh": nets * len(tariff.energy),
            "peak_kw": len(tariff.demand),
            "energy": bool(tariff.minimum_per_month or tariff.minimum_per_day),
        }
        accounts = {name: self._stage.zeros(int(count)) for name, count in counts.items() if count}
        return accounts | (self._unmeasured.start if tariff.demand else {})

    def floor_kw(self) -> Tensor:
        return torch.full_like(self._stage.net_load_kw, -math.inf)

    def highest_price(self) -> Tensor:
        return torch.maximum(*self._prices).amax(0)

    def entries(self, state: State, at: At) -> Series:
        entries = {"bought": state["bought_kwh"] * self._shown_per_kwh}
        if "net_kwh" in state:
            net_kwh = total(self._stage.series["import_rates"][at] * state["net_kwh"])
            entries["credit"] = -net_kwh * self._shown_per_kwh
        if "peak_kw" in state:
            peaks = (state["peak_kw"] * self._per_kw).masked_fill(self._closed[at], _NO_LIMIT)
            entries["peak"] = peaks.amin(-2, keepdim=True).clamp(max=_NO_LIMIT)
            entries["room_below_peak"] = entries["peak"] - self._net_load[at]
        return entries

    def step(self, before: State, grid_kw: Tensor, offer: Tensor, at: At) -> State:
        hours = self._stage.hours
        after = {"bought_kwh": before["bought_kwh"].add(grid_kw.relu(), alpha=hours)}
        if "sold_kwh" in before:
            after["sold_kwh"] = before["sold_kwh"].add((-grid_kw).relu(), alpha=hours)
        if "net_kwh" in before:
            shares = self._stage.series["import_rates"][at]
            after["net_kwh"] = before["net_kwh"].addcmul(shares, grid_kw, value=hours)
        if "peak_kw" in before:
            after["unmeasured_kw"] = self._unmeasured.plus(before, grid_kw, at)
            after["peak_kw"] = before["peak_kw"].maximum(
                after["unmeasured_kw"] * self._measured[at]
            )
        if "energy" in before:
            after["energy"] = before["energy"] + self._energy(before, after, grid_kw, at)
        return after

    def costs(self, before: State, after: State, at: At) -> Lines:
        """The fixed charge is spread evenly over the steps."""
        energy = self._energy(before, after, after["grid_kw"], at)
        lines = {"energy": energy, "fixed": (self._fixed / self._stage.steps).expand_as(energy)}
        if "peak_kw" in before:
            lines["demand"] = self._demand_charge(after) - self._demand_charge(before)
        return lines

    def final_costs(self, end: State, terminal_price: Tensor) -> Lines:
        """What the minimum charge adds."""
        if "energy" not in end:
            return {}
        bill = end["energy"] + self._fixed + (self._demand_charge(end) if "peak_kw" in end else 0)
        return {"fixed": (self._minimum - bill).relu().clamp(max=self._minimum)}

    def _energy(self, before: State, after: State, grid_kw: Tensor, at: At) -> Tensor:
        if "net_kwh" in before:
            return self._netted(after["net_kwh"]) - self._netted(before["net_kwh"])
        buying, selling = self._prices
        cost = self._stage.hours * grid_kw * torch.where(grid_kw > 0, buying[at], selling[at])
        for sign, blocks, rates, account in (
            (1, self._imports, "import_rates", "bought_kwh"),
            (-1, self._exports, "export_rates", "sold_kwh"),
        ):
            if blocks.exist:
                added = blocks.surcharge(after[account]) - blocks.surcharge(before[account])
                cost = cost + sign * total(self._stage.series[rates][at] * added)
        return cost

    def _netted(self, net_kwh: Tensor) -> Tensor:
        """The period's energy charge so far. Each rate has its share of every block."""
        billed_kwh, price = net_kwh.relu(), self._imports.first_price
        if self._imports.exist:
            all_kwh = total(billed_kwh).clamp(min=1e-9)
            price = price + self._imports.surcharge(all_kwh) / all_kwh
        return total(price * billed_kwh)

    def _demand_charge(self, state: State) -> Tensor:
        monthly = self._demand.first_price * state["peak_kw"]
        if self._demand.exist:
            monthly = monthly + self._demand.surcharge(state["peak_kw"])
        return total(self._stage.series["charge_months"] * monthly)
