"""The bill for a known exchange with the grid. `markets/running_bill.py` books it step by step."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..compiled import Floats
from ..site.tariffs import Charge, Rate
from .rates import StepRates, heirs_of


class Bill(NamedTuple):
    month: str
    energy: float
    """Less what exports earn."""
    demand: float
    fixed: float
    """With what it takes to reach a minimum charge."""

    @property
    def total(self) -> float:
        return self.energy + self.demand + self.fixed


def months_within(rates: StepRates, start: int, end: int) -> list[slice]:
    """The steps from `start` to before `end`, cut where a billing month begins."""
    months = rates.months[start:end]
    cuts = (start + 1 + np.flatnonzero(months[1:] != months[:-1])).tolist()
    return [slice(*edges) for edges in zip([start, *cuts], [*cuts, end], strict=True)]


def bills_of(rates: StepRates, grid_kw: Floats, periods: Sequence[slice]) -> Iterator[Bill]:
    """One for each billing period. `grid_kw` has a value for each step of `rates`.

    Ratchets also look at the steps before the first period.
    """
    tariff, heirs = rates.tariff, heirs_of(rates.tariff)
    peaks_kw, credit_kwh = counted_kw(rates, grid_kw), np.zeros(len(tariff.energy))
    netted_steps = 60 // rates.minutes if tariff.netting == "hourly" else 1
    kwh = rates.hours * _means_over(grid_kw, netted_steps)
    for steps in periods:
        period = _Period(rates.month_shares[steps].sum(), rates.day_shares[steps].sum())
        month = rates.months[steps.start]
        if tariff.netting == "monthly":
            net_kwh = kwh[steps] @ rates.import_shares[steps] - credit_kwh
            energy = period.shared_out(tariff.energy, net_kwh.clip(0))
            credit_kwh = _handed_on(-net_kwh.clip(max=0), heirs[month.astype(int) % 12])
        else:
            bought, sold = kwh[steps].clip(0), -kwh[steps].clip(max=0)
            energy = bought @ rates.import_price[steps] - sold @ rates.export_price[steps]
            energy += period.as_they_come(tariff.energy, bought, rates.import_shares[steps])
            energy -= period.as_they_come(tariff.export, sold, rates.export_shares[steps])
        demand = _demand(rates, peaks_kw, steps)
        fixed = period.months * tariff.fixed_per_month + period.days * tariff.fixed_per_day
        least = period.months * tariff.minimum_per_month + period.days * tariff.minimum_per_day
        fixed += np.clip(least - energy - demand - fixed, 0.0, least)
        yield Bill(str(month), float(energy), float(demand), float(fixed))


class _Period(NamedTuple):
    """Blocks shrink with a period that is not a whole month."""

    months: float
    days: float

    def shared_out(self, rates: tuple[Rate, ...], used_kwh: Floats) -> float:
        """Each rate has its share of every block."""
        total_kwh = used_kwh.sum()
        costs = [rate.first_price * total_kwh + self._on_top(rate, total_kwh) for rate in rates]
        return float(used_kwh @ costs / total_kwh) if total_kwh else 0.0

    def as_they_come(self, rates: tuple[Rate, ...], kwh: Floats, shares: Floats) -> float:
        """What later blocks add, if each kWh falls in the block that the period has reached."""
        so_far = np.cumsum([0.0, *kwh])
        by_rate = (np.diff(self._on_top(rate, so_far)) for rate in rates)
        return float(sum(added @ shares[:, index] for index, added in enumerate(by_rate)))

    def _on_top(self, rate: Rate, kwh: Any) -> Any:
        return _beyond_first_block(rate, kwh, self.days if rate.daily_blocks else self.months)


def _beyond_first_block(charge: Charge, amount: Any, scale: float = 1.0) -> Any:
    steps = (rise * np.maximum(amount - scale * start, 0.0) for start, rise in charge.rises)
    return sum(steps, 0.0 * amount)


def counted_kw(rates: StepRates, grid_kw: Floats) -> Floats:
    """By step and demand charge, the import that counts for its peak."""
    return _means_over(grid_kw, rates.steps_per_peak)[:, None].clip(0) * rates.in_window


def _demand(rates: StepRates, peaks_kw: Floats, steps: slice) -> float:
    highest_kw, earlier = peaks_kw[steps].max(axis=0), rates.months[: steps.start]
    for index, charge in enumerate(rates.tariff.demand):
        if ratchet := charge.ratchet:
            seen = earlier >= rates.months[steps.start] - np.timedelta64(ratchet.months, "M")
            least_kw = ratchet.share * peaks_kw[: steps.start][seen, index].max(initial=0.0)
            highest_kw[index] = max(highest_kw[index], least_kw)
    months = rates.month_shares[steps] @ rates.in_season[steps]
    monthly = [
        charge.first_price * kw + _beyond_first_block(charge, kw)
        for charge, kw in zip(rates.tariff.demand, highest_kw, strict=True)
    ]
    return float(months @ np.array(monthly))


def _means_over(values: Floats, steps: int) -> Floats:
    return values.reshape(-1, steps).mean(axis=1).repeat(steps)


def _handed_on(credit_kwh: Floats, heirs: Any) -> Floats:
    kept = heirs >= 0
    return np.bincount(heirs[kept], credit_kwh[kept], len(credit_kwh)).astype(float)
