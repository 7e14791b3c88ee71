"""What a home battery's installer would set: self-consumption, with a reserve to shave peaks."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mgym import Policy, Task

from ..options import require_number, require_shares
from ..per_unit import binding_limits
from ..views import Floats, View
from .fleet import Fleet, shared_out, stored_kwh
from .prices import demand_prices, likely_peaks_kw, marginal_prices, steps_left

Mask = NDArray[np.bool_]

_REFILL_HOURS = 6


class Rule(Policy):
    """Stores surplus and serves the load from it, and charges from the grid before dear hours.

    Under a demand charge it holds imports below a cap, and keeps a reserve for that.
    """

    observation = "dict"

    def __init__(self, cap: float = 0.6, reserve: float = 1.0, dear_reserve: float = 0.5) -> None:
        """The cap is `cap` times the mean daily peak of the past, or the peak so far if higher.

        The reserve is a share of the capacity; `dear_reserve` is that in dear hours. The defaults
        were tuned on the train split of HomesMonth.
        """
        require_number("cap", cap)
        require_shares(reserve=reserve, dear_reserve=dear_reserve)
        self._cap, self._reserves = cap, (reserve, dear_reserve)

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        self._fleet, self._grid = Fleet.of(task.site), binding_limits(task).grid

    def act(self, view: View) -> ArrayLike:
        site, fleet, left = self.task.site, self._fleet, steps_left(self.task.site, view)
        net_kw = (view["load_kw"] - view["pv_kw"] - view["wind_kw"])[:left]
        buy, sell = (prices[: len(net_kw)] for prices in marginal_prices(site, view))
        dear = (self._worth(buy) > buy.min()) & (buy > (buy.min() + buy.max()) / 2)
        caps_kw, held_kwh = likely_peaks_kw(site, view, self._cap), stored_kwh(site, view)
        peak_prices = demand_prices(site, view, caps_kw) * view["in_window"][: len(net_kw)]
        keep_kwh = self._reserve_kwh(view, dear[0], peak_prices.sum(axis=1).max(), buy, sell)
        keep_kwh = (
            min(keep_kwh, held_kwh) if dear[0] else max(keep_kwh, self._needed_kwh(net_kw, dear))
        )
        if left * site.timing.interval_hours <= _REFILL_HOURS:
            keep_kwh = max(keep_kwh, fleet.initial_kwh)
        missing_kwh = keep_kwh - held_kwh
        efficiency = 1 / fleet.charge_efficiency if missing_kwh > 0 else fleet.discharge_efficiency
        charge_kw = -net_kw[0] * self._follows_the_load(net_kw[0], buy, sell, dear)
        charge_kw = max(charge_kw, missing_kwh * efficiency / site.timing.interval_hours)
        limit_kw = np.inf if site.grid.import_limit_kw is None else site.grid.import_limit_kw
        charge_kw = min(charge_kw, caps_kw[peak_prices[0] > 0].min(initial=limit_kw) - net_kw[0])
        return self.task.action_for(view, charge_kw=shared_out(site, view, charge_kw))

    def _worth(self, price: Any) -> Any:
        """Of a kWh that is put into the battery, and later saves one at `price`."""
        fleet = self._fleet
        return fleet.round_trip * (price - fleet.wear_cost) - fleet.wear_cost

    def _follows_the_load(self, net_kw: float, buy: Floats, sell: Floats, dear: Mask) -> bool:
        """Where exports earn nearly what imports cost, the grid is the better store."""
        if self._grid.export_limit_kw is not None:
            return True
        if net_kw < 0:
            return bool(self._worth(buy[dear].mean() if dear.any() else buy.mean()) > sell[0])
        return bool(dear[0] or self._worth(buy[0]) > sell.mean())

    def _reserve_kwh(
        self, view: View, dear: bool, peak_price: float, buy: Floats, sell: Floats
    ) -> float:
        """It shrinks where a kWh of self-consumption a day is worth much beside a kW of peak."""
        cycling = view["period_days"][0] * max(self._worth(buy.min()) - sell.min(), 0.0)
        share = peak_price and peak_price / (peak_price + cycling)
        return float(self._fleet.usable_kwh * self._reserves[int(dear)] * share)

    def _needed_kwh(self, net_kw: Floats, dear: Mask) -> float:
        """To serve the coming dear hours, less the surplus that is expected before them."""
        fleet, hours = self._fleet, self.task.site.timing.interval_hours
        needed_kwh = min(
            hours * net_kw.clip(0) @ dear / fleet.discharge_efficiency, fleet.usable_kwh
        )
        return float(needed_kwh + hours * net_kw[: np.argmax(dear)].clip(max=0).sum())
