"""The retail tariff of `mgym.markets.tariff`, over one billing period."""

import math

import torch
from torch import Tensor

from .stages import Series, Stage

_NO_LIMIT, _BOUGHT_HOURS = 5.0, 240
"""As the vector observation has them."""


class Billing:
    def __init__(self, stage: Stage, per_kw: Tensor) -> None:
        """`per_kw` is one over each env's unit of power in the vector observation."""
        assert stage.site.tariff
        self._stage, self._per_kw, self._charges = stage, per_kw, stage.site.tariff.demand
        self._in_window = stage.series["in_window"]
        self._windows, self._closed = self._in_window.unbind(), (self._in_window == 0).unbind()
        self._net_loads = (stage.net_load_kw * per_kw).unbind()
        self._peaks, self._bought = torch.zeros_like(self._windows[0]), torch.zeros_like(per_kw)

    def floor_kw(self) -> Tensor:
        return torch.full_like(self._stage.net_load_kw, -math.inf)

    def entries(self, exchanges_kw: list[Tensor]) -> Series:
        """Call it once a step, as it keeps the running peaks."""
        if step := len(exchanges_kw):
            imported = exchanges_kw[-1].relu() * self._per_kw
            self._bought = self._bought.add(imported, alpha=self._stage.hours / _BOUGHT_HOURS)
            if self._charges:
                self._peaks = self._peaks.maximum(imported * self._windows[step - 1])
        if not self._charges:
            return {"bought": self._bought}
        peak = self._peaks.masked_fill(self._closed[step], _NO_LIMIT).amin(0).clamp(max=_NO_LIMIT)
        return {
            "bought": self._bought,
            "peak": peak,
            "room_below_peak": peak - self._net_loads[step],
        }

    def highest_price(self) -> Tensor:
        return (
            self._stage.series["import_price"].maximum(self._stage.series["export_price"]).amax(0)
        )

    def ledger(self, grid_kw: Tensor) -> Series:
        stage, series = self._stage, self._stage.series
        price = torch.where(grid_kw > 0, series["import_price"], series["export_price"])
        peaks_kw = (grid_kw[:, None] * self._in_window).amax(0).relu()
        peak_price = stage.of_each(self._charges, "first_price") * series["charge_months"]
        return {
            "energy": stage.hours * (price * grid_kw).sum(0),
            "demand": (peak_price * peaks_kw).sum(0),
        }
